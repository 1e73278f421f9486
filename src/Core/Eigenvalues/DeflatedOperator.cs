namespace Ritz.Eigenvalues;

/// <summary>
/// A + lift·X·X*, for one vector at a time. It moves the vectors already found out of the way, and equals A on their
/// complement. So a limit for its spectrum holds for A there, however inexact X is.
/// </summary>
internal sealed class DeflatedOperator(HermitianOperator a, RitzSpace space, double lift)
    : HermitianOperator(a.Size, a.IsComplex)
{
    /// <summary>The first run has tested A itself.</summary>
    internal override bool IsKnownHermitian => true;

    internal override double ProductRoundings => a.ProductRoundings;

    protected override void MultiplyBlock(ReadOnlySpan<double> x, Span<double> y, int columns, int threads)
    {
        a.Apply(x, y, threads);
        space.AddProjection(lift, x, y);
    }
}
