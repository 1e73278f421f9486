using System.Runtime.CompilerServices;
using Ritz.Kernels;

namespace Ritz;

/// <summary>Argument checks that the framework lacks.</summary>
internal static class Require
{
    public static void Length(int length, long expected, string name)
    {
        if (length != expected)
        {
            throw new ArgumentException($"{name} has {length} elements where {expected} are needed.", name);
        }
    }

    /// <summary>The columns of a block with this many elements.</summary>
    public static int Columns(int length, int rows, string name) => length > 0 && length % rows == 0
        ? length / rows
        : throw new ArgumentException($"{name} has {length} elements, which are not columns of {rows} rows.", name);

    public static void Indices(
        ReadOnlySpan<int> indices, int size, [CallerArgumentExpression(nameof(indices))] string name = "")
    {
        if (indices.IndexOfAnyExceptInRange(0, size - 1) is >= 0 and int k)
        {
            throw new ArgumentException($"The index {indices[k]} in {name} is outside 0 to {size - 1}.", name);
        }
    }

    public static double Finite(double value, [CallerArgumentExpression(nameof(value))] string name = "") =>
        double.IsFinite(value)
            ? value
            : throw new ArgumentOutOfRangeException(name, $"{name} must be a finite number.");

    /// <summary>The position of the first NaN or infinity, or -1.</summary>
    [MethodImpl(Jit.Loop)]
    public static int IndexOfNonFinite(ReadOnlySpan<double> values)
    {
        if (double.IsFinite(Vectors.Dot(values, values, threads: 1)))
        {
            return -1;
        }

        for (int i = 0; i < values.Length; i++)
        {
            if (!double.IsFinite(values[i]))
            {
                return i;
            }
        }

        return -1;
    }
}
