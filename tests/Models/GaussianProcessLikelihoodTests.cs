using System.Text.Json;
using Ritz.Formats;
using Ritz.Tests;
using static Ritz.Models.Tests.GaussianProcessOracle;

namespace Ritz.Models.Tests;

public class GaussianProcessLikelihoodTests
{
    private static readonly GaussianProcessOptions Exact = new() { Method = GaussianProcessMethod.Exact };
    private static readonly GaussianProcessOptions Lanczos = new() { Method = GaussianProcessMethod.Lanczos };
    private static readonly Hyperparameters Prior =
        new() { LengthScales = [0.7, 1.9], OutputScale = 1.3, Noise = 0.2, Mean = 0.1 };

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    [Trait("Size", "Large")]
    public void TheReferencesAreMetExactlyAndWithinTheStatedErrors(int index)
    {
        JsonElement reference = SharedData.Reference("gaussianProcesses")[index];
        JsonElement gradient = reference.GetProperty("gradient");
        var table = Table.Read(
            SharedData.PathOf(reference.GetProperty("table").GetString()!),
            new() { MaxRows = reference.GetProperty("rows").GetInt32() });
        double[][] columns = [.. Enumerable.Range(0, 10).Select(table.GetNumbers)];
        var data = new TrainingData(
            [.. Enumerable.Range(0, 9 * table.RowCount).Select(i => columns[1 + (i % 9)][i / 9])], columns[0]);
        var prior = new Hyperparameters
        {
            Kernel = Enum.Parse<KernelFamily>(reference.GetProperty("kernel").GetString()!, ignoreCase: true),
            LengthScales = [Number(reference, "lengthscale")],
            OutputScale = Number(reference, "outputscale"),
            Noise = Number(reference, "noise"),
        };
        double[] expected =
        [
            Number(reference, "loss"), Number(reference, "logdet"),
            .. gradient.GetProperty("logLengthscales").EnumerateArray().Select(entry => entry.GetDouble()),
            Number(gradient, "logOutputscale"), Number(gradient, "logNoise"), Number(gradient, "mean"),
        ];
        Assert.All(
            Values(GaussianProcess.Score(data, prior, Exact)),
            (value, i) => Assert.Equal(expected[i], value, 1e-9 * Math.Min(1, Math.Abs(expected[i]))));
        Likelihood estimate = GaussianProcess.Score(data, prior, Lanczos);
        Assert.True(estimate.Converged);
        Assert.All(Values(estimate), (value, i) => Assert.Equal(expected[i], value, Errors(estimate)[i]));

        static double Number(JsonElement element, string name) => element.GetProperty(name).GetDouble();
    }

    [Theory]
    [InlineData(KernelFamily.Rbf, 1)]
    [InlineData(KernelFamily.Matern32, 7)]
    [InlineData(KernelFamily.Matern52, 131)]
    public void BothMethodsMatchTheDenseLossAndItsDifferences(KernelFamily kernel, int n)
    {
        double[] points = Random(2 * n, 1), targets = Random(n, 2);
        Hyperparameters prior = Prior with { Kernel = kernel };
        double[] expected =
        [
            Loss(prior, points, targets), Solve(Matrix(prior, points, 2)).LogDet,
            .. Gradient(prior, at => Loss(at, points, targets)),
        ];

        // With a probe for each row there is no sampling error.
        foreach (GaussianProcessOptions options in new[] { Exact, Lanczos with { Probes = n, Tolerance = 1e-9 } })
        {
            Likelihood result = GaussianProcess.Score(new(points, targets, standardize: false), prior, options);
            Assert.All(Values(result), (value, i) => Assert.Equal(expected[i], value, 1e-8));
            Assert.True(result.Converged);
        }
    }

