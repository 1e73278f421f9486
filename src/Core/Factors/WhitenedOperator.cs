using Ritz.Direct;

namespace Ritz.Factors;

/// <summary>R⁻¹·A·R⁻* for a factor R·R*.</summary>
internal sealed class WhitenedOperator(HermitianOperator a, Factor factor)
    : HermitianOperator(a.Size, a.IsComplex || factor.IsComplex)
{
    /// <summary>How much larger A is than this operator, where a sketch has measured that.</summary>
    public double Magnification { get; init; } = 1;

    internal override double ProductRoundings => Magnification * base.ProductRoundings;

    /// <summary>A caller's two half solves may not be each other's adjoints.</summary>
    internal override bool IsKnownHermitian =>
        factor is LowRankFactor { IsSketch: true }
        || (a.IsKnownHermitian && factor is DiagonalFactor or LowRankFactor or Cholesky);

    protected override void MultiplyBlock(ReadOnlySpan<double> x, Span<double> y, int columns, int threads)
    {
        using Temporary between = new(x.Length);
        x.CopyTo(between.Span);
        factor.Apply(Halves.Backward, between.Span, threads);
        y.Clear();
        a.Apply(between.Span, y, threads);
        factor.Apply(Halves.Forward, y, threads);
    }
}
