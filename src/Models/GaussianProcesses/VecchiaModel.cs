using Ritz.Kernels;

namespace Ritz.Models;

/// <summary>
/// Vecchia's approximation as a model of some data: each row depends only on its nearest earlier ones. The neighbours
/// are chosen once, so the loss is a smooth function of the hyperparameters, and its gradient is exact.
/// </summary>
internal sealed class VecchiaModel
{
    /// <summary>
    /// Of the signal's variance. If points are so alike that one has less than half this variance given others, the
    /// noise is raised to it.
    /// </summary>
    public const double LeastNoise = 1e-10;

    private readonly TrainingData data;
    private readonly GaussianProcessOptions options;
    private readonly Neighborhoods points;
    private readonly double[] metric;
    private readonly int neighbors;

    /// <summary>The prior's length scales say which points are near each other.</summary>
    public VecchiaModel(TrainingData data, Hyperparameters prior, GaussianProcessOptions options)
    {
        (this.data, this.options, neighbors) = (data, options, options.NeighborsAmong(data.Rows - 1));
        metric = Kernel(prior).Metric(data.FeatureCount);
        points = new(data.Points, metric, options.Threads, options.CancellationToken);
        points.Keep(neighbors);
    }

    /// <summary>Conditions the points with the given noise, and again with the least if that was too little.</summary>
    public static (T Result, double Noise) WithEnoughNoise<T>(
        double noise, KernelExpression kernel, Func<double, T> condition, Func<T, double> leastPivot)
    {
        (T result, double least) = (condition(noise), LeastNoise * kernel.Variance);
        return leastPivot(result) >= least / 2 ? (result, noise)
            : noise < least ? WithEnoughNoise(least, kernel, condition, leastPivot)
            : throw MarginalLikelihood.NotPositiveDefinite();
    }

    /// <summary>Whether a prior would choose nearly the same neighbours.</summary>
    public bool Suits(Hyperparameters prior, double slack) => metric.Zip(Kernel(prior).Metric(metric.Length))
        .All(pair => Math.Abs(pair.First - pair.Second) <= slack * (Math.Max(pair.First, pair.Second) + 0.1));

    /// <summary>The loss, and how it moves with more neighbours.</summary>
    public Likelihood ScoreAndCompare(Hyperparameters prior)
    {
        Likelihood result = Score(prior);
        int more = Math.Min(2 * neighbors, data.Rows - 1);
        VecchiaLoss? finer =
            more > neighbors ? Sum(prior, prior.Noise + result.Jitter, more, gradient: false).Sums : null;
        result.LossChange =
            finer is null ? 0 : Likelihood.LossOf(finer.Quadratic, finer.LogDet, data.Rows) - result.Loss;
        return result;
    }

    public Likelihood Score(Hyperparameters prior)
    {
        KernelExpression kernel = Kernel(prior);
        (VecchiaLoss sums, double noise) = Sum(prior, prior.Noise, neighbors, gradient: true);
        double[] gradient = sums.Gradient;
        gradient[kernel.Parameters] *= noise == prior.Noise ? 1 : 0;
        double rounding = (MarginalLikelihood.Perturbation(neighbors + 1, kernel.Variance + noise) * sums.Condition)
            + MarginalLikelihood.Perturbation(data.Rows, Math.Abs(sums.LogDet) + sums.Quadratic);
        bool isExact = neighbors == data.Rows - 1 && noise == prior.Noise;
        double error = isExact ? rounding : double.PositiveInfinity;
        var result = new Likelihood(
            prior,
            data.Rows,
            new(sums.Quadratic, 0, gradient, Array.ConvertAll(gradient, _ => error)),
            new(sums.LogDet, error, [], []))
        {
            Method = GaussianProcessMethod.Vecchia,
            Neighbors = neighbors,
            Jitter = noise - prior.Noise,
        };
        result.Status = !(rounding / (2 * data.Rows) <= options.AllowedError(result.Loss)) ? Status.RoundingLimit
            : isExact ? Status.Converged
            : Status.Approximate;
        return MarginalLikelihood.Finite(result);
    }

    private KernelExpression Kernel(Hyperparameters prior) => data.Columns.Kernel(prior, data.Extent);

    private (VecchiaLoss Sums, double Noise) Sum(Hyperparameters prior, double noise, int count, bool gradient)
    {
        KernelExpression kernel = Kernel(prior);
        double[] residuals = data.Residuals(prior);
        return WithEnoughNoise(
            noise,
            kernel,
            raised => new VecchiaLoss(points, count, kernel, raised, residuals, gradient),
            sums => sums.LeastPivot);
    }
}
