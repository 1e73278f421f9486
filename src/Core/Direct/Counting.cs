using System.Buffers;
using System.Runtime.CompilerServices;
using Ritz.Kernels;

namespace Ritz.Direct;

/// <summary>The small steps of counting sorts and permutations.</summary>
internal static class Counting
{
    /// <summary>Longer arrays are not pooled, since the pool would hold on to them.</summary>
    private const int MostPooled = 1 << 20;

    public static int[] Unset(int length) => GC.AllocateUninitializedArray<int>(length);

    /// <summary>At least so many numbers, for <see cref="Return"/>. Fresh pages would slow each leaf's order.</summary>
    public static int[] Rent(int length) => length <= MostPooled ? ArrayPool<int>.Shared.Rent(length) : Unset(length);

    public static void Return(int[] array)
    {
        if (array.Length <= MostPooled)
        {
            ArrayPool<int>.Shared.Return(array);
        }
    }

    public static int[] Filled(int length, int value)
    {
        int[] array = Unset(length);
        array.AsSpan().Fill(value);
        return array;
    }

    public static int[] Identity(int length)
    {
        int[] array = Unset(length);
        Enumerate(array);
        return array;
    }

    [MethodImpl(Jit.Loop)]
    public static void Enumerate(Span<int> numbers)
    {
        for (int i = 0; i < numbers.Length; i++)
        {
            numbers[i] = i;
        }
    }

    /// <summary>One of a sequence of rows that covers them all evenly, and follows no period of a grid.</summary>
    public static int Spread(int sample, int size)
    {
        const double GoldenRatio = 0.6180339887498949;
        return (int)(size * (sample * GoldenRatio % 1));
    }

    /// <summary>Replaces counts by their running sums.</summary>
    [MethodImpl(Jit.Loop)]
    public static void Accumulate(Span<int> counts)
    {
        int sum = 0;
        foreach (ref int count in counts)
        {
            count = sum += count;
        }
    }

    [MethodImpl(Jit.Loop)]
    public static int[] Inverse(ReadOnlySpan<int> permutation)
    {
        int[] inverse = Unset(permutation.Length);
        for (int i = 0; i < permutation.Length; i++)
        {
            inverse[permutation[i]] = i;
        }

        return inverse;
    }

    /// <summary>
    /// The root of a set in a forest of links, where a root links to itself. It halves the path as it goes.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    public static int Root(int[] links, int member)
    {
        while (links[member] != member)
        {
            member = links[member] = links[links[member]];
        }

        return member;
    }
}
