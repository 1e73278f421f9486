using Ritz.Direct;

namespace Ritz.Factors;

/// <summary>The factor of a sparse matrix plus a shift.</summary>
internal sealed class SparseFactor(
    HermitianOperator a, SparseMatrix matrix, SymbolicCholesky symbolic, CholeskyFactor numbers) : Cholesky(a)
{
    public override double LogDet => numbers.LogDet;

    public override double LogDetError => numbers.LogDetError;

    public override double RelativeError => numbers.InverseError;

    internal override SymbolicCholesky Symbolic => symbolic;

    /// <summary>Factors a matrix and a shift that stand for A. Null if they are not positive definite.</summary>
    public static SparseFactor? Try(
        SymbolicCholesky symbolic,
        HermitianOperator a,
        (SparseMatrix Matrix, double Shift) b,
        FactorUse use,
        DirectRun run,
        out Breakdown breakdown) =>
        CholeskyFactor.TryFactor(symbolic, b.Matrix, b.Shift, use, run, out var numbers, out breakdown)
            ? new(a, b.Matrix, symbolic, numbers)
            : null;

    internal override InverseEntries Invert(DirectRun run)
    {
        (double[] entries, double[] diagonal) = numbers.Invert(run);
        return new SelectedInverse(Matrix.Assembled()!.Value.Matrix, matrix, entries, diagonal, RelativeError);
    }

    protected override void SolveBlock(Span<double> block, int columns, int threads) => numbers.Solve(block, threads);

    protected override void SolveRootBlock(Span<double> block, int columns, int threads) =>
        numbers.SolveRoot(block, threads);

    protected override void SolveRootAdjointBlock(Span<double> block, int columns, int threads) =>
        numbers.SolveRootAdjoint(block, threads);

    private protected override void ReleaseNumbers() => numbers.Dispose();
}
