using Ritz.Krylov;

namespace Ritz.Projection;

/// <summary>How accurate an answer has to be.</summary>
/// <param name="Wanted">The relative error to reach.</param>
/// <param name="Accepted">The relative error that still counts as converged when only rounding is left.</param>
/// <param name="LogAbsolute">The log of an absolute error that is also enough, for unit start vectors.</param>
internal readonly record struct Target(double Wanted, double Accepted, double LogAbsolute = double.NegativeInfinity)
{
    /// <summary>Truncation this far below rounding makes no difference.</summary>
    private const double BelowRounding = 1.0 / 8;

    /// <summary>The same, when rounding alone is just within the tolerance and it is worth trying harder.</summary>
    private const double FarBelowRounding = 1.0 / 1024;

    /// <summary>The part of the tolerance that cutting a gradient's rank may use.</summary>
    private const double RankShare = 1.0 / 32;

    /// <summary>The relative error that cutting a gradient's rank may add.</summary>
    public double RankCut => RankShare * Wanted;

    public Target Relative => this with { LogAbsolute = double.NegativeInfinity };

    /// <summary>A default tolerance gives way to rounding, up to a point; one that the caller chose does not.</summary>
    /// <param name="options">The caller's options.</param>
    /// <param name="logUnit">The log of what the answer for unit start vectors will be multiplied by.</param>
    public static Target Of(LanczosOptions options, double logUnit)
    {
        (double wanted, double accepted) = options.Precision == Precision.Single ? (1e-5, 1e-2) : (1e-10, 1e-6);
        double logAbsolute = options.AbsoluteTolerance > 0
            ? Math.Log(options.AbsoluteTolerance) - logUnit
            : double.NegativeInfinity;
        return new(options.Tolerance ?? wanted, options.Tolerance ?? accepted, logAbsolute);
    }

    public Verdict Judge(Measure measure, Truncation truncation, bool isFinal)
    {
        double left = Math.Exp(truncation.Log - measure.LogScale), error = left + measure.Rounding;
        double absolute = Math.Exp(LogAbsolute - measure.LogScale);

        // The tolerance is relative to the true answer, which may be smaller than ours by the error.
        double allowed = Math.Max(Wanted / (1 + Wanted) * measure.Magnitude, absolute);
        bool roundingForbids = measure.Rounding >= allowed;
        bool exhausted = left <= measure.Rounding * (roundingForbids ? BelowRounding : FarBelowRounding);
        bool givesWay = (exhausted || (isFinal && roundingForbids))
            && error <= Accepted / (1 + Accepted) * measure.Magnitude;
        bool hopeless = isFinal && measure.Rounding > Math.Max(Accepted * (measure.Magnitude + left), absolute);
        Status status = double.IsPositiveInfinity(measure.Rounding) && isFinal ? Status.RoundingLimit
            : !double.IsFinite(error) ? Status.StepLimit
            : error <= allowed || givesWay ? Status.Converged
            : exhausted || hopeless ? Status.RoundingLimit
            : Status.StepLimit;
        return new(status, Scaled.Ratio(error, measure.Magnitude), truncation.IsBound && double.IsFinite(error));
    }
}
