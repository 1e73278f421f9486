using System.IO.Compression;
using System.Text;
using static Ritz.Models.Tests.GaussianProcessOracle;

namespace Ritz.Models.Tests;

public class GaussianProcessModelTests
{
    /// <summary>A file of format version 1, which must open for ever.</summary>
    private const string VersionOne = """
        {"format": "ritz-gaussian-process", "version": 1, "kernel": "rbf", "lengthscales": [2], "outputscale": 1, "noise": 0.5, "mean": 0.25, "status": "Converged",
         "target": {"name": "y", "center": 10, "scale": 3}, "features": [{"name": "x", "center": 1, "scale": 4}],
         "points": [-1, 1], "weights": [0.5, -0.125], "checksum": "8d88652f"}
        """;

    private static readonly Hyperparameters Prior =
        new() { Kernel = KernelFamily.Matern52, LengthScales = [0.7, 1.9], OutputScale = 1.3, Noise = 0.2, Mean = 0.1 };

    [Theory]
    [InlineData(GaussianProcessMethod.Exact, 1e-11)]
    [InlineData(GaussianProcessMethod.Lanczos, 2e-5)]
    public void PredictionsMatchTheDensePosterior(GaussianProcessMethod method, double tolerance)
    {
        double[] points = Random(2 * 250, 1), targets = Random(250, 2), others = Random(2 * 123, 3);
        double[][] columns =
        [
            .. others.Chunk(2).Select(other => points.Chunk(2).Select(point => Kernel(Prior, point, other)).ToArray()),
        ];
        double[][] solved = Solve(Matrix(Prior, points, 2), columns).Solutions;
        var options = new GaussianProcessOptions { Method = method };
        Prediction prediction = GaussianProcess.Condition(new(points, targets, standardize: false), Prior, options)
            .Predict(others, options: options);
        Assert.True(prediction.Converged);
        Assert.Equal((123, 123), (prediction.Means.Count, prediction.Variances.Count));
        Assert.All(
            prediction.Means,
            (mean, i) =>
                Assert.Equal(0.1 + Dot(solved[i], [.. targets.Select(target => target - 0.1)]), mean, tolerance));
        Assert.All(
            prediction.Variances,
            (variance, i) => Assert.InRange(variance - (1.3 - Dot(solved[i], columns[i])), -1e-11, tolerance));
    }

    [Fact]
    public void PredictionsFollowTheUnitsOfTheData()
    {
        double[] points = Random(2 * 40, 4), targets = Random(40, 5);
        double[] moved = [.. points.Select((x, i) => i % 2 == 0 ? 1e4 + x : 1e-200 * x)];
        Prediction plain = GaussianProcess.Condition(new(points, targets), Prior).Predict(points.AsSpan(0, 2));
        Prediction scaled = GaussianProcess.Condition(new(moved, [.. targets.Select(y => 7 + (100 * y))]), Prior)
            .Predict(moved.AsSpan(0, 2));
        Assert.Equal(7 + (100 * plain.Means[0]), scaled.Means[0], 1e-8);
        Assert.Equal(1e4 * (plain.Variances[0] + plain.Noise), scaled.Variances[0] + scaled.Noise, 1e-6);
    }

    [Fact]
    public void TrainingFindsTheNoiseAndTheIrrelevantFeatureByEitherMethod()
    {
        // The noise is uniform on ±0.2, so its variance is 0.04/3.
        double[] points = Random(2 * 300, 6);
        double[] targets = [.. Random(300, 7).Select((noise, i) => Math.Sin(2 * points[2 * i]) + (0.1 * noise))];
        var data = new TrainingData(points.AsSpan(0, 400), targets.AsSpan(0, 200));
        var options = new FitOptions { TestPoints = points.AsMemory(400), TestTargets = targets.AsMemory(200) };
        FitResult exact = GaussianProcess.Fit(data, options);
        FitResult lanczos = GaussianProcess.Fit(data, options with { Iterations = 60, Solver = new() { Probes = 8 } });
        Assert.Equal(StopReason.Converged, exact.StopReason);
        Assert.All(exact.Likelihood.Gradient.ToArray(), derivative => Assert.Equal(0, derivative, 1e-4));
        Assert.Equal((GaussianProcessMethod.Lanczos, 61), (lanczos.Likelihood.Method, lanczos.History.Count));
        Assert.Equal(exact.TestRmse!.Value, lanczos.TestRmse!.Value, 0.01);
        Assert.All([exact.Model, lanczos.Model], model =>
        {
            Assert.Equal(0.04 / 3, model.Hyperparameters.Noise * model.TargetScale * model.TargetScale, 0.004);
            Assert.True(model.Hyperparameters.LengthScales[1] > 10 * model.Hyperparameters.LengthScales[0]);
        });
    }

