namespace Ritz.Models;

/// <summary>How hyperparameters are learnt.</summary>
public sealed record FitOptions
{
    /// <summary>The kernel, and the hyperparameters to start from. A noise of 0 stays 0.</summary>
    public Hyperparameters Start { get; init; } = new();

    /// <summary>
    /// Whether to try shorter and longer length scales first, in short fits on a sample of the rows, and to start from
    /// the best if it is clearly better than <see cref="Start"/>. The default is true.
    /// </summary>
    public bool TryOtherStarts { get; init; } = true;

    /// <summary>The most updates; 0 keeps the hyperparameters as they are.</summary>
    public int Iterations { get; init; } = 100;

    /// <summary>
    /// Giving a rate chooses Adam, with that step in the logs of the hyperparameters, and Vecchia's approximation then
    /// does not lead the way.
    /// </summary>
    public double? LearningRate { get; init; }

    /// <summary>
    /// How each loss is computed. It carries the cancellation token. Unless a method is chosen,
    /// 50,000 rows or more take Vecchia's approximation as their model.
    /// </summary>
    public GaussianProcessOptions Solver { get; init; } = new();

    /// <summary>
    /// Held-out points, row-major and in the data's own units. They are only watched, and steer nothing.
    /// </summary>
    public ReadOnlyMemory<double> TestPoints { get; init; }

    /// <summary>A target for each of <see cref="TestPoints"/>.</summary>
    public ReadOnlyMemory<double> TestTargets { get; init; }

    /// <summary>Told of the start and of each update, on the caller's thread.</summary>
    public IProgress<FitStep>? Progress { get; init; }

    /// <summary>
    /// Told next of the hyperparameters, whenever their loss is the lowest so far. They are what a fit that is
    /// cancelled has to show.
    /// </summary>
    public IProgress<Hyperparameters>? BestSoFar { get; init; }
}

/// <summary>The state of a fit, in standardised units.</summary>
/// <param name="Iteration">The updates so far.</param>
/// <param name="Loss">The negative log marginal likelihood per row.</param>
/// <param name="Error">The error of the loss; infinite while it is Vecchia's.</param>
/// <param name="TestRmse">The root mean square error on the held-out points; null for Vecchia's steps.</param>
public readonly record struct FitStep(int Iteration, double Loss, double Error, double? TestRmse);

/// <summary>A trained model, and how its training went.</summary>
public sealed class FitResult
{
    internal FitResult(
        GaussianProcess model, Likelihood likelihood, double? testRmse, FitStep[] history, StopReason stopReason) =>
        (Model, Likelihood, TestRmse, History, StopReason) = (model, likelihood, testRmse, history, stopReason);

    /// <summary>The process with the last hyperparameters, conditioned on the training data.</summary>
    public GaussianProcess Model { get; }

    /// <summary>The loss there. Its gradient tells how far a minimum still is.</summary>
    public Likelihood Likelihood { get; }

    /// <summary>
    /// The model's root mean square error on the held-out points, in standardised units; null without any.
    /// </summary>
    public double? TestRmse { get; }

    /// <summary>False if the model is no better than predicting the mean of the targets everywhere.</summary>
    public bool BeatsMean { get; internal init; }

    /// <summary>The start, and each update.</summary>
    public IReadOnlyList<FitStep> History { get; }

    /// <summary>Why the optimiser stopped. Adam always uses all its updates.</summary>
    public StopReason StopReason { get; }

    /// <summary>That of the loss, or else that of the solve behind the exact process's means.</summary>
    internal Status Status => Likelihood.Converged && Model.Neighbors == 0 ? Model.Status : Likelihood.Status;
}
