using Ritz.Direct;

namespace Ritz.Factors;

/// <summary>The factor of a sparse matrix plus a shift.</summary>
internal sealed class SparseFactor(SparseMatrix matrix, CholeskyFactor numbers) : Cholesky(matrix)
{
    public override double LogDet => numbers.LogDet;

    public override double LogDetError => numbers.LogDetError;

    public override double RelativeError => numbers.InverseError;

    /// <summary>Null if the matrix is not positive definite.</summary>
    public static SparseFactor? Try(
        SymbolicCholesky symbolic, SparseMatrix a, double shift, FactorUse use, DirectRun run, out Breakdown fault) =>
        CholeskyFactor.TryFactor(symbolic, a, shift, use, run, out var numbers, out fault) ? new(a, numbers) : null;

    internal override InverseEntries Invert(DirectRun run)
    {
        (double[] entries, double[] diagonal) = numbers.Invert(run);
        return new SelectedInverse(matrix, entries, diagonal, RelativeError);
    }

    protected override void SolveBlock(Span<double> block, int columns, int threads) => numbers.Solve(block, threads);

    protected override void SolveRootBlock(Span<double> block, int columns, int threads) =>
        numbers.SolveRoot(block, threads);

    protected override void SolveRootAdjointBlock(Span<double> block, int columns, int threads) =>
        numbers.SolveRootAdjoint(block, threads);

    protected override void Release() => numbers.Dispose();
}
