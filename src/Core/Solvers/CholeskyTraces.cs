using System.Numerics;
using Ritz.Direct;
using Ritz.Factors;
using Ritz.Kernels;
using Ritz.Operators;
using Ritz.Planning;

namespace Ritz.Solvers;

/// <summary>
/// A log determinant with its derivatives, or the trace or diagonal of an inverse, from a Cholesky factor.
/// </summary>
internal static class CholeskyTraces
{
    /// <summary>
    /// The matrix that a sparse factorisation would take, with stored zeros wherever only a direction has an entry.
    /// Null unless the operator and all directions are sparse.
    /// </summary>
    public static SparseMatrix? MatrixFor(TraceTask task)
    {
        SparseMatrix?[] directions = [.. task.Options.Directions.Select(direction => direction.Assembled()?.Matrix)];
        if (task.Use is null || directions.Contains(null) || task.A.Assembled() is not (SparseMatrix matrix, _))
        {
            return null;
        }

        SparseMatrix[] others =
        [
            .. from direction in directions
               where direction.Analysis != matrix.Analysis
               select direction.IsComplex ? direction.OnSamePattern(direction.Arrays.Real, null) : direction,
        ];
        return others.Length == 0 ? matrix : PatternUnion.Sum([matrix, .. others], [1, .. others.Select(_ => 0.0)]);
    }

    /// <summary>Null if the matrix is not positive definite. Without an analysis the factor is dense.</summary>
    public static ExactAnswer? Solve(
        TraceTask task, SparseMatrix? matrix, SymbolicCholesky? symbolic, out Breakdown breakdown)
    {
        (FactorUse use, double origin) = (task.Use!.Value, task.F.Shape.Origin);
        DirectRun run = task.Run(to: Costs.FactoringShare(use));
        HermitianOperator a = task.A.Shifted(-origin);
        using Cholesky? factor = symbolic is null
            ? DenseFactor.Try(a, [], run, out breakdown)
            : SparseFactor.Try(symbolic, a, (matrix!, a.Assembled()!.Value.Shift), use, run, out breakdown);
        return factor is null ? null : From(factor, task);
    }

    /// <summary>The same quantities without a null space. Only a factor gives them.</summary>
    public static ExactAnswer Pseudo(TraceTask task, NullBasis nullSpace)
    {
        ArgumentNullException.ThrowIfNull(nullSpace);
        ProbeEstimator.Validate(task.A, task.F, task.Gradient, task.IsDiagonal, task.Options);
        if (task.Options.ChosenSolver == Solver.Lanczos)
        {
            throw new ArgumentException(
                "A pseudo-inverse needs the direct solver, so no option may ask for Lanczos or describe its run.");
        }

        var projector = nullSpace.Count > 0 ? new NullProjector(nullSpace, task.A) : null;
        using Cholesky factor = Cholesky.Create(task.A, MatrixFor(task), projector, task.Options, task.Use!.Value);
        return task.Judge(From(factor, task));
    }

    private static ExactAnswer From(Cholesky factor, TraceTask task)
    {
        var logDet = new ExactAnswer { Value = factor.LogDet, Error = factor.LogDetError };
        if (task.Use == FactorUse.LogDet)
        {
            return logDet;
        }

        InverseEntries inverse = factor.Invert(task.Run(from: Costs.FactoringShare(FactorUse.Inverse)));
        try
        {
            return task.IsLog ? WithDerivatives(logDet, inverse, task)
                : task.IsDiagonal ? DiagonalOf(inverse)
                : new() { Value = inverse.Trace, Error = inverse.TraceError };
        }
        finally
        {
            inverse.Release();
        }
    }

    private static ExactAnswer DiagonalOf(InverseEntries inverse)
    {
        double[] errors = Array.ConvertAll(inverse.ErrorRoots, root => root * root);
        return new()
        {
            Value = Vectors.Norm<double>(inverse.Diagonal, threads: 1),
            Error = Vectors.Norm<double>(errors, threads: 1),
            Entries = inverse.Diagonal,
            EntryErrors = errors,
        };
    }

    private static ExactAnswer WithDerivatives(ExactAnswer logDet, InverseEntries inverse, TraceTask task)
    {
        DirectRun run = task.Run();
        (double Value, double Error)[] along = [.. task.Options.Directions.Select(e => inverse.Along(e, run))];
        (double Value, double Error)[] terms = [.. task.Terms.Select(term => inverse.Along(term, run))];
        (double[] gradient, double[] errors) = task.Gradient && terms.Length == 0
            ? inverse.Gradient(task.A, run)
            : (Array.ConvertAll(terms, term => term.Value), Array.ConvertAll(terms, term => term.Error));
        return logDet with
        {
            Derivatives = Array.ConvertAll(along, derivative => (Complex)derivative.Value),
            DerivativeErrors = Array.ConvertAll(along, derivative => derivative.Error),
            Entries = gradient,
            EntryErrors = errors,
            GradientRelativeError = inverse.RelativeError,
        };
    }
}
