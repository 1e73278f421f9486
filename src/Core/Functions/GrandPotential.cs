using System.Numerics;

namespace Ritz.Functions;

/// <summary>−log(1 + exp(s))/β for s = −β·(x − μ). Its derivative is the Fermi function.</summary>
internal sealed class GrandPotential(double beta, double mu) : Function($"grand:{Text.Of(beta)}:{Text.Of(mu)}")
{
    internal override bool HasParameter => true;

    internal override double SmoothWidth => 0.125 / Math.Abs(beta);

    internal override FunctionShape Shape => FunctionShape.Matsubara(beta, mu, power: 0);

    internal override Complex Value(double x, double logScale)
    {
        double s = beta * (mu - x);
        return (s > 0 ? x - mu : 0) - (Tail(s) / beta);
    }

    internal override Complex ParameterDerivative(double x, double logScale) => -DividedDifference(x, x, logScale);

    /// <summary>Over a gap d in s, the log rises by log(1 + n·(exp(d) − 1)), for the lower occupation n.</summary>
    internal override Complex DividedDifference(double x, double y, double logScale)
    {
        (double first, double second, double gap) = (beta * (mu - x), beta * (mu - y), Math.Abs(beta * (x - y)));
        (double low, double high) = (Math.Min(first, second), Math.Max(first, second));
        if (gap >= 1)
        {
            return ((low > 0 ? gap : Math.Max(high, 0)) + (Tail(high) - Tail(low))) / gap;
        }

        double slope = Math.Exp(gap) * Elementary.ExpM1OverX(-gap) / (1 + Math.Exp(-low));
        return slope * Elementary.LogP1OverX(slope * gap);
    }

    /// <summary>log(1 + exp(s)) − max(s, 0).</summary>
    private static double Tail(double s)
    {
        double small = Math.Exp(-Math.Abs(s));
        return small * Elementary.LogP1OverX(small);
    }
}
