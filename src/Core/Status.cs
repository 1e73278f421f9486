namespace Ritz;

/// <summary>
/// Whether a result reached its tolerance, and if not, what stopped it. Its error estimate holds either way.
/// </summary>
public enum Status
{
    /// <summary>The error estimate is within the tolerance.</summary>
    Converged,

    /// <summary>
    /// Rounding keeps the error above the tolerance: the problem is ill-conditioned, or the answer is nearly zero.
    /// </summary>
    RoundingLimit,

    /// <summary>More probes were needed.</summary>
    ProbeLimit,

    /// <summary>More steps were needed.</summary>
    StepLimit,

    /// <summary>The result is that of an approximate model, so no tolerance holds for the true one.</summary>
    Approximate,
}
