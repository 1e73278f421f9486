using System.Numerics;

namespace Ritz.Functions;

/// <summary>exp(−i·t·x), cos(t·x) and sin(t·x): the first, its real part, and minus its imaginary part.</summary>
internal sealed class Oscillation(double t, Oscillation.Kind kind)
    : Function($"{kind.ToString().ToLowerInvariant()}:{Text.Of(t)}")
{
    internal enum Kind
    {
        ExpI,
        Cos,
        Sin,
    }

    public override bool IsComplex => kind == Kind.ExpI;

    internal override bool HasParameter => true;

    internal override double NarrowGap => SmoothWidth;

    internal override double SmoothWidth => 0.125 / Math.Abs(t);

    internal override FunctionShape Shape => FunctionShape.Wave(t);

    internal override MatrixFormula? Formula =>
        new(kind switch { Kind.Cos => FormulaFamily.Cos, Kind.Sin => FormulaFamily.Sin, _ => FormulaFamily.ExpI }, t);

    internal override Complex Value(double x, double logScale)
    {
        (double sin, double cos) = Math.SinCos(t * x);
        return Select(cos, -sin);
    }

    internal override Complex ParameterDerivative(double x, double logScale) => x * Turned(t * x);

    internal override Complex DividedDifference(double x, double y, double logScale) =>
        t * Elementary.Sinc(t * (x - y) / 2) * Turned(t * (x + y) / 2);

    /// <summary>The derivative with respect to the angle.</summary>
    private Complex Turned(double angle)
    {
        (double sin, double cos) = Math.SinCos(angle);
        return Select(-sin, -cos);
    }

    private Complex Select(double real, double imaginary) => kind switch
    {
        Kind.Cos => real,
        Kind.Sin => -imaginary,
        _ => new Complex(real, imaginary),
    };
}
