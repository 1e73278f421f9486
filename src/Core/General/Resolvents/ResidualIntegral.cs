using Ritz.Functions;

namespace Ritz.General;

/// <summary>
/// The truncation error of an inverse, a logarithm or a root. Each is an integral of (A + s·I)⁻¹ over s ≥ 0, and a run
/// solves all those systems at once, with known residuals. The error is at most their integral, each times the
/// resolvent's norm.
/// </summary>
internal sealed class ResidualIntegral(MatrixFormula formula, IResolvent resolvent)
{
    /// <summary>From ‖H‖ on, doubling s moves it away from each Ritz value by at least this factor.</summary>
    private const double Recession = 1.5;

    private readonly double power = PowerOf(formula);

    /// <summary>
    /// Whether the errors are bounds, given that no Ritz value is left of the imaginary axis if f has a cut. The
    /// integrand then falls as s grows, so its value at the start of an interval covers the interval.
    /// </summary>
    public bool IsProven => resolvent.IsProven && power >= -1;

    /// <summary>Null for a function that a slow mode does not trouble.</summary>
    public static ResidualIntegral? For(GeneralProblem problem, bool gradient)
    {
        if (problem.Formula is not ({ Family: FormulaFamily.Log }
            or { Family: FormulaFamily.Power, Parameter: < 1 and not 0 }))
        {
            return null;
        }

        IResolvent? proven = DominantResolvent.Of(problem, mayTouch: !gradient && PowerOf(problem.Formula) >= 0);
        return new(problem.Formula, proven ?? new SampledResolvent(problem));
    }

    /// <summary>The log of the error of each part of <see cref="ProjectedProblem"/>.</summary>
    public double[] LogErrors(ArnoldiFactorization right, ArnoldiFactorization? left)
    {
        resolvent.Refine(Math.Max(right.Steps, left?.Steps ?? 0), right.Basis.Count + (left?.Basis.Count ?? 0));
        double vector = double.NegativeInfinity, core = vector, leftVector = vector;
        foreach ((double s, double width, double logWeight) in Intervals(right, left ?? right))
        {
            double norm = resolvent.NormAt(s), logNorm = Math.Log(norm);
            (double error, double size) = Solve(right, s, width, norm);
            vector = Scaled.LogSum(vector, logWeight + logNorm + Math.Log(error));
            if (left is not null)
            {
                // The gradient is the integral of the outer product of the two solutions.
                (double leftError, double leftSize) = Solve(left, s, width, norm);
                double product = (leftError * size) + (leftSize * error) + (leftError * error);
                leftVector = Scaled.LogSum(leftVector, logWeight + logNorm + Math.Log(leftError));
                core = Scaled.LogSum(core, logWeight + (2 * logNorm) + Math.Log(product));
            }
        }

        (double v, double u) = (Math.Log(right.StartNorm), Math.Log(left?.StartNorm ?? 1));
        return left is null ? [vector + v] : [vector + v, core + u + v, leftVector + u];
    }

    private static double PowerOf(MatrixFormula formula) => formula.Family == FormulaFamily.Log ? 0 : formula.Parameter;

    /// <summary>
    /// The error of one solve, and the size of the true solution anywhere in the interval, both over the norm.
    /// </summary>
    private (double Error, double Size) Solve(ArnoldiFactorization run, double s, double width, double norm)
    {
        Matrix y = run.Solve(formula.Shift + s);
        double residual = run.ResidualOf(y), size = ((y.Norm / norm) + residual) * (1 + (width * norm));
        return (residual, size < 1 ? size : 1);
    }

    /// <summary>Intervals of s, each twice as long as the last, with the logs of their measures.</summary>
    private IEnumerable<(double Start, double Width, double LogWeight)> Intervals(
        ArnoldiFactorization right, ArnoldiFactorization left)
    {
        double floor = resolvent.Floor;
        if (power <= -1)
        {
            // A steeper power magnifies what the inverse leaves of the slowest mode.
            yield return (0, 0, Math.Log(power * power) + ((power + 1) * Math.Log(floor)));
            yield break;
        }

        double density = power == 0 ? 1 : Math.Abs(double.SinPi(power)) / Math.PI;
        double LogMeasureUpTo(double s) => Math.Log(density / (power + 1)) + ((power + 1) * Math.Log(s));
        double norm = Math.Max(right.Hessenberg(formula.Shift).RowNorm(), left.Hessenberg(formula.Shift).RowNorm());

        // A root allows an eigenvalue at 0, which rounding may have moved to either side.
        double start = Math.Min(floor, norm) / 4, upperHalf = Math.Log(1 - double.Exp2(-power - 1));
        yield return (Math.Min(start, 4 * Rounding.Double * norm), start, LogMeasureUpTo(start));
        for (; start > 0 && start < Math.Max(norm, floor); start *= 2)
        {
            yield return (start, start, LogMeasureUpTo(2 * start) + upperHalf);
        }

        // From here the terms fall faster than a geometric series, but for a factor of 2 that the floor makes up.
        int steps = Math.Min(right.IsInvariant ? left.Steps : right.Steps, left.IsInvariant ? right.Steps : left.Steps);
        double ratio = double.Exp2(power) / Math.Pow(Recession, steps);
        yield return (start, start, LogMeasureUpTo(2 * start) + upperHalf + Math.Log(2 / Math.Max(1 - ratio, 0)));
    }
}
