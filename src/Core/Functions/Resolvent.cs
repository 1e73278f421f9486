using System.Numerics;

namespace Ritz.Functions;

/// <summary>1/(z − x).</summary>
internal sealed class Resolvent(Complex z) : Function($"resolvent:{Text.Of(z.Real)}:{Text.Of(z.Imaginary)}")
{
    public override bool IsComplex => true;

    internal override bool HasParameter => true;

    internal override double SmoothWidth => Math.Abs(z.Imaginary) / 8;

    internal override FunctionShape Shape => new(Family.Resolvent, -1, Origin: z.Real) { Imaginary = z.Imaginary };

    internal override Place Locate(double x, double rounding, bool needsSlope) =>
        Math.Abs(z.Imaginary) <= rounding && Math.Abs(z.Real - x) <= rounding ? Place.Pole : Place.Inside;

    internal override Complex Value(double x, double logScale) => 1 / (z - x);

    internal override Complex ParameterDerivative(double x, double logScale) => -DividedDifference(x, x, logScale);

    internal override Complex DividedDifference(double x, double y, double logScale) =>
        Value(x, logScale) * Value(y, logScale);
}
