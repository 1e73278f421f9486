namespace Ritz.Traces;

/// <summary>What is known of some probes besides their samples. The errors are means over the probes.</summary>
/// <param name="LogScale">The log of the unit of the samples, and of the numbers here.</param>
/// <param name="Truncation">The value's error that more steps would remove.</param>
/// <param name="Rounding">Its error that they would not.</param>
/// <param name="GradientError">The error of a probe's gradient.</param>
/// <param name="GradientSize">The size that this error is to be compared with.</param>
/// <param name="Steps">The most steps that a probe took.</param>
/// <param name="WasCut">Whether a probe ran out of steps.</param>
/// <param name="IsEstimated">Whether any truncation is an estimate and not a bound.</param>
internal readonly record struct ProbeQuality(
    double LogScale,
    double Truncation,
    double Rounding,
    double GradientError,
    double GradientSize,
    int Steps,
    bool WasCut,
    bool IsEstimated)
{
    public const int Length = 12;

    /// <summary>The scale of exact zeros, which have none of their own to impose on other samples.</summary>
    public const double NoScale = -1e300;

    /// <summary>What the probes have shown of the spectrum, if they looked.</summary>
    public SeenSpectrum? Seen { get; init; }

    public double GradientBias => Scaled.Ratio(GradientError, GradientSize);

    public static ProbeQuality FromArray(ReadOnlySpan<double> x) =>
        new(x[0], x[1], x[2], x[3], x[4], (int)x[5], x[6] != 0, x[7] != 0)
        {
            Seen = x[8] <= x[9] ? new(x[8], x[9], x[10], x[11]) : null,
        };

    public static ProbeQuality Mean(ReadOnlySpan<ProbeQuality> all) =>
        all.Length == 1 ? all[0] : Mean(all[..^1]).Mixed(all[^1], 1.0 / all.Length);

    public double[] ToArray()
    {
        SeenSpectrum seen = Seen ?? SeenSpectrum.None;
        return
        [
            LogScale, Truncation, Rounding, GradientError, GradientSize, Steps, WasCut ? 1 : 0, IsEstimated ? 1 : 0,
            seen.Lowest, seen.Highest, seen.LogPeak, seen.LogPeakSlope,
        ];
    }

    public ProbeQuality InUnitsOf(double logScale) => Times(Math.Exp(LogScale - logScale)) with { LogScale = logScale };

    public ProbeQuality WithoutScaleIfExact() =>
        Truncation + Rounding + GradientError == 0 ? this with { LogScale = NoScale } : this;

    /// <summary>The mean of both, at the larger scale, when the other has this share of the probes.</summary>
    public ProbeQuality Mixed(ProbeQuality other, double share)
    {
        double logScale = Math.Max(LogScale, other.LogScale);
        return InUnitsOf(logScale).Times(1 - share).Plus(other.InUnitsOf(logScale).Times(share));
    }

    /// <summary>For the sum of two answers that are in the same units.</summary>
    public ProbeQuality Plus(ProbeQuality other) => new(
        LogScale,
        Truncation + other.Truncation,
        Rounding + other.Rounding,
        GradientError + other.GradientError,
        GradientSize + other.GradientSize,
        Math.Max(Steps, other.Steps),
        WasCut || other.WasCut,
        IsEstimated || other.IsEstimated)
    {
        Seen = Seen?.With(other.Seen ?? SeenSpectrum.None) ?? other.Seen,
    };

    public ProbeQuality Times(double factor)
    {
        return this with
        {
            Truncation = Weighted(Truncation),
            Rounding = Weighted(Rounding),
            GradientError = Weighted(GradientError),
            GradientSize = Weighted(GradientSize),
        };

        // An error may be infinite, and must stay so rather than become NaN.
        double Weighted(double error) => double.IsInfinity(error) || error == 0 ? error : factor * error;
    }
}
