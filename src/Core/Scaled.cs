using System.Numerics;
using Ritz.Kernels;

namespace Ritz;

/// <summary>A result and its absolute error, both to be multiplied by exp(<paramref name="LogScale"/>).</summary>
internal readonly record struct Scaled(Complex Mantissa, double MantissaError, double LogScale, bool IsComplex)
{
    public Complex Value => Unscale(Mantissa, LogScale);

    public double Real => IsComplex ? throw new InvalidOperationException("The result is complex: read ComplexValue.") : Value.Real;

    public double Error => Elementary.Unscale(MantissaError, LogScale);

    public double RelativeError => Ratio(MantissaError, Mantissa.Magnitude);

    public double LogMagnitude => Math.Log(Mantissa.Magnitude) + LogScale;

    /// <summary>error/magnitude, where no error in nothing is no error.</summary>
    public static double Ratio(double error, double magnitude) => error == 0 ? 0 : error / magnitude;

    public static Complex Unscale(Complex value, double logScale) => new(Elementary.Unscale(value.Real, logScale), Elementary.Unscale(value.Imaginary, logScale));

    /// <summary>Multiplies by exp(logScale), and refuses to hand back an infinity.</summary>
    public static void Unscale(Span<double> values, double logScale)
    {
        int factors = logScale == 0 ? 0 : Math.Abs(logScale) < 700 ? 1 : 2;
        for (int i = 0; i < factors; i++)
        {
            Vectors.Copy<double, double>(Math.Exp(logScale / factors), values, 1, values, 1, values.Length);
        }

        if (Require.IndexOfNonFinite(values) >= 0)
        {
            throw Overflow(logScale);
        }
    }

    public static OverflowException Overflow(double logScale) =>
        new($"The result, of the order of exp({Text.Of(logScale, "G6")}), does not fit a double. Shift the matrix, or rescale a sensitivity first.");
}
