namespace Ritz.Models;

/// <summary>
/// Minimises a dear objective with the help of a cheap one of similar curvature. Each update minimises the cheap one
/// plus a linear term that gives it the dear one's gradient at the current point. That needs no line search on the dear
/// one, so its gradient may be noisy.
/// </summary>
internal sealed class DefectCorrection(Objective objective, Objective cheap, List<(double[] S, double[] Y)> curvature)
    : Minimizer(objective)
{
    private const int CheapUpdates = 12, MostTrials = 4;

    /// <summary>
    /// A cubic term keeps a step within about this length, lest the linear term run off where the cheap objective is
    /// flat (Cartis, Gould and Toint 2011).
    /// </summary>
    private double radius = 1;

    private double lastGain = double.PositiveInfinity;

    /// <summary>The run has converged once an update is predicted to gain no more.</summary>
    public required double LeastGain { get; init; }

    /// <summary>The errors of the gradient at the latest iterate. They may explain a gain that stops falling.</summary>
    public required Func<double[]> GradientErrors { get; init; }

    protected override Iterate? Advance(Iterate from, out StopReason reason)
    {
        double[] own = new double[from.X.Length], errors = GradientErrors();
        cheap(from.X, own);
        double[] defect = Sum(from.Gradient, -1, own);
        for (int trial = 0; trial < MostTrials; trial++)
        {
            Minimum guess = new Lbfgs(Corrected, [.. curvature])
            {
                Iterations = CheapUpdates,
                GradientTolerance = Largest(from.Gradient) / 30,
            }.Run(from.X);
            double[] step = Sum(guess.Last.X, -1, from.X), doubts = [.. step.Zip(errors, (a, b) => a * b)];
            double gain = guess.History[0].Loss - guess.Last.Loss;
            if (gain <= LeastGain || (gain <= Math.Sqrt(Dot(doubts, doubts)) / 2 && (trial > 0 || gain > lastGain)))
            {
                reason = StopReason.Converged;
                return null;
            }

            // The trapezoid rule gives the change in the loss with far less noise than a difference of two estimates.
            Iterate next = Evaluate(guess.Last.X);
            double gained = next.IsFinite ? -Dot(Sum(from.Gradient, 1, next.Gradient), step) / 2 : 0;
            radius = gained > gain / 3 ? Math.Min(2 * radius, 1) : Math.Sqrt(Dot(step, step)) / 2;
            if (gained > 0)
            {
                (reason, lastGain) = (StopReason.IterationLimit, gain);
                return next;
            }
        }

        reason = StopReason.Stalled;
        return null;

        double Corrected(ReadOnlySpan<double> x, Span<double> gradient)
        {
            double[] step = Sum(x.ToArray(), -1, from.X);
            double loss = cheap(x, gradient);
            double damping = Math.Sqrt(Dot(from.Gradient, from.Gradient) * Dot(step, step)) / (radius * radius);
            Sum(gradient.ToArray(), 1, Sum(defect, damping, step)).CopyTo(gradient);
            return loss + Dot(Sum(defect, damping / 3, step), step);
        }
    }
}
