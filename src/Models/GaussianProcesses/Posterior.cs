using Ritz.Kernels;

namespace Ritz.Models;

/// <summary>The ways to a prediction, in standardised units and without the prior's mean.</summary>
internal sealed class Posterior(GaussianProcess model, double[] points, GaussianProcessOptions options)
{
    /// <summary>The columns of variances that are solved for at a time.</summary>
    private const int ExactBatch = 4 * ModelSupport.TileSide;

    private const int LongBatch = 64 * ModelSupport.TileSide;

    /// <summary>A prediction is made only once, so it can afford more neighbours than a loss.</summary>
    private const int UsualNeighbors = 100;

    private readonly Hyperparameters prior = model.Hyperparameters;
    private readonly int features = model.Columns.Features.Length;
    private readonly KernelExpression kernel = model.Columns.Kernel(
        model.Hyperparameters, Math.Max(Columns.Extent(model.Points), Columns.Extent(points)));

    public double[] Means { get; private set; } = [];

    public double[] Variances { get; private set; } = [];

    public int Steps { get; private set; }

    public Status Status { get; private set; }

    /// <summary>K⁻¹·r, and whether it reached the tolerance.</summary>
    public static (double[] Weights, Status Status) Solve(
        KernelMatrix matrix, double[] residuals, GaussianProcessOptions options)
    {
        if (Plan.Factors(matrix.Size, 1, matrix.Covariance.Scale, matrix.Covariance.Noise, options))
        {
            double[] weights = [.. residuals];
            using Cholesky factor = matrix.Factor(options);
            factor.Solve(weights);
            return (weights, MarginalLikelihood.JudgeRounding(matrix, weights, options));
        }

        using var preconditioner = new KernelPreconditioner(matrix, options);
        Solution solution = preconditioner.Solve(residuals, options.SolveAccuracy);
        return (
            solution.Vectors,
            solution.Converged
                ? MarginalLikelihood.JudgeRounding(matrix, solution.Vectors, options)
                : Status.StepLimit);
    }

    /// <summary>By the method of the options, or else by the model's own.</summary>
    public void Compute(bool variances)
    {
        // A row is not its own neighbour, but it is one of a new point.
        int own = model.Neighbors == model.Rows - 1 ? model.Rows : model.Neighbors;
        GaussianProcessOptions nearest =
            options with { Neighbors = options.Neighbors ?? Math.Max(UsualNeighbors, own) };
        if (model.Neighbors > 0 && options.ChosenMethod == GaussianProcessMethod.Auto)
        {
            nearest = nearest with { Method = GaussianProcessMethod.Vecchia };
        }

        if (nearest.IsVecchia(model.Rows))
        {
            FromNeighbors(nearest.NeighborsAmong(model.Rows), variances);
        }
        else
        {
            FromAllRows(variances);
        }
    }

    private KernelMatrix Matrix(long storageBudget) => new(model.Points, features, kernel, prior.Noise, storageBudget);

    private void FromNeighbors(int neighbors, bool variances)
    {
        double[] residuals = model.Residuals ?? new double[model.Rows];
        if (model.Weights is double[] weights)
        {
            using KernelMatrix matrix = Matrix(storageBudget: 0);
            matrix.Multiply(weights, residuals, threads: options.Threads);
        }

        var rows = new Neighborhoods(model.Points, kernel.Metric(features), options.Threads, options.CancellationToken);
        var kriging =
            new Kriging(rows, neighbors, kernel, prior.Noise, VecchiaModel.LeastNoise * kernel.Variance, residuals);
        (double[] Means, double[] Variances)[] parts = InBatches(LongBatch, kriging.At);
        Means = [.. parts.SelectMany(part => part.Means)];
        Variances = variances ? [.. parts.SelectMany(part => part.Variances)] : [];
        Status = !Array.TrueForAll(Means, double.IsFinite) ? throw MarginalLikelihood.NotPositiveDefinite()
            : model.Status is not (Status.Converged or Status.Approximate) ? model.Status
            : neighbors < model.Rows || kriging.RaisedNoise ? Status.Approximate
            : Status.Converged;
    }

    private void FromAllRows(bool variances)
    {
        using KernelMatrix matrix = Matrix(options.StorageBudget);
        (double[] weights, Status) =
            model.Weights is null ? Solve(matrix, model.Residuals!, options) : (model.Weights, model.Status);
        Means = WithColumns(matrix, LongBatch, cross => cross.Weigh(weights, options.Threads));
        Variances = variances ? Array.ConvertAll(Explained(matrix), part => Math.Max(kernel.Variance - part, 0)) : [];
    }

    /// <summary>
    /// k*ᵀK⁻¹k* for each point. Conjugate gradients approach it from below, so they never understate a variance.
    /// </summary>
    private double[] Explained(KernelMatrix matrix)
    {
        double[] block = [];
        double[] Filled(CrossCovariance cross)
        {
            Array.Resize(ref block, checked(model.Rows * cross.Count));
            cross.Fill(block, options.Threads);
            return block;
        }

        if (Plan.Factors(model.Rows, points.Length / features, kernel.Variance, prior.Noise, options))
        {
            using Cholesky factor = matrix.Factor(options);
            return WithColumns(matrix, ExactBatch, cross =>
            {
                factor.SolveRoot(Filled(cross));
                return ModelSupport.ColumnDots(block, block, cross.Count);
            });
        }

        // The error of an energy is the square of its solve's.
        using var preconditioner = new KernelPreconditioner(matrix, options with { Progress = null });
        double tolerance = Math.Sqrt(options.SolveAccuracy * Math.Min(1, preconditioner.Floor / kernel.Variance));
        return WithColumns(matrix, ModelSupport.TileSide, cross =>
        {
            Solution solution = preconditioner.Solve(Filled(cross), tolerance);
            (Steps, Status) = (Math.Max(Steps, solution.Steps), solution.Converged ? Status : Status.StepLimit);
            return solution.Energies;
        });
    }

    private double[] WithColumns(KernelMatrix matrix, int batch, Func<CrossCovariance, double[]> compute) =>
        [.. InBatches(batch, some => compute(new(matrix.Covariance, matrix.Place(some)))).SelectMany(part => part)];

    private T[] InBatches<T>(int batch, Func<double[], T> compute) =>
    [
        .. points.Chunk(batch * features).Select((some, index) =>
        {
            options.CancellationToken.ThrowIfCancellationRequested();
            options.Progress?.Report(new(0, index * batch, double.PositiveInfinity));
            return compute(some);
        }),
    ];
}
