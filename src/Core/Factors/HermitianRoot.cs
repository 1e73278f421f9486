namespace Ritz.Factors;

/// <summary>A factor that is given as the Hermitian operator P^(−½).</summary>
internal sealed class HermitianRoot(HermitianOperator inverseRoot, double logDet)
    : Factor(inverseRoot.Size, inverseRoot.IsComplex)
{
    public override double LogDet => logDet;

    protected override SpectrumLimits GetSpectrumLimits() => inverseRoot.Limits is (double least and > 0, double most)
        ? new(1 / (most * most), 1 / (least * least))
        : SpectrumLimits.Unknown;

    protected override void SolveRootBlock(Span<double> block, int columns, int threads)
    {
        using Temporary input = new(block.Length);
        block.CopyTo(input.Span);
        block.Clear();
        inverseRoot.Apply(input.Span, block, threads);
    }

    protected override void SolveRootAdjointBlock(Span<double> block, int columns, int threads) =>
        SolveRootBlock(block, columns, threads);
}
