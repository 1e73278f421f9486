using System.Numerics;

namespace Ritz.Functions;

/// <summary>
/// The difference of two Fermi functions, which is near 1 between their edges. It is computed as a multiple of a rising
/// edge times a falling one, since the difference would cancel on the left.
/// </summary>
internal sealed class Window(double low, double high, double width)
    : Function($"window:{Text.Of(low)}:{Text.Of(high)}:{Text.Of(width)}")
{
    private readonly Fermi rising = new(-1 / width, low), falling = new(1 / width, high);

    /// <summary>1 − exp(−(high − low)/width).</summary>
    private readonly double height = (high - low) / width * Elementary.ExpM1OverX((low - high) / width);

    internal override double NarrowGap => double.PositiveInfinity;

    internal override double SmoothWidth => rising.SmoothWidth;

    internal override Complex Value(double x, double logScale) => height * rising.Value(x, 0) * falling.Value(x, 0);

    /// <summary>The product rule, with each edge's value taken at the point where that edge is lower.</summary>
    internal override Complex DividedDifference(double x, double y, double logScale)
    {
        (double left, double right) = (Math.Min(x, y), Math.Max(x, y));
        return height * ((rising.DividedDifference(x, y, 0) * falling.Value(right, 0))
            + (rising.Value(left, 0) * falling.DividedDifference(x, y, 0)));
    }
}