    [Fact]
    public void NoiseFreeDataAreInterpolated()
    {
        double[] points = Random(60, 8);
        FitResult fit = GaussianProcess.Fit(
            new(points, [.. points.Select(Math.Sin)]), new() { Start = new() { Kernel = KernelFamily.Rbf } });
        Assert.Equal(Math.Sin(0.123), fit.Model.Predict([0.123]).Means[0], 1e-3);
    }

    [Fact]
    public void AFitStopsAtTheUpdateAfterItIsCancelled()
    {
        using var source = new CancellationTokenSource();
        var watcher = new Canceller(source);
        var options = new FitOptions { Progress = watcher, Solver = new() { CancellationToken = source.Token } };
        Assert.Throws<OperationCanceledException>(
            () => GaussianProcess.Fit(new(Random(60, 9), Random(30, 10)), options));
        Assert.Equal([0, 1, 2], watcher.Seen);
    }

    [Fact]
    public void BadDataAreNamed()
    {
        Assert.Contains(
            "'depth' is constant: it is 0.1",
            Message(() => new([1, 0.1, 2, 0.1, 3, 0.1], [1, 2, 4], ["width", "depth"])));
        Assert.Contains("'1' is constant: it is 0.3 ", Message(() => new([0.1 + 0.2, 0.3, 0.3], [1, 2, 4])));
        Assert.Contains("'price' is constant", Message(() => new([1, 2], [3, 3], targetName: "price")));
        Assert.Contains("5 numbers do not make a row", Message(() => new([1, 2, 3, 4, 5], [1, 2])));
        Assert.Contains("Target 1", Message(() => new([1, 2], [1, double.PositiveInfinity])));
        Assert.Contains("too widely", Message(() => new([1.7e308, -1.7e308], [1, 2])));

        static string Message(Func<TrainingData> make) => Assert.Throws<ArgumentException>(make).Message;
    }

    [Fact]
    public void ASavedModelPredictsTheSameBitsAlsoWhenGzipped()
    {
        var model = GaussianProcess.Condition(new(Random(60, 11), Random(30, 12), ["größe", "\"b\""], "y"), Prior);
        using var file = new MemoryStream();
        using (var gzip = new GZipStream(file, CompressionLevel.Fastest, leaveOpen: true))
        {
            model.Save(gzip);
        }

        var loaded = GaussianProcess.Load(new MemoryStream(file.ToArray()));
        Assert.Equal(model.FeatureNames, loaded.FeatureNames);
        Assert.Equal(model.Predict([0.3, 0.4]).Means, loaded.Predict([0.3, 0.4]).Means);
        Assert.Equal(model.Predict([0.3, 0.4]).Variances, loaded.Predict([0.3, 0.4]).Variances);
    }

    [Fact]
    public void FormatVersionOneOpens() =>
        Assert.Equal(10 + (3 * (0.25 + (0.5 * Math.Exp(-0.5)) - 0.125)), Load(VersionOne).Predict([5]).Means[0], 1e-14);

    [Theory]
    [InlineData("\"version\": 1", "\"version\": 4", "format version 4")]
    [InlineData("0.125", "0.126", "checksum")]
    [InlineData("\"y\"", "\"z\"", "checksum")]
    [InlineData("[-1, 1]", "[-1]", "missing or out of range")]
    [InlineData("\"noise\"", "\"nose\"", "missing or out of range")]
    [InlineData("\"rbf\"", "7", "missing or out of range")]
    [InlineData("\"}", "", "cut short")]
    [InlineData("ritz-gaussian-process", "other", "not a Gaussian-process model")]
    public void ANewerOrDamagedFileIsRefused(string part, string replacement, string message) =>
        Assert.Contains(
            message, Assert.Throws<InvalidDataException>(() => Load(VersionOne.Replace(part, replacement))).Message);

    private static GaussianProcess Load(string text) =>
        GaussianProcess.Load(new MemoryStream(Encoding.UTF8.GetBytes(text)));

    private sealed class Canceller(CancellationTokenSource source) : IProgress<FitStep>
    {
        public List<int> Seen { get; } = [];

        public void Report(FitStep value)
        {
            Seen.Add(value.Iteration);
            if (value.Iteration == 2)
            {
                source.Cancel();
            }
        }
    }
}
