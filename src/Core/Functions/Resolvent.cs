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

    /// <summary>A complex division guards against overflow, and is several times as slow where there is none.</summary>
    internal override Complex Value(double x, double logScale)
    {
        double gap = z.Real - x, inverse = 1 / ((gap * gap) + (z.Imaginary * z.Imaginary));
        return inverse is > 1e-290 and < 1e290 ? new(gap * inverse, -z.Imaginary * inverse) : 1 / (z - x);
    }

    internal override Complex ParameterDerivative(double x, double logScale) => -DividedDifference(x, x, logScale);

    internal override Complex DividedDifference(double x, double y, double logScale) =>
        Value(x, logScale) * Value(y, logScale);
}
