using System.Numerics;

namespace Ritz;

/// <summary>
/// Something computed from T at growing depths, for unit start vectors, with an estimate of its error. Its magnitude
/// and errors are all in units of exp(<see cref="LogScale"/>).
/// </summary>
internal abstract class Projection
{
    private ErrorTrend trend;

    public double LogScale { get; private set; }

    public double Magnitude { get; protected set; }

    /// <summary>The error that more steps would remove.</summary>
    public double Truncation { get; private set; }

    /// <summary>The error that they would not.</summary>
    public double RoundingError { get; private set; }

    public double Error => Truncation + RoundingError;

    /// <summary>Whether more steps would only trade one rounding error for another.</summary>
    public bool IsExhausted { get; private set; }

    public virtual void Reset() => (trend, LogScale, Magnitude, Truncation, RoundingError, IsExhausted) = (default, 0, 0, double.PositiveInfinity, 0, false);

    /// <summary>f at a node, refusing what is not finite.</summary>
    protected Complex Evaluate(Function f, double node)
    {
        Complex value = f.Value(node, LogScale);
        return Complex.IsFinite(value) ? value : throw NotFinite(f, node);
    }

    /// <summary>|f′| at a node. An infinite slope is replaced by the slope over the distance that rounding can move the node.</summary>
    protected double Slope(Function f, double node, double backwardError)
    {
        double slope = f.DividedDifference(node, node, LogScale).Magnitude;
        return double.IsFinite(slope) ? slope : f.DividedDifference(node, node + Math.Max(backwardError, 1e-300), LogScale).Magnitude;
    }

    protected static DomainException NotFinite(Function f, double node) =>
        new($"The spectrum reaches {Text.Of(node, "G12")}, where {f} or its derivative is not a finite number.", node);

    /// <summary>Moves to the scale of a new depth. Returns the factor that brings the last depth's numbers to it.</summary>
    protected double Rescale(Function f, double lowest, double highest)
    {
        double last = LogScale;
        LogScale = f.LogScale(lowest, highest);
        double factor = trend.IsEmpty ? 0 : Math.Exp(last - LogScale);
        trend.Scale(factor);
        return factor;
    }

    /// <summary>Takes the change since the last depth, the rounding error at this one, and any bound on its truncation.</summary>
    protected void Record(int steps, double change, double rounding, bool invariant, bool steepens = false, double bound = double.PositiveInfinity)
    {
        trend.Add(steps, change, steepens);
        RoundingError = rounding;

        // Changes at the level of the eigensolver's own rounding, which grows with the depth, follow no trend.
        IsExhausted = invariant || bound <= rounding / 8 || trend.IsBelow(rounding * Math.Max(1, Math.Sqrt(steps) / 4));
        Truncation = invariant ? 0 : Math.Min(bound, IsExhausted ? Math.Min(change, trend.Remaining) : trend.Remaining);
    }
}
