using System.Numerics;

namespace Ritz.Functions;

/// <summary>exp(t·x) for a complex t.</summary>
internal sealed class ComplexExponential(Complex t) : Function($"exp:{Text.Of(t.Real)}:{Text.Of(t.Imaginary)}")
{
    /// <summary>Below this share of the frequency, a rate is rounding, as in exp(iπ/2)·t.</summary>
    private const double NoRate = 1e-15;

    private readonly double speed = t.Magnitude;

    public override bool IsComplex => true;

    internal override bool HasParameter => true;

    internal override double NarrowGap => SmoothWidth;

    internal override double SmoothWidth => 0.125 / speed;

    internal override FunctionShape Shape => Math.Abs(t.Real) <= NoRate * speed
        ? FunctionShape.Wave(speed)
        : FunctionShape.Exponential(t.Real) with { Imaginary = t.Imaginary };

    internal override double LogScale(double lowest, double highest) => Math.Max(t.Real * lowest, t.Real * highest);

    internal override Complex Value(double x, double logScale) => Complex.Exp((t * x) - logScale);

    internal override Complex ParameterDerivative(double x, double logScale) => x * Value(x, logScale);

    /// <summary>Anchored at the end where f is larger, so that exp(w) − 1 has no positive real part in w.</summary>
    internal override Complex DividedDifference(double x, double y, double logScale)
    {
        (double larger, double smaller) = t.Real * x >= t.Real * y ? (x, y) : (y, x);
        Complex w = t * (smaller - larger);
        double shrink = w.Real * Elementary.ExpM1OverX(w.Real), half = Math.Sin(w.Imaginary / 2);
        (double sin, double cos) = Math.SinCos(w.Imaginary);
        Complex ratio = w == 0 ? 1 : new Complex((shrink * cos) - (2 * half * half), (1 + shrink) * sin) / w;
        return t * Value(larger, logScale) * ratio;
    }
}
