using System.Numerics;
using Ritz.Functions;
using Ritz.Krylov;

namespace Ritz.Projection;

/// <summary>
/// Bounds for 1/(z − x), and for sums of it over poles. A solve with the residual r is off by at most r/d, and its
/// quadratic form by r²/d, where d is the distance from z to the spectrum.
/// </summary>
/// <param name="Limits">An interval that holds the spectrum and the Ritz values.</param>
/// <param name="Quantity">What to bound. Only a gradient reads <paramref name="Right"/>.</param>
/// <param name="Left">The run from u.</param>
/// <param name="Right">The run from v, or null if it is the same.</param>
internal readonly record struct ResolventBound(
    SpectrumLimits Limits, Quantity Quantity, Factorization Left, Factorization? Right)
{
    /// <summary>
    /// Beyond the spectrum, doubling a pole's height takes it 1.58 times as far from every Ritz value. From this depth
    /// on, all later octaves together then add at most <see cref="Tail"/> times the first.
    /// </summary>
    private const int FewestSteps = 4, Tail = 3;

    /// <summary>The log of the share of the sum at which the remaining poles are bounded all at once.</summary>
    private const double LogNegligible = -2;

    /// <summary>The log of the bound for a resolvent or one of its derivatives.</summary>
    public double Log(FunctionShape shape)
    {
        // By Cauchy's estimate on a circle of radius d/(k + 2), where the error has k factors 1/(z − θ).
        var z = new Complex(shape.Origin, shape.Imaginary);
        double order = -1 - shape.Parameter, factors = (2 * Math.Max(Left.Steps, (Right ?? Left).Steps)) + 2;
        double steeper = order == 0 ? 0 : order * Math.Log(Math.E * order * (factors + 2) / Distance(z));
        return Math.Log(shape.Factor) + steeper + At(z);
    }

    /// <summary>
    /// The same for the Fermi function, which is ½ + Σ 1/(z_n − x)/β over the Matsubara poles z_n, or for its integral.
    /// An error falls as its pole rises, so each octave of poles is charged with the error of its lowest.
    /// </summary>
    public double LogOverPoles(FunctionShape shape)
    {
        if (IsShallow(Left) || IsShallow(Right ?? Left))
        {
            return double.PositiveInfinity;
        }

        double first = shape.Imaginary, sum = double.NegativeInfinity;
        double reach = Math.Max(PowerBound.Reach(Left, shape), PowerBound.Reach(Right ?? Left, shape));
        reach = Math.Max(reach, Distance(new(shape.Origin, 0)));

        // The integral's poles are logarithms, and each of those is an integral of resolvents from its pole upwards.
        double LogWeight(double poles) =>
            Math.Log(2 * first / Math.PI * poles) + (shape.Parameter == 0 ? Math.Log(2 * first * 2 * poles) : 0);
        for (double poles = 1; ; poles *= 2)
        {
            double error = At(new(shape.Origin, ((2 * poles) - 1) * first));
            double rest = error + LogWeight(Math.Max(poles, 2 * reach / first)) + Math.Log(2 + Tail);
            if (!(rest > sum + LogNegligible) || poles * first >= reach)
            {
                return Math.Log(shape.Factor) + Scaled.LogSum(sum, rest);
            }

            sum = Scaled.LogSum(sum, error + LogWeight(poles));
        }
    }

    private static bool IsShallow(in Factorization run) => run.Steps < FewestSteps && !run.IsInvariant;

    /// <summary>A matrix that is not singular to rounding keeps a few roundings from a real z.</summary>
    private double Distance(Complex z)
    {
        double along = Math.Max(0, Math.Max(Limits.Lowest - z.Real, z.Real - Limits.Highest));
        double least = Domain.SingularRoundings * Rounding.Double * (Left.NormEstimate + Math.Abs(Left.Shift - z.Real));
        return Math.Max(along == 0 ? Math.Abs(z.Imaginary) : double.Hypot(along, z.Imaginary), least);
    }

    private double At(Complex z)
    {
        ContinuedFraction left = Left.Solve(z);
        double logDistance = Math.Log(Distance(z)), error = left.LogResidual - logDistance;
        if (Quantity != Quantity.Gradient)
        {
            return Quantity == Quantity.Value ? error + left.LogResidual : error;
        }

        ContinuedFraction right = Right?.Solve(z) ?? left;
        double mirror = right.LogResidual - logDistance;
        return Scaled.LogSum(error + Scaled.LogSum(Math.Log(right.Length), mirror), mirror + Math.Log(left.Length));
    }
}
