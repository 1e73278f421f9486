using MathNet.Numerics.Statistics;
using Ritz.Cli;
using Ritz.Kernels;
using Ritz.Models;
using Ritz.Paper.Rivals;
using Ritz.Traces;

namespace Ritz.Paper;

/// <summary>
/// The paper's appendix on Protein: Ritz's log-det gradient beside the solve-based one, from the same preconditioner
/// and probes.
/// </summary>
internal static class LogDetExperiment
{
    private const int Features = GaussianProcessTraining.Features, Steps = 40, Probes = 20, Rank = 15;

    private static readonly Method Lanczos = new("Ritz", (kernel, whitener, options) =>
    {
        TraceResult result = Spectral.LogDetWithGradient(
            kernel, options with { Preconditioner = new(whitener, whitener.LogDeterminant) });
        return new(result.Value, [.. result.Gradient]);
    });

    private static readonly Method SolveBased = new(
        "solve-based",
        (kernel, whitener, options) => SolveBasedLogDet.Of(kernel, whitener, Draw(kernel.Size, options), Steps));

    /// <summary>What becomes of the solves if their probes are Ritz's own, without the factor P^½.</summary>
    private static readonly Method Uncolored = new(
        "solve-based, probes from N(0, I)", (kernel, whitener, options) =>
            SolveBasedLogDet.Of(kernel, whitener, whitener.Times(Draw(kernel.Size, options)), Steps));

    private static Hyperparameters Start => GaussianProcessTraining.Start.PerFeature(Features);

    /// <summary>The paper's Table 3, over many seeds, since one draw of 20 probes says little.</summary>
    public static void FirstGradient(Lab lab)
    {
        (TrainingData data, _, _) = Split(lab);
        CheckTheRival(lab, data);
        Answer exact = Dense(data);
        Console.WriteLine($"\nBy Cholesky, log det K is {exact.Value:F2}.");
        using var kernel = new KernelMatrix(data.Points, Features, Start);
        var whitener = new LowRankWhitener(kernel, Start.Noise, Rank);
        int seeds = lab.Full ? 20 : 5;
        Method[] methods = [Lanczos, SolveBased, Uncolored];
        (double Value, double Gradient)[][] errors =
            [
                .. methods.Select(
                    method => Enumerable.Range(0, seeds).Select(
                        seed => method.Estimate(kernel, whitener, Options(seed)).ErrorsAgainst(exact)).ToArray()),
            ];

        static string Spread(IEnumerable<double> values) =>
            $"{values.Median():0.0e0} ({values.Min():0.0e0} to {values.Max():0.0e0})";
        Lab.Table(
            [
                $"n = {data.Rows}, median and range of {seeds} seeds",
                "Relative log-det error",
                "Relative gradient error",
            ],
            methods.Zip(errors, (method, e) => (string[])[method.Name, Spread(e.Select(error => error.Value)), Spread(e.Select(error => error.Gradient))]));
        Console.WriteLine($"\nRitz has the smaller gradient error for {errors[0].Zip(errors[1]).Count(pair => pair.First.Gradient < pair.Second.Gradient)} of {seeds} seeds.");
        lab.Check(
            errors[..2].All(e => e.Select(error => error.Gradient).Median() < 1 / Math.Sqrt(data.Rows)),
            "both gradients are within the noise of their probes");

        TraceOptions signs = Options(0) with { Distribution = ProbeDistribution.Rademacher };
        lab.Check(
            SolveBased.Estimate(kernel, whitener, signs).ErrorsAgainst(
                Lanczos.Estimate(
                    kernel, whitener, signs)).Value < 1e-9, "probes of equal length give both methods the same value");
    }

