using System.Runtime.CompilerServices;
using Ritz.Kernels;

namespace Ritz.Operators;

/// <summary>Residuals in twice the precision (Ogita, Rump and Oishi).</summary>
internal static class ExactResidual
{
    /// <summary>‖A·v − λ·v‖/‖v‖ for a real matrix and vector. It is NaN or infinite if a product overflows.</summary>
    [MethodImpl(Jit.Loop)]
    public static double Of(SparseMatrix a, ReadOnlySpan<double> v, double eigenvalue)
    {
        (int[] starts, int[] columns, double[] values, _) = a.Arrays;
        using Temporary residual = new(v.Length), scaled = new(v.Length);
        double scale = Math.ScaleB(1, -Math.Clamp(Math.ILogB(Vectors.MaxMagnitude(v)), -1000, 1000));
        Vectors.Copy(scale, v, 1, scaled.Span, 1, v.Length);
        for (int row = 0; row < v.Length; row++)
        {
            (double high, double low) = Add((0, 0), -eigenvalue, scaled.Span[row]);
            for (int k = starts[row]; k < starts[row + 1]; k++)
            {
                (high, low) = Add((high, low), values[k], scaled.Span[columns[k]]);
            }

            residual.Span[row] = high + low;
        }

        return Vectors.Norm<double>(residual.Span, threads: 1) / Vectors.Norm<double>(scaled.Span, threads: 1);
    }

    /// <summary>b − (A + shift·I)·x, for blocks in the layout of <see cref="HermitianOperator"/>.</summary>
    public static void OfSolve(
        SparseMatrix a, double shift, ReadOnlySpan<double> b, ReadOnlySpan<double> x, Span<double> result, int threads)
    {
        threads = Workers.For(4L * a.Pattern.Entries * (x.Length / a.Size), threads);
        Workers.Run(new SolveJob(a, shift, b, x, result), Chunking.Count(a.Size, SolveJob.Rows), threads);
    }

    /// <summary>Adds x·y to a sum, and what the product and the addition lose to its low part.</summary>
    [MethodImpl(Jit.Inline)]
    private static (double High, double Low) Add((double High, double Low) sum, double x, double y)
    {
        double product = x * y, high = sum.High + product, taken = high - sum.High;
        double lost = sum.High - (high - taken) + (product - taken);
        return (high, sum.Low + lost + Math.FusedMultiplyAdd(x, y, -product));
    }

    private readonly ref struct SolveJob(
        SparseMatrix a, double shift, ReadOnlySpan<double> b, ReadOnlySpan<double> x, Span<double> residual) : IChunkJob
    {
        public const int Rows = 256;

        private readonly ReadOnlySpan<double> b = b, x = x;
        private readonly Span<double> residual = residual;

        [MethodImpl(Jit.Loop)]
        public void Run(int chunk)
        {
            (int[] starts, int[] columns, double[] real, double[]? imaginary) = a.Arrays;
            (int first, int count) = Chunking.Range(chunk, Rows, a.Size);
            int width = x.Length / a.Size, half = width / 2;
            for (int row = first, at = first * width; row < first + count; row++)
            {
                for (int c = 0; c < width; c++, at++)
                {
                    (double high, double low) = Add((b[at], 0), -shift, x[at]);
                    for (int k = starts[row]; k < starts[row + 1]; k++)
                    {
                        (high, low) = Add((high, low), -real[k], x[(columns[k] * width) + c]);
                    }

                    // The real parts meet the imaginary ones with the opposite sign.
                    (int other, double sign) = c < half ? (c + half, 1) : (c - half, -1);
                    for (int k = starts[row]; imaginary is not null && k < starts[row + 1]; k++)
                    {
                        (high, low) = Add((high, low), sign * imaginary[k], x[(columns[k] * width) + other]);
                    }

                    residual[at] = high + low;
                }
            }
        }
    }
}
