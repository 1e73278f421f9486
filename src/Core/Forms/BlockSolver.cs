using Ritz.Krylov;
using Ritz.Operators;
using Ritz.Planning;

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
        using Temporary v = new(a.Size * block.Parts), y = new(a.Size * destination.Parts);
        for (int c = 0, parts = destination.Parts; c < results.Length; c++)
        {
            CopyColumn(block.Numbers[(c * block.Parts)..], results.Length, v.Span, 1, a.Size, block.Parts);
            results[c] = vectors.Project(a, [f], new(v.Span, block.IsComplex), new(y.Span, parts == 2), job, found);

            // The first column shows whether the matrix is worth factoring.
            bool isFactored = results[c].Solver == Solver.Direct && job.Use is not null;
            if (isFactored && isSolve && c == 0 && results.Length > 1)
            {
                Refinement.Solve(rational.Unshifted, block, destination, results, options);
                break;
            }

            CopyColumn(y.Span, 1, destination.Numbers[(c * parts)..], results.Length, a.Size, parts);
            (job, found) = (job with { Vectors = results.Length - c - 1 }, null);
            job = isFactored ? job with { Options = options with { Solver = Solver.Direct } } : job;
        }

        return results;
    }

    /// <summary>Computes each column alone.</summary>
    public static ApplyResult[] ByColumns(
        int size, InputVector block, OutputVector destination, Func<InputVector, OutputVector, ApplyResult> apply)
    {
        var results = new ApplyResult[Require.Columns(block.Numbers.Length / block.Parts, size, nameof(block))];
        block.Validate(size * results.Length, nameof(block));
        destination.Validate(size * results.Length, block.IsComplex, nameof(destination));
        using Temporary v = new(size * block.Parts), y = new(size * destination.Parts);
        for (int c = 0, parts = destination.Parts; c < results.Length; c++)
        {
            CopyColumn(block.Numbers[(c * block.Parts)..], results.Length, v.Span, 1, size, block.Parts);
            results[c] = apply(new(v.Span, block.IsComplex), new(y.Span, destination.IsComplex));
            CopyColumn(y.Span, 1, destination.Numbers[(c * parts)..], results.Length, size, parts);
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
}
