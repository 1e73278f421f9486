namespace Ritz.Tests.Calibration;

/// <summary>How often some intervals held, and by how many half-widths the worst missed.</summary>
internal sealed class Coverage
{
    private int held, count;

    public double Share => (double)held / count;

    public double WorstMiss { get; private set; }

    /// <param name="distance">The true error.</param>
    /// <param name="halfWidth">The reported one.</param>
    /// <param name="counts">Whether it counts in the share, which the many easy entries of a matrix must not.</param>
    public void Add(double distance, double halfWidth, bool counts = true)
    {
        // The oracles round too.
        double miss = double.IsFinite(halfWidth) ? distance / (halfWidth + 1e-10) : double.PositiveInfinity;
        (held, count) = counts ? (held + (miss <= 1 ? 1 : 0), count + 1) : (held, count);
        WorstMiss = Math.Max(WorstMiss, miss);
    }
}
