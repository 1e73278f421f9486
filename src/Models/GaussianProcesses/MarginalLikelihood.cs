using Ritz.Kernels;

namespace Ritz.Models;

/// <summary>The two ways to the loss and its gradient. With α = K⁻¹r, 2n·∂loss = tr(K⁻¹·∂K) − αᵀ·∂K·α.</summary>
internal static class MarginalLikelihood
{
    private const double Roundoff = 1.1102230246251565e-16;

    /// <summary>The parts of the tolerance that go to the solve, and to the log determinant.</summary>
    private const double SolveShare = 0.1, LogDetShare = 0.8;

    public static Likelihood Of(TrainingData data, Hyperparameters prior, GaussianProcessOptions options)
    {
        using KernelMatrix matrix = data.Matrix(prior, options.StorageBudget);
        options.CheckSpectrum(matrix.Covariance.Scale + prior.Noise);
        Likelihood result = Finite(Plan.IsExact(data.Rows, matrix.Covariance.Scale, prior.Noise, options)
            ? Exact(matrix, data, prior, options)
            : Estimate(matrix, data, prior, options));
        if (result.Converged && !(result.Error <= options.AllowedError(result.Loss)))
        {
            result.Status = Status.RoundingLimit;
        }

        return result;
    }

    public static Likelihood Finite(Likelihood result) =>
        double.IsFinite(result.Loss) && result.Gradient.ToArray().All(double.IsFinite)
            ? result
            : throw NotPositiveDefinite();

    public static ArithmeticException NotPositiveDefinite() => new(
        "The kernel matrix is not positive definite to rounding: some points are too alike for this noise. "
        + "Raise the noise, or shorten the length scales.");

    /// <summary>
    /// The 2-norm of the change in a matrix that rounding amounts to: n² errors of a few units each, with random signs.
    /// </summary>
    public static double Perturbation(int size, double diagonal) => 8 * Math.Sqrt(size) * Roundoff * diagonal;

    /// <summary>
    /// Whether what rounding leaves of r − K·α, which is the error of the means at the training points, is within the
    /// tolerance.
    /// </summary>
    public static Status JudgeRounding(KernelMatrix matrix, double[] weights, GaussianProcessOptions options)
    {
        double error = Perturbation(matrix) * Vectors.Norm<double>(weights);
        double prior = Math.Sqrt(matrix.Size * (matrix.Covariance.Scale + matrix.Covariance.Noise));
        return !double.IsFinite(error) ? throw NotPositiveDefinite()
            : error <= options.Accuracy * prior ? Status.Converged
            : Status.RoundingLimit;
    }

    private static Likelihood Exact(
        KernelMatrix matrix, TrainingData data, Hyperparameters prior, GaussianProcessOptions options)
    {
        double[] residuals = data.Residuals(prior);
        using Cholesky factor = matrix.Factor(options, withInverse: true);
        double[] weights = [.. residuals], gradient = factor.LogDetGradient(options.ForFactor());
        factor.Solve(weights);
        double logDet = factor.LogDet, relative = Perturbation(matrix) * factor.Variances().Sum();
        double rounding = relative + (Math.Sqrt(matrix.Size) * Roundoff * Math.Abs(logDet));
        Term quadratic = Quadratic(matrix, weights, Vectors.Dot<double>(residuals, weights), 0, options);
        return new(
            prior,
            data.Rows,
            WithTrend(quadratic, data, weights, relative * Vectors.Norm<double>(weights)),
            new(logDet, rounding, gradient, Repeated(rounding, matrix)))
        {
            Weights = weights,
            Method = GaussianProcessMethod.Exact,
        };
    }

    private static Likelihood Estimate(
        KernelMatrix matrix, TrainingData data, Hyperparameters prior, GaussianProcessOptions options)
    {
        double[] residuals = data.Residuals(prior);
        using var preconditioner = new KernelPreconditioner(matrix, options);
        Solution solution = preconditioner.Solve(residuals, Math.Max(SolveShare * options.Accuracy, 1e-13));
        TraceResult trace = preconditioner.LogDet(2 * matrix.Size * LogDetShare * options.AllowedError(0));
        double rounding = Perturbation(matrix) * matrix.Size / preconditioner.Floor;
        double unseen = rounding + preconditioner.Remainder, solveError = solution.Results[0].Error;
        double[] errors = [.. trace.GradientErrors.ToArray().Select(error => error + unseen)];
        var logDet = new Term(trace.Value, trace.Error + unseen, [.. trace.Gradient], errors);
        Term quadratic = Quadratic(matrix, solution.Vectors, solution.Energies[0], solveError * solveError, options);

        // |1ᵀe| ≤ ‖1‖·‖e‖ ≤ √(n/floor)·‖e‖_K, for the solve's error e.
        double sumError = (Math.Sqrt(matrix.Size / preconditioner.Floor) * solveError)
            + (rounding * Vectors.Norm<double>(solution.Vectors));
        return new(prior, data.Rows, WithTrend(quadratic, data, solution.Vectors, sumError), logDet)
        {
            Weights = solution.Vectors,
            Method = GaussianProcessMethod.Lanczos,
            Steps = trace.Steps,
            Probes = trace.Probes,
            SolverSteps = solution.Steps,
            Neighbors = preconditioner.Neighbors,
            Status = solution.Converged ? trace.Status : Status.StepLimit,
        };
    }

    /// <summary>rᵀK⁻¹r, from an α whose error e has eᵀKe ≤ <paramref name="squaredError"/>.</summary>
    private static Term Quadratic(
        KernelMatrix matrix, double[] weights, double energy, double squaredError, GaussianProcessOptions options)
    {
        options.CancellationToken.ThrowIfCancellationRequested();
        double[] gradient =
        [
            .. CovarianceGradient.Of(matrix.Covariance, weights, weights, 1, 1, options.Threads)
            .Select(derivative => -derivative),
        ];
        double rounding = Perturbation(matrix) * Vectors.Dot<double>(weights, weights);

        // |eᵀ·∂K·α| ≤ ‖e‖_K·‖α‖_K for the two variances, as ∂K ⪯ K. For a length scale that is an estimate.
        return new(
            energy,
            squaredError + rounding,
            gradient,
            Repeated((2 * Math.Sqrt(squaredError * Math.Abs(energy))) + squaredError + rounding, matrix));
    }

    /// <summary>Adds the derivatives −2·xᵀα by the mean and by its slopes, given the error of 1ᵀα.</summary>
    private static Term WithTrend(Term quadratic, TrainingData data, double[] weights, double sumError)
    {
        double[] sums = new double[data.FeatureCount], squares = new double[sums.Length];
        for (int i = 0; i < data.Points.Length; i++)
        {
            sums[i % sums.Length] -= 2 * data.Points[i] * weights[i / sums.Length];
            squares[i % sums.Length] += data.Points[i] * data.Points[i] / data.Rows;
        }

        return quadratic with
        {
            Gradient = [.. quadratic.Gradient, -2 * weights.Sum(), .. sums],
            GradientErrors =
                [.. quadratic.GradientErrors, .. squares.Prepend(1).Select(square => 2 * sumError * Math.Sqrt(square))],
        };
    }

    private static double Perturbation(KernelMatrix matrix) =>
        Perturbation(matrix.Size, matrix.Covariance.Scale + matrix.Covariance.Noise);

    private static double[] Repeated(double error, KernelMatrix matrix) =>
        [.. Enumerable.Repeat(error, matrix.ParameterCount)];
}
