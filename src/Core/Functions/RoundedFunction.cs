using System.Numerics;

namespace Ritz.Functions;

/// <summary>f on a spectrum that the rounding of the matrix's own entries has moved.</summary>
internal sealed class RoundedFunction(Function inner, double distance) : Function(inner.ToString())
{
    public override bool IsComplex => inner.IsComplex;

    internal override bool HasParameter => inner.HasParameter;

    internal override double ArgumentRounding => inner.ArgumentRounding + distance;

    internal override double NarrowGap => inner.NarrowGap;

    internal override double SmoothWidth => inner.SmoothWidth;

    internal override double SafeDifference => inner.SafeDifference;

    internal override FunctionShape Shape => inner.Shape;

    internal override MatrixFormula? Formula => inner.Formula;

    internal override double LogScale(double lowest, double highest) => inner.LogScale(lowest, highest);

    internal override Place Locate(double x, double rounding, bool needsSlope) =>
        inner.Locate(x, rounding + distance, needsSlope);

    internal override Complex Value(double x, double logScale) => inner.Value(x, logScale);

    internal override double ValueRounding(double x, double logScale) => inner.ValueRounding(x, logScale);

    internal override Complex ParameterDerivative(double x, double logScale) => inner.ParameterDerivative(x, logScale);

    internal override Complex DividedDifference(double x, double y, double logScale) =>
        inner.DividedDifference(x, y, logScale);
}
