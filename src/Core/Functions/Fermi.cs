using System.Numerics;

namespace Ritz.Functions;

/// <summary>1/(1 + exp(β·(x − μ))).</summary>
internal sealed class Fermi(double beta, double mu) : Function($"fermi:{Text.Of(beta)}:{Text.Of(mu)}")
{
    internal override bool HasParameter => true;

    /// <summary>Values near 1 cancel over any gap.</summary>
    internal override double NarrowGap => double.PositiveInfinity;

    internal override double SmoothWidth => 0.125 / Math.Abs(beta);

    internal override FunctionShape Shape => FunctionShape.Matsubara(beta, mu, power: -1);

    internal override Complex Value(double x, double logScale) => Occupation(beta * (x - mu));

    internal override Complex ParameterDerivative(double x, double logScale) => -DividedDifference(x, x, logScale);

    /// <summary>For a ≥ b, n(b) − n(a) = n(b)·n(−a)·(1 − exp(b − a)), in which nothing cancels or overflows.</summary>
    internal override Complex DividedDifference(double x, double y, double logScale)
    {
        double first = beta * (x - mu), second = beta * (y - mu);
        double product = Occupation(Math.Min(first, second)) * Occupation(-Math.Max(first, second));
        return -beta * product * Elementary.ExpM1OverX(-Math.Abs(beta * (x - y)));
    }

    private static double Occupation(double a) => 1 / (1 + Math.Exp(a));
}
