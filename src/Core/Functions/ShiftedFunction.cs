using System.Numerics;

namespace Ritz.Functions;

internal sealed class ShiftedFunction(Function inner, double shift) : Function($"{inner} shifted by {Text.Of(shift)}")
{
    public override bool IsComplex => inner.IsComplex;

    internal override bool HasParameter => true;

    internal override double ArgumentRounding => inner.ArgumentRounding + (Rounding.Double * Math.Abs(shift));

    internal override double NarrowGap => inner.NarrowGap + (Math.Abs(shift) / 8);

    internal override double SmoothWidth => inner.SmoothWidth;

    internal override double SafeDifference => inner.SafeDifference;

    internal override FunctionShape Shape => inner.Shape with { Origin = inner.Shape.Origin - shift };

    internal override MatrixFormula? Formula =>
        inner.Formula is { } formula ? formula with { Shift = formula.Shift + shift } : null;

    internal override double LogScale(double lowest, double highest) => inner.LogScale(lowest + shift, highest + shift);

    internal override Place Locate(double x, double rounding, bool needsSlope) =>
        inner.Locate(x + shift, rounding, needsSlope);

    internal override Complex Value(double x, double logScale) => inner.Value(x + shift, logScale);

    internal override double ValueRounding(double x, double logScale) => inner.ValueRounding(x + shift, logScale);

    internal override Complex ParameterDerivative(double x, double logScale) => DividedDifference(x, x, logScale);

    internal override Complex DividedDifference(double x, double y, double logScale) =>
        inner.DividedDifference(x + shift, y + shift, logScale);
}
