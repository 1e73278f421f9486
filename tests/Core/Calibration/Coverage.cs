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

/// <summary>The coverage of each kind of interval on one matrix.</summary>
internal sealed class Coverages(ITestOutputHelper output)
{
    private readonly Dictionary<string, Coverage> kinds = [];

    /// <summary>The constants were chosen on seeds below 2,000.</summary>
    public static int[] Seeds { get; } =
        [.. Enumerable.Range(Effort.Count("RITZ_FIRST_SEED", 2000), Effort.Count("RITZ_INTERVAL_SEEDS", 1))];

    public Coverage this[string kind] => kinds.TryGetValue(kind, out Coverage? old) ? old : kinds[kind] = new();

    public void Check(string matrix)
    {
        foreach ((string kind, Coverage coverage) in kinds)
        {
            output.WriteLine($"| {matrix} | {kind} | {coverage.Share:P1} | {coverage.WorstMiss:F1} |");
        }

        Assert.All(kinds, kind => Assert.InRange(kind.Value.WorstMiss, 0, 10));
        Assert.All(kinds, kind => Assert.InRange(kind.Value.Share, Effort.LeastShare(Seeds.Length), 1));
    }
}
