namespace Ritz.Models;

/// <summary>
/// One fit. The optimiser moves the logs of the length scales, of the output scales and of the noise above its floor,
/// the mean and its slopes, all counted from the start.
/// </summary>
internal sealed class Trainer
{
    /// <summary>Of the starting output scale. Noise-free data would otherwise drive the matrix singular.</summary>
    private const double NoiseFloor = 1e-6;

    private const double DefaultRate = 0.1, FlatGradient = 1e-5;

    /// <summary>The updates before neighbours are first chosen again. Each later round has twice as many.</summary>
    private const int FirstRound = 10;

    /// <summary>The change in the ratios of the length scales that calls for new neighbours.</summary>
    private const double Reshaped = 0.15;

    /// <summary>Of the tolerance: a step of the Lanczos method that would gain less is not worth taking.</summary>
    private const double LeastGain = 2e-3;

    private readonly TrainingData data;
    private readonly FitOptions options;
    private readonly GaussianProcessOptions solver;
    private readonly List<FitStep> history = [];
    private readonly List<(double[] S, double[] Y)> curvature = [];
    private readonly double floor;
    private Hyperparameters start;
    private Likelihood? latest, accepted, best;

    public Trainer(TrainingData data, Hyperparameters start, FitOptions options)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(options.Iterations, nameof(options.Iterations));
        if (options.LearningRate is not (null or (> 0 and < double.PositiveInfinity)))
        {
            throw new ArgumentException("The learning rate must be positive and finite.");
        }

        if (!options.TestPoints.IsEmpty || !options.TestTargets.IsEmpty)
        {
            TrainingData.CountFeatures(options.TestPoints.Span, options.TestTargets.Span, data.FeatureCount);
        }