    [Theory]
    [InlineData(240)]
    [InlineData(487)]
    public void ThreadsAndStorageChangeNoBit(int n)
    {
        var data = new TrainingData(Random(2 * n, 3), Random(n, 4));
        Assert.Equal(Run(Exact with { Threads = 1 }), Run(Exact with { Threads = 3 }));
        Assert.Equal(
            Run(Lanczos with { Threads = 1, Probes = 8 }),
            Run(Lanczos with { Threads = 3, Probes = 8, StorageBudget = 0 }));

        double[] Run(GaussianProcessOptions options) => Values(GaussianProcess.Score(data, Prior, options));
    }

    [Fact]
    public void TheErrorBarsHoldTheTruthAboutNineteenTimesInTwenty()
    {
        var data = new TrainingData(Random(2 * 240, 5), Random(240, 6));
        double[] truth = Values(GaussianProcess.Score(data, Prior, Exact));
        Likelihood[] runs =
        [
            .. Enumerable.Range(0, 60).Select(
                seed => GaussianProcess.Score(
                    data, Prior, Lanczos with { Seed = seed, Probes = 8, Tolerance = 1e-4, Threads = 1 })),
        ];
        Assert.All(
            truth[..^1],
            (value, i) => Assert.InRange(runs.Count(run => Near.Holds(value, Values(run)[i], Errors(run)[i])), 52, 60));
        Assert.InRange(runs.Count(run => Math.Abs(run.Loss - truth[0]) <= run.Error / 4), 10, 40);
    }

    [Fact]
    public void VanishingNoiseGivesTheDenseAnswerWithinItsErrorOrAnExplicitFailure()
    {
        var data = new TrainingData(
            [.. Enumerable.Range(0, 200).Select(i => i / 199.0)],
            [.. Enumerable.Range(0, 200).Select(i => Math.Sin(i / 50.0))],
            standardize: false);
        foreach (double noise in new[] { 1e-2, 1e-6, 1e-9, 1e-12, 1e-14, 1e-16, 0 })
        {
            foreach (GaussianProcessOptions options in new[] { Exact, Lanczos with { MaxSteps = 100, Probes = 8 } })
            {
                Likelihood? result = null;
                Exception? failure = Record.Exception(
                    () => result = GaussianProcess.Score(
                        data, new() { Kernel = KernelFamily.Rbf, LengthScales = [10], Noise = noise }, options));
                if (result is null)
                {
                    Assert.True(
                        noise < (options.Method == GaussianProcessMethod.Exact ? 1e-12 : 1e-6), failure!.Message);
                    Assert.Contains("noise", failure.Message);
                    continue;
                }

                Near.Absolute(ToeplitzLogDet((decimal)noise), result.LogDet, result.LogDetError);
                Assert.True(noise < 1e-6 || result.Converged);
                Assert.True(noise > 1e-14 || !result.Converged);
            }
        }
    }

    [Theory]
    [InlineData(GaussianProcessMethod.Exact, KernelFamily.Matern32)]
    [InlineData(GaussianProcessMethod.Lanczos, KernelFamily.Rbf)]
    public void ThreeEqualPointsHaveTheirClosedForm(GaussianProcessMethod method, KernelFamily kernel)
    {
        Likelihood result = GaussianProcess.Score(
            new([2, 2, 2], [1, 0, -1], standardize: false),
            new() { Kernel = kernel, Noise = 0.01 },
            new() { Method = method });
        Assert.Equal(-8.1084002932, result.LogDet, 1e-10);
        Assert.Equal(0, result.Gradient.LogLengthScales[0]);
    }

    [Fact]
    public void LimitsAreReported()
    {
        var data = new TrainingData(Random(2 * 300, 7), Random(300, 8));
        Assert.Equal(GaussianProcessMethod.Exact, GaussianProcess.Score(data, Prior).Method);
        Assert.Equal(
            Status.StepLimit, GaussianProcess.Score(data, Prior, Lanczos with { MaxSteps = 2, Probes = 16 }).Status);
        Assert.Equal(
            Status.ProbeLimit, GaussianProcess.Score(data, Prior, new() { Probes = 4, Tolerance = 1e-5 }).Status);
        Assert.Throws<InsufficientMemoryException>(
            () => GaussianProcess.Score(data, Prior, Exact with { MemoryBudget = 1000 }));
        Assert.Throws<OperationCanceledException>(
            () => GaussianProcess.Score(data, Prior, new() { CancellationToken = new(canceled: true) }));
    }

