using Ritz.Projection;

namespace Ritz.Traces;

/// <summary>What the Gauss rules of some probes have shown of the spectrum.</summary>
/// <param name="Lowest">The lowest node.</param>
/// <param name="Highest">The highest node.</param>
/// <param name="LogPeak">
/// The log of the largest |f| at a node. One of little weight counts for less, since its eigenvector is deflated or
/// spread out, and adds little to any entry of f(A).
/// </param>
/// <param name="LogPeakSlope">The same for |f′|.</param>
internal readonly record struct SeenSpectrum(double Lowest, double Highest, double LogPeak, double LogPeakSlope)
{
    /// <summary>A node counts in full from this weight on, where an eigenvalue has 1 on average.</summary>
    private const double FullWeight = 0.25;

    public static SeenSpectrum None { get; } =
        new(double.PositiveInfinity, double.NegativeInfinity, double.NegativeInfinity, double.NegativeInfinity);

    /// <summary>How much a node of this weight counts toward a peak.</summary>
    public static double Share(double weight) => double.MinNative(weight / FullWeight, 1);

    /// <summary>From the rule of a probe with this squared length.</summary>
    public static SeenSpectrum Of(Function f, in RitzPairs ritz, double weight, bool withSlope)
    {
        double logScale = ritz.Steps > 0 ? f.LogScale(ritz.Lowest, ritz.Highest) : 0, peak = 0, slope = 0;
        for (int k = 0; k < ritz.Steps; k++)
        {
            double node = ritz.Nodes[k], share = Share(weight * ritz.FirstRow[k] * ritz.FirstRow[k]);
            peak = Math.Max(peak, share * f.Value(node, logScale).Magnitude);
            slope = withSlope ? Math.Max(slope, share * f.DividedDifference(node, node, logScale).Magnitude) : 0;
        }

        return new(ritz.Lowest, ritz.Highest, Math.Log(peak) + logScale, Math.Log(slope) + logScale);
    }

    /// <summary>From the ends of an interval within the spectrum's hull.</summary>
    public static SeenSpectrum Between(Function f, double lowest, double highest)
    {
        double logScale = f.LogScale(lowest, highest);
        double peak = double.MaxNumber(f.Value(lowest, logScale).Magnitude, f.Value(highest, logScale).Magnitude);
        double slope = double.MaxNumber(
            f.DividedDifference(lowest, lowest, logScale).Magnitude,
            f.DividedDifference(highest, highest, logScale).Magnitude);
        return new(lowest, highest, Math.Log(peak) + logScale, Math.Log(slope) + logScale);
    }

    public SeenSpectrum With(SeenSpectrum other) => new(
        Math.Min(Lowest, other.Lowest),
        Math.Max(Highest, other.Highest),
        double.MaxNumber(LogPeak, other.LogPeak),
        double.MaxNumber(LogPeakSlope, other.LogPeakSlope));
}
