using System.Numerics;

namespace Ritz.Functions;

/// <summary>
/// A user's f and f′. Where the quotient would cancel, the divided difference is the mean of f′ over the gap.
/// </summary>
internal abstract class CustomFunction() : Function("the custom function")
{
    // Half of the five-point Gauss-Legendre rule on [-1, 1], with weights that sum to 1.
    private const double InnerNode = 0.5384693101056831, OuterNode = 0.906179845938664;
    private const double MiddleWeight = 64.0 / 225, InnerWeight = 0.23931433524968324;
    private const double OuterWeight = 0.11846344252809454;

    /// <summary>A difference of values that keeps this share of their size loses at most four bits.</summary>
    private const double DistinctShare = 1.0 / 16;

    internal override double NarrowGap => double.PositiveInfinity;

    /// <summary>Where in a gap, from −1 to 1, the mean reads f′.</summary>
    protected static ReadOnlySpan<double> Nodes => [-1, -OuterNode, -InnerNode, 0, InnerNode, OuterNode, 1];

    internal override Place Locate(double x, double rounding, bool needsSlope)
    {
        double value = ValueAt(x);
        return double.IsNaN(value) ? Place.Outside : double.IsInfinity(value) ? Place.Pole : Place.Inside;
    }

    internal override Complex Value(double x, double logScale) => ValueAt(x);

    internal override Complex DividedDifference(double x, double y, double logScale)
    {
        if (x == y)
        {
            return SlopeAt(x);
        }

        double fx = ValueAt(x), fy = ValueAt(y), quotient = (fx - fy) / (x - y);
        if (!IsShort(x, y) && AreApart(fx, fy))
        {
            return quotient;
        }

        double mean = (MiddleWeight * SlopeAt(Point(x, y, 0))) + (InnerWeight * Pair(x, y, InnerNode))
            + (OuterWeight * Pair(x, y, OuterNode));

        // The mean is right if it lies within the quotient's rounding, or if the trapezoid rule already comes so close
        // that the five-point rule must be exact. Otherwise the gap is wide, and the quotient is sound.
        double rounding = 4 * Rounding.Double * (Math.Abs(fx) + Math.Abs(fy)) / Math.Abs(x - y);
        bool narrow = Math.Abs((Pair(x, y, 1) / 2) - mean) < 1e-7 * Math.Abs(mean) && IsShort(x, y);
        return narrow || Math.Abs(mean - quotient) <= rounding ? mean : quotient;
    }

    protected static double Point(double x, double y, double node) => ((x + y) / 2) + ((x - y) / 2 * node);

    protected bool QuotientIsSafe(double x, double y) => !IsShort(x, y) && AreApart(ValueAt(x), ValueAt(y));

    protected abstract double ValueAt(double x);

    protected abstract double SlopeAt(double x);

    /// <summary>Over such a gap, rounding inside f may swamp a difference that is as large as the values.</summary>
    private static bool IsShort(double x, double y) => Math.Abs(x - y) < 1e-3 * Math.Max(2, Math.Abs(x + y));

    private static bool AreApart(double fx, double fy) =>
        Math.Abs(fx - fy) > DistinctShare * (Math.Abs(fx) + Math.Abs(fy));

    private double Pair(double x, double y, double node) => SlopeAt(Point(x, y, -node)) + SlopeAt(Point(x, y, node));
}

/// <summary>A custom function whose callbacks take one number.</summary>
internal sealed class PointwiseFunction(Func<double, double> value, Func<double, double> derivative) : CustomFunction
{
    protected override double ValueAt(double x) => value(x);

    protected override double SlopeAt(double x) => derivative(x);
}
