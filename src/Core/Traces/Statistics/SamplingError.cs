namespace Ritz.Traces;

/// <summary>A 95% half-width from sampling.</summary>
/// <param name="Spread">The part that the spread of the probes shows.</param>
/// <param name="Hidden">The allowance for <see cref="HiddenTerms"/>.</param>
internal readonly record struct SamplingError(double Spread, double Hidden = 0)
{
    /// <summary>The part of that allowance which stays whatever a measurement finds.</summary>
    public double Least { get; init; }

    public double Total => double.Hypot(Spread, Hidden);
}
