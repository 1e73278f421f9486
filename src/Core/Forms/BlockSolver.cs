using Ritz.Direct;
using Ritz.Kernels;
using Ritz.Krylov;
using Ritz.Operators;
using Ritz.Planning;
using Ritz.Projection;

namespace Ritz.Forms;

/// <summary>Computes f(A)·V for a row-major block V, whose columns share one plan and any factorisation.</summary>
internal sealed class BlockSolver(ApplySolver vectors, RationalSolver rational)
{
    public ApplyResult[] Solve(
        HermitianOperator a,
        Preconditioner preconditioner,
        InputVector block,
        OutputVector destination,
        LanczosOptions options)
    {
        ArgumentNullException.ThrowIfNull(preconditioner);
        ApplyResult[] results = Validate(a, Function.Inverse, block, destination, options);
        if (options is { Solver: Solver.Direct } or { Precision: Precision.Single }
            or { Reorthogonalization: Reorthogonalization.Full })
        {
            throw new ArgumentException(
                "Conjugate gradients are not a direct solver, run in double precision, and keep no basis.");
        }

        vectors.Linear.Solve(a, preconditioner, block, destination, results, options);
        return results;
    }

    public ApplyResult[] Apply(
        HermitianOperator a, Function f, InputVector block, OutputVector destination, LanczosOptions options)
    {
        ApplyResult[] results = Validate(a, f, block, destination, options);
        Job job = RationalSolver.Describe(Question.Apply, a, [f], options) with { Vectors = results.Length };
        bool isSolve = LinearSolver.IsSolve([f]);
        if (isSolve && vectors.Linear.TryApply(a, f, block, destination, results, job))
        {
            return results;
        }

        Findings? found = isSolve ? vectors.Linear.Handover : null;
        var isDone = new bool[results.Length];
        using Temporary v = new(a.Size * block.Parts), y = new(a.Size * destination.Parts);
        for (int c = 0; c < results.Length; c++)
        {
            if (isDone[c])
            {
                continue;
            }

            CopyColumn(block.Numbers[(c * block.Parts)..], results.Length, v.Span, 1, a.Size, block.Parts);
            results[c] = vectors.Project(
                a, [f], new(v.Span, block.IsComplex), new(y.Span, destination.IsComplex), job, found);
            bool hasFactored = results[c].Solver == Solver.Direct && job.Use is not null;
            if (hasFactored && isSolve && c == 0 && results.Length > 1)
            {
                SolveRest(a.Shifted(-f.Shape.Origin), block, destination, results, isDone, options);
            }

            Span<double> target = destination.Numbers[(c * destination.Parts)..];
            CopyColumn(y.Span, 1, target, results.Length, a.Size, destination.Parts);
            job = job with { Vectors = results.Length - c - 1 };
            (job, found) = (hasFactored ? job with { Options = options with { Solver = Solver.Direct } } : job, null);
        }

        return results;
    }

    private static ApplyResult[] Validate(
        HermitianOperator a, Function f, InputVector block, OutputVector destination, LanczosOptions options)
    {
        Problem.Validate(a, [f], options);
        int columns = Require.Columns(block.Numbers.Length / block.Parts, a.Size, nameof(block));
        block.Validate(a.Size * columns, nameof(block));
        destination.Validate(a.Size * columns, a.IsComplex || block.IsComplex || f.IsComplex, nameof(destination));
        return new ApplyResult[columns];
    }

    private static void CopyColumn(
        ReadOnlySpan<double> source, int sourceColumns, Span<double> target, int targetColumns, int rows, int parts) =>
        Blocks.CopyColumns(source, sourceColumns * parts, target, targetColumns * parts, rows, parts);

    /// <summary>
    /// Solves for all later columns at once, and keeps those for which the factor's own error is small enough. With D
    /// for the diagonal, that error is relative to ‖√D·x‖.
    /// </summary>
    private void SolveRest(
        HermitianOperator a,
        InputVector block,
        OutputVector destination,
        ApplyResult[] results,
        bool[] isDone,
        LanczosOptions options)
    {
        (int columns, int parts, CholeskyFactor factor) = (results.Length, destination.Parts, rational.Unshifted);
        using Temporary all = new(destination.Numbers.Length), x = new(a.Size * parts), roots = new(a.Size);
        block.CopyTo(all.Span);
        Blocks.TransposeEach(all.Span, columns, a.Parts);
        factor.Solve(all.Span, options.Threads);
        Blocks.TransposeEach(all.Span, a.Parts, columns);
        a.TryGetDiagonal(roots.Span);
        double least = double.PositiveInfinity;
        foreach (ref double entry in roots.Span)
        {
            least = Math.Min(least, entry = Math.Sqrt(entry));
        }

        for (int c = 1; c < columns; c++)
        {
            CopyColumn(all.Span[(c * parts)..], columns, x.Span, 1, a.Size, parts);
            double length = Vectors.Norm<double>(x.Span, options.Threads);
            for (int i = 0; i < x.Span.Length; i++)
            {
                x.Span[i] *= roots.Span[i / parts] / least;
            }

            double error = factor.InverseError * Vectors.Norm<double>(x.Span, options.Threads);
            Verdict verdict = Target.Of(options, 0).Judge(new(length, error, 0), Truncation.None, isFinal: true);
            if (isDone[c] = verdict.Status == Status.Converged)
            {
                int first = c * parts;
                CopyColumn(all.Span[first..], columns, destination.Numbers[first..], columns, a.Size, parts);
                results[c] = new(error, 1, verdict) { Solver = Solver.Direct };
            }
        }
    }
}
