using System.Numerics;

namespace Ritz.Functions;

/// <summary>
/// A root or x·log x for a matrix whose entries were rounded, so that a zero eigenvalue may lie up to
/// <paramref name="slack"/> below zero. These functions already take such an argument by its size.
/// </summary>
internal sealed class RoundedEdge(Function inner, double slack) : Function(inner.ToString())
{
    internal override double ArgumentRounding => inner.ArgumentRounding;

    internal override double NarrowGap => inner.NarrowGap;

    internal override FunctionShape Shape => inner.Shape with { Origin = inner.Shape.Origin - slack };

    /// <summary>How far an eigenvalue lies beyond the edge, and so how far rounding has moved the others.</summary>
    public double Overshoot(double lowest) => Math.Max(inner.Shape.Origin - lowest, 0);

    /// <summary>The change in f that this makes at the edge.</summary>
    public double Change(double lowest, double logScale) =>
        inner.Value(inner.Shape.Origin + Overshoot(lowest), logScale).Magnitude;

    internal override double LogScale(double lowest, double highest) => inner.LogScale(lowest, highest);

    internal override Place Locate(double x, double rounding, bool needsSlope) =>
        inner.Locate(x, rounding + slack, needsSlope);

    internal override Complex Value(double x, double logScale) => inner.Value(x, logScale);

    internal override Complex DividedDifference(double x, double y, double logScale) =>
        inner.DividedDifference(x, y, logScale);
}
