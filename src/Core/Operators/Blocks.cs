using System.Runtime.CompilerServices;
using Ritz.Kernels;

namespace Ritz.Operators;

/// <summary>Rearrangements of row-major blocks.</summary>
internal static class Blocks
{
    [MethodImpl(Jit.Loop)]
    public static void CopyColumns(
        ReadOnlySpan<double> source,
        int sourceStride,
        Span<double> destination,
        int destinationStride,
        int rows,
        int columns)
    {
        for (int row = 0; row < rows; row++)
        {
            source.Slice(row * sourceStride, columns).CopyTo(destination[(row * destinationStride)..]);
        }
    }

    /// <summary>destination = source·diag(weights).</summary>
    public static void ScaleColumns(
        ReadOnlySpan<double> source, ReadOnlySpan<double> weights, Span<double> destination, int threads)
    {
        using Temporary scratch = new(2 * weights.Length);
        scratch.Span.Clear();
        Span<double> zeros = scratch.Span[..weights.Length], unusedSums = scratch.Span[weights.Length..];
        threads = Vectors.ThreadsFor(source.Length, threads);
        Sweeps<double>.Update(weights, source, zeros, source, destination, source, unusedSums, threads);
    }

    /// <summary>
    /// Transposes each of a run of small matrices in place, which takes a block between a row of complex numbers and a
    /// row of real parts followed by imaginary ones.
    /// </summary>
    public static void TransposeEach(Span<double> matrices, int rows, int columns)
    {
        using Temporary copy = new(rows * columns);
        for (int at = 0; at < matrices.Length && rows > 1 && columns > 1; at += rows * columns)
        {
            matrices.Slice(at, rows * columns).CopyTo(copy.Span);
            Transpose(copy.Span, rows, columns, matrices[at..], rows);
        }
    }

    [MethodImpl(Jit.Loop)]
    public static void Transpose(
        ReadOnlySpan<double> source, int rows, int columns, Span<double> destination, int destinationStride)
    {
        for (int column = 0; column < columns && rows > 0; column++)
        {
            Vectors.Copy(1, source[column..], columns, destination[(column * destinationStride)..], 1, rows);
        }
    }
}
