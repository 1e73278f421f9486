namespace Ritz.Models;

/// <summary>
/// Gaussian-process regression: a prior conditioned on training data. It is immutable and thread-safe.
/// </summary>
/// <remarks>
/// Bad input throws an <see cref="ArgumentException"/>; a kernel matrix that is singular to rounding, an
/// <see cref="ArithmeticException"/>; and a method that cannot fit the memory budget, an
/// <see cref="InsufficientMemoryException"/>. Missing the tolerance throws nothing: check the result's status.
/// </remarks>
public sealed class GaussianProcess
{
    internal GaussianProcess(Columns columns, Hyperparameters prior, double[] points, Status status) =>
        (Columns, Hyperparameters, Points, Status) = (columns, prior, points, status);

    /// <summary>
    /// The prior, in standardised units, with a length scale for each feature unless it is isotropic.
    /// </summary>
    public Hyperparameters Hyperparameters { get; }

    /// <summary>The features' names, in the order that <see cref="Predict"/> expects.</summary>
    public IReadOnlyList<string> FeatureNames => [.. Columns.Features.Select(column => column.Name)];

    /// <summary>The target's name.</summary>
    public string TargetName => Columns.Target.Name;

    /// <summary>The deviation of the training targets, which is one standardised unit.</summary>
    public double TargetScale => Columns.Target.Scale;

    /// <summary>The number of training rows.</summary>
    public int Rows => Points.Length / Columns.Features.Length;

    /// <summary>The neighbours of a row if the model is Vecchia's approximation, and 0 for the exact process.</summary>
    public int Neighbors { get; internal init; }

    /// <summary>Whether the solve behind the predictive means reached its tolerance.</summary>
    public Status Status { get; }

    internal Columns Columns { get; }

    /// <summary>The standardised training points.</summary>
    internal double[] Points { get; }

    /// <summary>K⁻¹·(y − mean), which the exact process holds.</summary>
    internal double[]? Weights { get; init; }

    /// <summary>y − mean, which Vecchia's approximation holds instead.</summary>
    internal double[]? Residuals { get; init; }

    /// <summary>
    /// The loss and its gradient, with their errors. There is a derivative for each feature's length scale.
    /// </summary>
    public static Likelihood Score(
        TrainingData data, Hyperparameters hyperparameters, GaussianProcessOptions? options = null)
    {
        Hyperparameters prior = Prior(data, hyperparameters);
        options = GaussianProcessOptions.Checked(options);
        return options.IsVecchia(data.Rows - 1)
            ? new VecchiaModel(data, prior, options).ScoreAndCompare(prior)
            : MarginalLikelihood.Of(data, prior, options);
    }

    /// <summary>Learns the hyperparameters by minimising the loss, and conditions on the data with them.</summary>
    public static FitResult Fit(TrainingData data, FitOptions? options = null)
    {
        options ??= new();
        return new Trainer(data, Prior(data, options.Start), options).Run();
    }

    /// <summary>Conditions on the data with the hyperparameters as they are.</summary>
    public static GaussianProcess Condition(
        TrainingData data, Hyperparameters hyperparameters, GaussianProcessOptions? options = null)
    {
        Hyperparameters prior = Prior(data, hyperparameters);
        options = GaussianProcessOptions.Checked(options);
        double[] residuals = data.Residuals(prior);
        if (options.IsVecchia(data.Rows - 1))
        {
            return new(data.Columns, prior, data.Points, Status.Approximate)
            {
                Residuals = residuals,
                Neighbors = Math.Max(options.NeighborsAmong(data.Rows - 1), 1),
            };
        }

        using KernelMatrix matrix = data.Matrix(prior, options.StorageBudget);
        (double[] weights, Status status) = Posterior.Solve(matrix, residuals, options);
        return new(data.Columns, prior, data.Points, status) { Weights = weights };
    }

    /// <summary>Reads what <see cref="Save"/> wrote, in this release or any earlier one. It may be gzipped.</summary>
    /// <exception cref="InvalidDataException">It is not a model, is damaged, or comes from a later release.</exception>
    public static GaussianProcess Load(Stream stream) =>
        ModelFile.Read(stream ?? throw new ArgumentNullException(nameof(stream)));

    /// <summary>Writes the model as JSON, with a format version and a checksum. It holds the training points.</summary>
    public void Save(Stream stream) => ModelFile.Write(this, stream ?? throw new ArgumentNullException(nameof(stream)));

    /// <summary>Predicts at row-major points. They, and the results, are in the data's own units.</summary>
    /// <param name="points">A row of features for each point.</param>
    /// <param name="variances">
    /// Whether to find variances too. For the exact process a mean costs O(n), and a variance O(n²) or more.
    /// </param>
    /// <param name="options">
    /// By default the model's own method is used. Progress counts the points done as probes.
    /// </param>
    public Prediction Predict(
        ReadOnlySpan<double> points, bool variances = true, GaussianProcessOptions? options = null)
    {
        options = GaussianProcessOptions.Checked(options);
        double[] standardized = Columns.Standardize(points);
        var posterior = new Posterior(this, standardized, options);
        posterior.Compute(variances);
        (Column target, int features) = (Columns.Target, Columns.Features.Length);
        double Mean(double part, int row) =>
            target.Center + (target.Scale * (Hyperparameters.MeanAt(standardized.AsSpan(row * features)) + part));
        return new(
            [.. posterior.Means.Select(Mean)],
            Array.ConvertAll(posterior.Variances, variance => target.Scale * target.Scale * variance),
            target.Scale * target.Scale * Hyperparameters.Noise,
            posterior.Steps,
            posterior.Status);
    }

    private static Hyperparameters Prior(TrainingData data, Hyperparameters hyperparameters)
    {
        ArgumentNullException.ThrowIfNull(data);
        ArgumentNullException.ThrowIfNull(hyperparameters);
        return hyperparameters.PerFeature(data.FeatureCount);
    }
}
