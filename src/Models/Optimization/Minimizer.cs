using Ritz.Kernels;

namespace Ritz.Models;

/// <summary>
/// Returns the loss at <paramref name="x"/> and writes its gradient. A loss that is not finite makes a line search step
/// back.
/// </summary>
internal delegate double Objective(ReadOnlySpan<double> x, Span<double> gradient);

/// <summary>
/// A point with its loss and gradient. The arrays are never written again, so a history may keep them.
/// </summary>
internal sealed record Iterate(double[] X, double Loss, double[] Gradient)
{
    public bool IsFinite => double.IsFinite(Loss) && Array.TrueForAll(Gradient, double.IsFinite);
}

/// <summary>The start and every iterate of a run, and how it ended.</summary>
internal sealed record Minimum(IReadOnlyList<Iterate> History, StopReason Reason, int Evaluations)
{
    public Iterate Last => History[^1];
}

/// <summary>
/// What the optimisers share: their limits, the history, the callback and cancellation. One serves one run.
/// </summary>
internal abstract class Minimizer(Objective objective)
{
    private int evaluations;

    /// <summary>The most updates.</summary>
    public int Iterations { get; init; } = 100;

    /// <summary>The run has converged once no entry of the gradient is larger.</summary>
    public double GradientTolerance { get; init; }

    /// <summary>
    /// Told of the start, as iteration 0, and of each update. The objective's latest call was at that point.
    /// </summary>
    public Action<int, Iterate>? OnIterate { get; init; }

    public CancellationToken CancellationToken { get; init; }

    /// <exception cref="NotFiniteNumberException">The loss or its gradient is not finite at an iterate.</exception>
    public Minimum Run(ReadOnlySpan<double> start)
    {
        List<Iterate> history = [];
        StopReason reason = StopReason.IterationLimit;
        for (Iterate? at = Evaluate(start.ToArray()); at is not null; at = Advance(at, out reason))
        {
            history.Add(
                at.IsFinite ? at : throw new NotFiniteNumberException(
                    $"The loss or its gradient is not finite after {history.Count} updates."));
            OnIterate?.Invoke(history.Count - 1, at);
            bool stationary = Largest(at.Gradient) <= GradientTolerance;
            if (stationary || history.Count > Iterations)
            {
                reason = stationary ? StopReason.Converged : StopReason.IterationLimit;
                break;
            }
        }

        return new(history, reason, evaluations);
    }

    protected static double Dot(double[] x, double[] y) => Vectors.Dot<double>(x, y, threads: 1);

    protected static double[] Sum(double[] x, double scale, double[] y) => [.. x.Zip(y, (a, b) => a + (scale * b))];

    protected static double Largest(double[] values) =>
        values.Aggregate(0.0, (largest, value) => Math.Max(largest, Math.Abs(value)));

    protected Iterate Evaluate(double[] x)
    {
        CancellationToken.ThrowIfCancellationRequested();
        evaluations++;
        double[] gradient = new double[x.Length];
        return new(x, objective(x, gradient), gradient);
    }

    /// <summary>The next iterate, or null and the <paramref name="reason"/> why there is none.</summary>
    protected abstract Iterate? Advance(Iterate from, out StopReason reason);
}
