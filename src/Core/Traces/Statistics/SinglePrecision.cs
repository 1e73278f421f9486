using Ritz.Factors;

namespace Ritz.Traces;

/// <summary>
/// Decides when a log determinant's probes may run in single precision. On a large matrix a step is bound by memory, so
/// that nearly halves its time.
/// </summary>
internal static class SinglePrecision
{
    /// <summary>A smaller block of probes stays in the cache, and gains nothing.</summary>
    public const int FewestRows = 1 << 15;

    /// <summary>Up to this condition, single precision moves the lowest eigenvalue by less than a hundredth.</summary>
    private const double WorstCondition = 4e4;

    private const double TightestTolerance = 1e-4, TightestGradientGoal = 1e-2;

    /// <summary>The share of the allowed error that rounding may take.</summary>
    private const double RoundingShare = 0.1;

    /// <summary>Whether to begin so. A caller who fixes the effort gets the precision that the options name.</summary>
    public static bool Suits(Sampler sampler) =>
        sampler.Options is { Steps: null, Probes: null, Precision: Precision.Double, Directions.Count: 0 } options
        && options is { Reorthogonalization: Reorthogonalization.None, GradientGoal: >= TightestGradientGoal }
        && sampler is { Tolerance: >= TightestTolerance, Problem: { Size: >= FewestRows, Factor: DiagonalFactor } }
        && sampler.Problem.Original.Limits is (double lowest and > 0, double highest)
        && highest <= WorstCondition * lowest;

    /// <summary>Whether rounding has turned out to matter after all, as it does for an answer near zero.</summary>
    public static bool HasFailed(Tally tally) => tally.Rounding > RoundingShare * tally.Allowed;
}
