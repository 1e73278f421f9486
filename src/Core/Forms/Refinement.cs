using Ritz.Direct;
using Ritz.Kernels;
using Ritz.Krylov;
using Ritz.Operators;
using Ritz.Projection;

namespace Ritz.Forms;

/// <summary>
/// Solves with a Cholesky factor, and refines the solution. A residual in twice the precision is exact, so its own
/// solution is the error, however the rows are scaled.
/// </summary>
internal static class Refinement
{
    private const int MostRounds = 8;

    /// <summary>
    /// A correction within this many roundings of the solution is noise, and no error is given as less.
    /// </summary>
    private const double Noise = 8;

    /// <summary>Solves for a row-major block, which may be its own destination, and describes each column.</summary>
    public static void Solve(
        (CholeskyFactor Factor, SparseMatrix Matrix, double Shift) system,
        InputVector block,
        OutputVector destination,
        Span<ApplyResult> results,
        LanczosOptions options)
    {
        (int columns, int parts, int threads) = (results.Length, destination.Parts, options.Threads);
        int length = destination.Numbers.Length;
        using Temporary b = new(length), x = new(length), d = new(length), previous = new(columns);
        block.CopyTo(b.Span);
        Blocks.TransposeEach(b.Span, columns, parts);
        b.Span.CopyTo(x.Span);
        system.Factor.Solve(x.Span, threads);
        Lengths(x.Span, previous.Span);
        using Temporary sizes = new(columns), corrections = new(columns), sides = new(columns);
        Lengths(b.Span, sides.Span);
        Target target = Target.Of(options, 0);
        for (int round = 1, open = columns; open > 0 && round <= MostRounds; round++)
        {
            options.CancellationToken.ThrowIfCancellationRequested();
            ExactResidual.OfSolve(system.Matrix, system.Shift, b.Span, x.Span, d.Span, threads);
            system.Factor.Solve(d.Span, threads);
            Vectors.Axpy<double>(1, d.Span, x.Span, threads);
            if (Require.IndexOfNonFinite(x.Span) >= 0)
            {
                throw new OverflowException("The solution does not fit a double.");
            }

            Lengths(x.Span, sizes.Span);
            Lengths(d.Span, corrections.Span);
            open = 0;
            for (int c = 0; c < columns; c++)
            {
                // While each correction is at most half of the last, those that are left sum to less than this one.
                double rounding = Noise * Rounding.Double * sizes.Span[c], correction = corrections.Span[c];
                bool contracts = correction <= Math.Max(previous.Span[c] / 2, rounding);
                rounding += sides.Span[c] == 0 ? 0 : Underflow(system.Matrix.Size, sizes.Span[c], sides.Span[c]);
                Measure measure = new(sizes.Span[c], rounding + (contracts ? correction : double.MaxValue), 0);
                Verdict verdict = target.Judge(measure, Truncation.None, isFinal: true);
                results[c] = new(measure.Rounding, round + 1, verdict) { Solver = Solver.Direct };
                open += contracts && correction > Math.Max(target.Wanted / 2 * sizes.Span[c], rounding) ? 1 : 0;
                previous.Span[c] = correction;
            }
        }

        Blocks.TransposeEach(x.Span, parts, columns);
        x.Span.CopyTo(destination.Numbers);
    }

    /// <summary>What is lost below the least double: by the solution, and by the residual in proportion.</summary>
    private static double Underflow(int rows, double solution, double side) =>
        (rows * double.Epsilon) + (solution * (rows * double.Epsilon / Rounding.Double / side));

    private static void Lengths(ReadOnlySpan<double> block, Span<double> lengths)
    {
        using Temporary column = new(block.Length / lengths.Length);
        Sweeps<double>.Dot(block, block, lengths, threads: 1);
        for (int c = 0; c < lengths.Length; c++)
        {
            if (Vectors.AreSquaresInRange<double>(lengths[c]))
            {
                lengths[c] = Math.Sqrt(lengths[c]);
                continue;
            }

            Vectors.Copy(1, block[c..], lengths.Length, column.Span, 1, column.Span.Length);
            lengths[c] = Math.Min(Vectors.Norm<double>(column.Span, threads: 1), double.MaxValue);
        }
    }
}