        (this.data, this.start, this.options) = (data, start, options);
        solver = Plan.ForFit(data.Rows, GaussianProcessOptions.Checked(options.Solver));
        floor = Math.Min(NoiseFloor * start.OutputScale, start.Noise / 2);
    }

    private bool StaysWithVecchia => solver.IsVecchia(data.Rows - 1);

    /// <summary>Whether Vecchia's loss leads the way to the minimum of the exact one.</summary>
    private bool IsGuided => options is { LearningRate: null, Iterations: > 1 } && Plan.IsGuided(data.Rows, solver);

    private int UpdatesLeft => options.Iterations - Math.Max(history.Count - 1, 0);

    private int NoiseIndex => start.Kernels.Sum(term => term.LengthScales.Count + 1);

    public FitResult Run() => Run(options is { TryOtherStarts: true, Iterations: > 0 }
        ? StartSearch.Choose(data, start, options, StaysWithVecchia || IsGuided
            ? prior => new VecchiaModel(data, prior, solver).Score(prior)
            : prior => GaussianProcess.Score(data, prior, solver))
        : start);

    /// <summary>Starts somewhere else, with the same floor under the noise.</summary>
    public FitResult Run(Hyperparameters from)
    {
        start = from;
        double[] x = new double[NoiseIndex + 2 + start.Slopes.Count];
        Minimum minimum = StaysWithVecchia ? FollowVecchia(x, spare: 0).Minimum
            : IsGuided ? Guided(x)
            : Descend(Exact, x, UpdatesLeft, isSmooth: IsExact(start));
        var model = GaussianProcess.Condition(data, At(minimum.Last.X), solver);
        Likelihood last = StaysWithVecchia ? GaussianProcess.Score(data, model.Hyperparameters, solver) : accepted!;
        double? testRmse = TestRmse(model);
        return new(model, last, testRmse, [.. history], minimum.Reason)
        {
            BeatsMean = MeanBaseline.IsBeaten(data, last, options.TestTargets.ToArray(), testRmse),
        };
    }

    /// <summary>Minimises Vecchia's loss, with new neighbours whenever the length scales have changed shape.</summary>
    private (Minimum Minimum, VecchiaModel Model) FollowVecchia(double[] x, int spare)
    {
        var model = new VecchiaModel(data, At(x), solver);
        bool keepsShape =
            data.FeatureCount == 1 || (start.Isotropic && start.Kernels.All(term => term.Features is null));
        for (int round = keepsShape ? options.Iterations : FirstRound; ; round *= 2)
        {
            Minimum minimum = Descend(model.Score, x, Math.Min(round, UpdatesLeft - spare), isSmooth: true);
            x = minimum.Last.X;
            bool suits = model.Suits(At(x), Reshaped);
            if (UpdatesLeft <= spare || (suits && minimum.Reason != StopReason.IterationLimit))
            {
                return (minimum, model);
            }

            (model, best) = suits ? (model, best) : (new(data, At(x), solver), null);
        }
    }

    private Minimum Guided(double[] origin)
    {
        (Minimum near, VecchiaModel guide) = FollowVecchia(origin, spare: Math.Max(options.Iterations / 4, 1));
        best = null;
        return IsExact(At(near.Last.X))
            ? Descend(Exact, near.Last.X, UpdatesLeft, isSmooth: true)
            : new DefectCorrection(ObjectiveOf(Exact), ObjectiveOf(guide.Score), curvature)
            {
                Iterations = UpdatesLeft,
                OnIterate = Record,
                LeastGain = LeastGain * solver.AllowedError(0),
                GradientErrors = () => Chained(accepted!.GradientError, 1),
            }.Run(near.Last.X);
    }

    private Minimum Descend(Func<Hyperparameters, Likelihood> score, double[] x, int updates, bool isSmooth)
    {
        Minimizer minimizer = isSmooth && options.LearningRate is null
            ? new Lbfgs(ObjectiveOf(score), curvature)
            {
                Iterations = updates,
                OnIterate = Record,
                GradientTolerance = FlatGradient,
                StepTolerance = FlatGradient,
            }
            : new Adam(ObjectiveOf(score, retreats: false), options.LearningRate ?? DefaultRate)
            {
                Iterations = updates,
                OnIterate = Record,
            };
        return minimizer.Run(x);
    }

    /// <summary>
    /// Adam averages over new probes. A guided fit keeps its own, so that its gradients can be compared.
    /// </summary>
    private Likelihood Exact(Hyperparameters prior) => GaussianProcess.Score(
        data, prior, IsGuided ? solver : solver with { Seed = unchecked(solver.Seed + history.Count) });

    private bool IsExact(Hyperparameters prior) =>
        Plan.IsExact(data.Rows, data.Columns.Kernel(prior, data.Extent).Variance, prior.Noise, solver);

    private Hyperparameters At(double[] x)
    {
        int at = 0;
        KernelTerm[] kernels = Array.ConvertAll(start.Kernels, term => term with
        {
            LengthScales = [.. term.LengthScales.Select(length => length * Math.Exp(x[at++]))],
            OutputScale = term.OutputScale * Math.Exp(x[at++]),
        });
        return start.WithKernels(kernels) with
        {
            Noise = x[at] == 0 ? start.Noise : floor + ((start.Noise - floor) * Math.Exp(x[at])),
            Mean = start.Mean + x[at + 1],
            Slopes = [.. start.Slopes.Select((slope, p) => slope + x[at + 2 + p])],
        };
    }

    /// <summary>
    /// Derivatives by what the optimiser moves, given the share of the noise that is above its floor.
    /// </summary>
    private double[] Chained(LossGradient gradient, double share) => (gradient with
    {
        Terms =
            [.. gradient.Terms.Zip(start.Terms, (by, term) => term.Multiplies ? by with { LogOutputScale = 0 } : by)],
        LogNoise = share * gradient.LogNoise,
    }).ToArray();

    private Objective ObjectiveOf(Func<Hyperparameters, Likelihood> score, bool retreats = true)
    {
        bool hasBegun = false;
        return (x, gradient) =>
        {
            Hyperparameters prior = At(x.ToArray());
            try
            {
                (latest, hasBegun) = (score(prior), true);
            }
            catch (Exception failure) when (hasBegun && failure is ArithmeticException or ArgumentException)
            {
                return retreats ? double.NaN : throw new ArithmeticException(
                    $"Training went astray at update {history.Count}; lower the learning rate. {failure.Message}",
                    failure);
            }

            Chained(latest.Gradient, prior.Noise > 0 ? 1 - (floor / prior.Noise) : 0).CopyTo(gradient);
            return latest.Loss;
        };
    }

    /// <summary>A new stage starts where the last one ended, so its first step takes that one's place.</summary>
    private void Record(int iteration, Iterate at)
    {
        (accepted, Hyperparameters prior) = (latest!, At(at.X));
        if (iteration == 0 && history.Count > 0)
        {
            history.RemoveAt(history.Count - 1);
        }

        double? testRmse = accepted.Weights is null
            ? null
            : TestRmse(new(data.Columns, prior, data.Points, accepted.Status) { Weights = accepted.Weights });
        history.Add(new(history.Count, accepted.Loss, accepted.Error, testRmse));
        options.Progress?.Report(history[^1]);
        if (!(accepted.Loss >= best?.Loss))
        {
            best = accepted;
            options.BestSoFar?.Report(prior);
        }
    }

    private double? TestRmse(GaussianProcess model) => options.TestTargets.IsEmpty
        ? null
        : model.Predict(options.TestPoints.Span, variances: false, solver with { Progress = null, Neighbors = null })
            .RootMeanSquareError(options.TestTargets.Span) / model.TargetScale;
}