    [Fact]
    public void TheSolverTheAbsoluteToleranceAndTheSpectrumAreHonoured()
    {
        var data = new TrainingData(Random(2 * 200, 9), Random(200, 10));
        Likelihood Score(GaussianProcessOptions options) => GaussianProcess.Score(data, Prior, options);
        Assert.Equal(GaussianProcessMethod.Lanczos, Score(new() { Solver = Solver.Lanczos }).Method);
        Assert.Equal(GaussianProcessMethod.Exact, Score(new() { Solver = Solver.Direct, Probes = 8 }).Method);
        Assert.Throws<ArgumentException>(() => Score(Exact with { Solver = Solver.Lanczos }));

        GaussianProcessOptions few = Lanczos with { Probes = 8, Tolerance = 1e-6, PreconditionerRank = 4 };
        Assert.Equal(Status.ProbeLimit, Score(few).Status);
        Assert.Equal(Status.Converged, Score(few with { AbsoluteTolerance = 0.1 }).Status);

        // Points that lie far apart need no noise, once a floor for the spectrum is known.
        var apart =
            new TrainingData([.. Enumerable.Range(0, 200).Select(i => 3.0 * i)], data.Targets, standardize: false);
        var noiseless = new Hyperparameters { Noise = 0 };
        Assert.Throws<ArgumentException>(() => GaussianProcess.Score(apart, noiseless, Lanczos));
        Likelihood bounded = GaussianProcess.Score(apart, noiseless, Lanczos with { Spectrum = new(0.9, 1.1) });
        Assert.Equal(GaussianProcess.Score(apart, noiseless).Loss, bounded.Loss, bounded.Error);
        Assert.Throws<ArgumentException>(() => Score(Lanczos with { Spectrum = new(5, 6) }));
    }

    [Theory]
    [InlineData(2000, 0.3, null, true)]
    [InlineData(5000, 0.3, null, false)]
    [InlineData(5000, 0.3, 1e-3, true)]
    [InlineData(5000, 1e-3, null, true)]
    [InlineData(16_000, 1e-3, null, false)]
    [InlineData(16_000, 1e-8, null, false)]
    [InlineData(100_000, 0.0, null, true)]
    [InlineData(100_000, 1e-9, 1e-6, false)]
    public void ThePlanIsExactWhileThatFitsAndCostsLittleMore(
        int rows, double noise, double? tolerance, bool isExact) =>
        Assert.Equal(isExact, Plan.IsExact(rows, 0.8, noise, new() { Tolerance = tolerance, MemoryBudget = 1L << 33 }));

    private static double[] Values(Likelihood result) => [result.Loss, result.LogDet, .. result.Gradient.ToArray()];

    private static double[] Errors(Likelihood result) =>
        [result.Error, result.LogDetError, .. result.GradientError.ToArray()];

    /// <summary>
    /// Durbin's recursion in 28 digits, for RBF of length scale 10 on 200 equally spaced points in [0, 1].
    /// </summary>
    private static double ToeplitzLogDet(decimal noise)
    {
        decimal[] row =
        [
            .. Enumerable.Range(0, 200).Select(
                i => Enumerable.Range(1, 12)
                    .Reverse().Aggregate(1m, (sum, k) => 1 - (sum * i * i / (200m * 199 * 199 * k)))),
        ];
        decimal[] filter = [];
        decimal variance = 1 + noise;
        double logDet = Math.Log((double)variance);
        for (int k = 1; k < row.Length; k++)
        {
            decimal reflection = (row[k] - filter.Select((weight, j) => weight * row[k - 1 - j]).Sum()) / variance;
            filter = [.. filter.Zip(filter.Reverse(), (weight, mirror) => weight - (reflection * mirror)), reflection];
            variance *= 1 - (reflection * reflection);
            logDet += Math.Log((double)variance);
        }

        return logDet;
    }
}
