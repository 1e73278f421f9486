using System.Runtime.CompilerServices;

namespace Ritz.Kernels;

/// <summary>
/// A number that is not negative and an index, in one integer that sorts by the number's first 20 bits and then by the
/// index. No two keys are equal, and numbers that differ by rounding mostly tie.
/// </summary>
internal static class Keys
{
    private const ulong Upper = 0xFFFF_FFFF_0000_0000;

    [MethodImpl(Jit.Inline)]
    public static ulong Of(double number, int index) => (BitConverter.DoubleToUInt64Bits(number) & Upper) | (uint)index;

    /// <summary>The number, rounded down.</summary>
    [MethodImpl(Jit.Inline)]
    public static double Number(ulong key) => BitConverter.UInt64BitsToDouble(key & Upper);

    /// <summary>
    /// Puts the key of some rank at that place, and the smaller ones before it (Hoare's selection). A comparison is as
    /// likely true as false, so the partition does not branch on it.
    /// </summary>
    [MethodImpl(Jit.Loop)]
    public static void Select(Span<ulong> keys, int rank)
    {
        while (keys.Length > 1)
        {
            int middle = keys.Length / 2, below = 0;
            (ulong a, ulong b, ulong c) = (keys[keys.Length / 4], keys[middle], keys[^1]);
            ref ulong median = ref a < b == b < c ? ref keys[middle]
                : ref b < a == a < c ? ref keys[keys.Length / 4] : ref keys[^1];
            ulong pivot = median;
            median = keys[^1];
            for (int i = 0; i < keys.Length - 1; i++)
            {
                ulong key = keys[i];
                keys[i] = keys[below];
                keys[below] = key;
                below += key < pivot ? 1 : 0;
            }

            keys[^1] = keys[below];
            keys[below] = pivot;
            if (rank == below)
            {
                return;
            }

            keys = rank < below ? keys[..below] : keys[(below + 1)..];
            rank -= rank < below ? 0 : below + 1;
        }
    }
}