    /// <summary>The paper's training figure. Only the log-det term differs between the two runs.</summary>
    public static void Training(Lab lab)
    {
        (TrainingData data, double[] testPoints, double[] testTargets) = Split(lab);
        int updates = lab.Full ? 120 : 8;
        (Curve Loss, Curve Rmse)[] runs = [Train(Lanczos), Train(SolveBased)];
        Lab.Table(
            [$"{updates} updates on {data.Rows} rows", "Final loss", "Final test RMSE", "Least test RMSE"],
            runs.Select(run => (string[])[run.Loss.Name, $"{run.Loss.Y[^1]:F4}", $"{run.Rmse.Y[^1]:F4}", $"{run.Rmse.Y.Min():F4}"]));
        lab.Check(
            runs.All(run => run.Loss.Y[^1] < run.Loss.Y[0]) && Math.Abs(runs[0].Rmse.Y[^1] - runs[1].Rmse.Y[^1]) < 0.01,
            "both methods train, to the same test RMSE within 0.01");
        Chart.Write(
            lab.Plot("gp-rivals"),
            $"Protein, {data.Rows} training rows, by log-det gradient",
            "Adam update",
            new ChartPanel("estimated loss per row", false, runs[0].Loss, runs[1].Loss),
            new ChartPanel("test RMSE, standardised", false, runs[0].Rmse, runs[1].Rmse));

        (Curve, Curve) Train(Method method)
        {
            List<double> losses = [], errors = [];
            double Objective(ReadOnlySpan<double> x, Span<double> gradient)
            {
                var prior = Start with
                {
                    LengthScales = [.. x[..Features].ToArray().Select(Math.Exp)],
                    OutputScale = Math.Exp(x[^3]),
                    Noise = Math.Exp(x[^2]),
                    Mean = x[^1],
                };
                var model = GaussianProcess.Condition(
                    data, prior, new() { Method = GaussianProcessMethod.Lanczos, Tolerance = 0.1 });
                errors.Add(
                    model.Predict(testPoints, variances: false).RootMeanSquareError(testTargets) / model.TargetScale);
                losses.Add(Loss(data, model, method, seed: losses.Count, gradient));
                return losses[^1];
            }

            new Adam(Objective, 0.025) { Iterations = updates }.Run(
                [
                    .. Start.LengthScales.Select(length => Math.Log(length)),
                    Math.Log(Start.OutputScale),
                    Math.Log(Start.Noise),
                    0,
                ]);
            var loss = new Curve(method.Name, [.. losses.Select((_, update) => (double)update)], losses)
            {
                Dashed = method == SolveBased,
            };
            return (loss, loss with { Y = errors });
        }
    }

    /// <summary>
    /// The negative log marginal likelihood per row, and its gradient by the kernel's parameters and the mean.
    /// </summary>
    private static double Loss(TrainingData data, GaussianProcess model, Method method, int seed, Span<double> gradient)
    {
        using var kernel = new KernelMatrix(data.Points, Features, model.Hyperparameters);
        Answer logDet = method.Estimate(kernel, new(kernel, model.Hyperparameters.Noise, Rank), Options(seed));
        double[] fit = new double[kernel.ParameterCount];
        kernel.Contract(model.Weights, model.Weights, fit, 0);
        double[] sums =
            [.. logDet.Gradient.Zip(fit, (trace, quadratic) => trace - quadratic), -2 * model.Weights!.Sum()];
        Array.ConvertAll(sums, sum => sum / (2 * data.Rows)).CopyTo(gradient);
        double quadratic = Vectors.Dot<double>(data.Residuals(model.Hyperparameters), model.Weights);
        return ((quadratic + logDet.Value) / (2 * data.Rows)) + (Math.Log(2 * Math.PI) / 2);
    }

    /// <summary>
    /// The estimator has no sampling error if its probes are a whole basis, or if its preconditioner is K itself.
    /// </summary>
    private static void CheckTheRival(Lab lab, TrainingData all)
    {
        const int Rows = 60;
        var data = new TrainingData(all.Points.AsSpan(0, Rows * Features), all.Targets.AsSpan(0, Rows));
        using var kernel = new KernelMatrix(data.Points, Features, Start);
        double[] basis = [.. Enumerable.Range(0, Rows * Rows).Select(i => i % (Rows + 1) == 0 ? Math.Sqrt(Rows) : 0)];
        Answer byBasis = SolveBasedLogDet.Of(kernel, new(kernel, Start.Noise, Rank), basis, steps: 25);
        Answer byPreconditioner =
            SolveBasedLogDet.Of(kernel, new(kernel, Start.Noise, Rows), Draw(Rows, Options(0)), steps: 1);
        lab.Check(
            byBasis.Distance(Dense(data)) < 1e-9, "the solve-based estimate matches Cholesky with a basis for probes");
        lab.Check(
            byPreconditioner.Distance(Dense(data)) < 1e-9,
            "the solve-based estimate matches Cholesky with a preconditioner of full rank");
    }

    private static (TrainingData Data, double[] TestPoints, double[] TestTargets) Split(Lab lab)
    {
        (double[] points, double[] targets) = GaussianProcessTraining.Protein(lab.Full ? 4096 : 512);
        int split = targets.Length * 4 / 5;
        return (
            new(points.AsSpan(0, split * Features), targets.AsSpan(0, split)),
            points[(split * Features)..],
            targets[split..]);
    }

    private static Answer Dense(TrainingData data)
    {
        Term logDet = GaussianProcess.Score(data, Start, new() { Method = GaussianProcessMethod.Exact }).LogDetTerm;
        return new(logDet.Value, logDet.Gradient);
    }

    private static TraceOptions Options(int seed) =>
        new() { Steps = Steps, Probes = Probes, Distribution = ProbeDistribution.Gaussian, Seed = seed };

    /// <summary>The probes that Ritz draws for these options.</summary>
    private static double[] Draw(int size, TraceOptions options)
    {
        double[] probes = new double[size * Probes];
        ProbeGenerator.Fill(probes, size, Probes, 0, options);
        return probes;
    }

    private sealed record Method(string Name, Func<KernelMatrix, LowRankWhitener, TraceOptions, Answer> Estimate);
}
