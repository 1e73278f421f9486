using Ritz.Direct;

namespace Ritz.Factors;

/// <summary>The factor of an operator that has no pattern.</summary>
internal sealed class DenseFactor(HermitianOperator a, DenseCholesky numbers) : Cholesky(a)
{
    public override double LogDet => numbers.LogDet;

    public override double LogDetError => numbers.LogDetError;

    public override double RelativeError => numbers.InverseError;

    /// <inheritdoc cref="DenseCholesky.TryFactor"/>
    public static DenseFactor? Try(
        HermitianOperator a, ReadOnlySpan<double> added, DirectRun run, out Breakdown breakdown) =>
        DenseCholesky.TryFactor(a, added, run, out breakdown) is DenseCholesky numbers ? new(a, numbers) : null;

    internal override InverseEntries Invert(DirectRun run) =>
        new DenseInverse(numbers.Invert(run), Parts, RelativeError);

    protected override void SolveRootBlock(Span<double> block, int columns, int threads) =>
        numbers.Solve(block, Halves.Forward, threads);

    protected override void SolveRootAdjointBlock(Span<double> block, int columns, int threads) =>
        numbers.Solve(block, Halves.Backward, threads);

    private protected override void ReleaseNumbers() => numbers.Release();
}
