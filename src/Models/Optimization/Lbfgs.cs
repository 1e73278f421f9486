using Ritz.Kernels;

namespace Ritz.Models;

/// <summary>
/// Limited-memory BFGS (Liu and Nocedal 1989). No test here depends on the size of the loss, so it works as well at
/// 1e-20 as at 1. Where rounding hides a decrease, the line search goes by slopes alone, as Hager and Zhang's (2005)
/// does.
/// </summary>
internal sealed class Lbfgs(Objective objective, List<(double[] S, double[] Y)>? curvature = null)
    : Minimizer(objective)
{
    private const int Memory = 30, MostTrials = 25;
    private const double Decrease = 1e-4, Curvature = 0.9, LossNoise = 1e-10;

    /// <summary>Steps and the changes of the gradient over them. A run on a similar loss may hand its own on.</summary>
    private readonly List<(double[] S, double[] Y)> pairs = curvature ?? [];

    /// <summary>The most that one update may change any parameter.</summary>
    public double MaxStep { get; init; } = 1;

    /// <summary>
    /// The run has converged once the minimum is predicted this near, relative to the larger of x and
    /// <see cref="MaxStep"/>.
    /// </summary>
    public double StepTolerance { get; init; } = 1e-10;

    protected override Iterate? Advance(Iterate from, out StopReason reason)
    {
        double resolution = StepTolerance * Math.Max(Largest(from.X), MaxStep);
        while (true)
        {
            double[] direction = Direction(from.Gradient);
            if (pairs.Count > 0 && Largest(direction) <= resolution)
            {
                reason = StopReason.Converged;
                return null;
            }

            Iterate? next = Search(from, direction, resolution, out reason);
            if (next is not null)
            {
                Remember(Sum(next.X, -1, from.X), Sum(next.Gradient, -1, from.Gradient));
            }

            if (next is not null || pairs.Count == 0)
            {
                return next;
            }

            // The stored curvature may be what misled the search, so steepest descent has the last word.
            pairs.Clear();
        }
    }

    private void Remember(double[] s, double[] y)
    {
        if (Dot(s, y) > 1e-12 * Vectors.Norm<double>(s) * Vectors.Norm<double>(y))
        {
            pairs.Add((s, y));
            pairs.RemoveRange(0, Math.Max(pairs.Count - Memory, 0));
        }
    }

    /// <summary>The two-loop recursion. With no curvature to go by, a steepest descent of the largest step.</summary>
    private double[] Direction(double[] gradient)
    {
        double[] q = gradient, alpha = new double[pairs.Count];
        for (int k = pairs.Count - 1; k >= 0; k--)
        {
            alpha[k] = Dot(pairs[k].S, q) / Dot(pairs[k].S, pairs[k].Y);
            q = Sum(q, -alpha[k], pairs[k].Y);
        }

        double scale = pairs is [.., var (s, y)] ? Dot(s, y) / Dot(y, y) : MaxStep / Largest(gradient);
        q = Array.ConvertAll(q, entry => scale * entry);
        for (int k = 0; k < pairs.Count; k++)
        {
            q = Sum(q, alpha[k] - (Dot(pairs[k].Y, q) / Dot(pairs[k].S, pairs[k].Y)), pairs[k].S);
        }

        return Array.ConvertAll(q, entry => -entry);
    }

    /// <summary>
    /// Finds a step that meets the Wolfe conditions, or the longest allowed if the loss still falls there.
    /// </summary>
    private Iterate? Search(Iterate from, double[] direction, double resolution, out StopReason reason)
    {
        double slope0 = Dot(from.Gradient, direction), length = Largest(direction), longest = MaxStep / length;
        double step = Math.Min(1, longest);
        (double low, double lowSlope, double high, double highSlope) = (0, slope0, double.PositiveInfinity, double.NaN);
        reason = StopReason.Stalled;
        for (int trial = 1; trial <= MostTrials && slope0 < 0; trial++)
        {
            Iterate at = Evaluate(Sum(from.X, step, direction));
            double slope = at.IsFinite ? Dot(at.Gradient, direction) : double.NaN, change = at.Loss - from.Loss;
            bool falls = at.IsFinite && (Math.Abs(change) <= LossNoise * Math.Abs(from.Loss) ? slope <= -Curvature * slope0 : change <= Decrease * step * slope0);
            if (falls && (slope >= Curvature * slope0 || step >= longest))
            {
                return at;
            }

            (low, lowSlope, high, highSlope) = falls ? (step, slope, high, highSlope) : (low, lowSlope, step, slope);
            if (high * length <= resolution)
            {
                reason = highSlope >= 0 ? StopReason.Converged : StopReason.Stalled;
                break;
            }

            // Where the slope changes sign, its secant is exact for a quadratic.
            double share =
                highSlope > 0 ? Math.Clamp(lowSlope / (lowSlope - highSlope), low > 0 ? 0.1 : 0.01, 0.9) : 0.3;
            step = double.IsFinite(high) ? low + (share * (high - low)) : Math.Min(4 * step, longest);
        }

        return null;
    }
}
