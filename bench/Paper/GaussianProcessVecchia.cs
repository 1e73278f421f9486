using System.Diagnostics;
using Ritz.Benchmarks;
using Ritz.Formats;
using Ritz.Models;

namespace Ritz.Paper;

/// <summary>Vecchia's approximation as a model of spatial data: its accuracy, and how its cost grows.</summary>
internal static class GaussianProcessVecchia
{
    private static readonly GaussianProcessOptions Vecchia = new() { Method = GaussianProcessMethod.Vecchia };

    /// <summary>The competition of Heaton and others (2019). The short form learns from every 20th point.</summary>
    public static void Satellite(Lab lab)
    {
        var single = new Hyperparameters { Kernel = KernelFamily.Matern12, Isotropic = true };
        Hyperparameters sum = single with { Terms = [new() { LengthScales = [0.1], OutputScale = 0.5 }] };
        (string Name, Hyperparameters Start)[] models =
        [
            ("matern12", single),
            ("matern12, linear trend", single with { Slopes = [0] }),
            ("matern12+matern32", sum),
            ("matern12+matern32, linear trend", sum with { Slopes = [0] }),
        ];
        var results = Array.ConvertAll(lab.Full ? models : models[..1], model => Race(model.Start, lab.Full ? 1 : 20));
        Lab.Table(
            ["Model", "Loss a row, °C", "RMSE", "95% intervals hold", "Seconds, with reading"],
            models.Zip(results, (model, run) => new[]
            {
                model.Name, $"{run.Loss:F5}", $"{run.Rmse:F3}", $"{run.Held:P1}", $"{run.Seconds:F2}",
            }));
        lab.Check(results[0].Held is > 0.9 and < 0.99, "the intervals hold about as often as they say");
    }

    /// <summary>
    /// A fit, and predictions with variances at a tenth as many points, for random points in a square.
    /// </summary>
    public static void Scaling(Lab lab)
    {
        int most = lab.Full ? 1_000_000 : 10_000;
        Job(1000);
        var runs = Array.ConvertAll([most / 10, most], Job);
        Lab.Table(
            ["Rows", "One loss, s", "Updates", "Fit, s", "Prediction, s", "RMSE", "Peak memory of the process"],
            runs.Select(run => run.Row));
        lab.Check(runs[1].Rmse < 0.1, "the predictions lie nearer to the field than the observations do");
    }

    private static (double Loss, double Rmse, double Held, double Seconds) Race(Hyperparameters start, int stride)
    {
        var clock = Stopwatch.StartNew();
        (double[] points, double[] targets) = Read("modis-train.csv.gz", stride);
        (double[] others, double[] truth) = Read("modis-test.csv.gz", stride);
        FitResult fit = GaussianProcess.Fit(
            new(points, targets), new() { Start = start, Solver = Vecchia with { Neighbors = 20 } });
        Prediction at = fit.Model.Predict(others);
        double seconds = clock.Elapsed.TotalSeconds;
        double held = Enumerable.Range(0, truth.Length)
            .Average(i => Math.Abs(truth[i] - at.Means[i]) <= 1.96 * Math.Sqrt(at.Variances[i] + at.Noise) ? 1 : 0);
        return (fit.Likelihood.Loss + Math.Log(fit.Model.TargetScale), at.RootMeanSquareError(truth), held, seconds);
    }

    private static (double[] Points, double[] Targets) Read(string name, int stride)
    {
        var table = Table.Read(Lab.Data($"tables/{name}"));
        double[][] columns = [.. Enumerable.Range(0, 3).Select(table.GetNumbers)];
        int rows = table.RowCount / stride;
        return (
            [.. Enumerable.Range(0, 2 * rows).Select(i => columns[i % 2][i / 2 * stride])],
            [.. Enumerable.Range(0, rows).Select(i => columns[2][i * stride])]);
    }

    /// <summary>The field is a sum of waves of many lengths, and the noise has a deviation of 0.1.</summary>
    private static (string[] Row, double Rmse) Job(int rows)
    {
        var random = new Random(1);
        double[] points = [.. Enumerable.Range(0, 2 * (rows + (rows / 10))).Select(_ => random.NextDouble())];
        double[] field = [.. points.Chunk(2).Select(x => Enumerable.Range(1, 12).Sum(k => Wave(k, x[0], x[1])))];
        double[] targets =
            [.. field.Take(rows).Select(value => value + (0.1 * Math.Sqrt(12) * (random.NextDouble() - 0.5)))];
        var data = new TrainingData(points.AsSpan(0, 2 * rows), targets);
        var start = new Hyperparameters { Isotropic = true, LengthScales = [0.3] };
        var clock = Stopwatch.StartNew();
        GaussianProcess.Score(data, start, Vecchia);
        double scored = clock.Elapsed.TotalSeconds;
        FitResult fit = GaussianProcess.Fit(data, new() { Start = start, Solver = Vecchia });
        double fitted = clock.Elapsed.TotalSeconds;
        double rmse = fit.Model.Predict(points.AsSpan(2 * rows)).RootMeanSquareError(field.AsSpan(rows));
        string[] row =
        [
            $"{rows:N0}", $"{scored:F2}", $"{fit.History[^1].Iteration}", $"{fitted - scored:F2}",
            $"{clock.Elapsed.TotalSeconds - fitted:F2}", $"{rmse:F3}", $"{PeakMemory.Bytes() / 1e6:F0} MB",
        ];
        return (row, rmse);
    }

    private static double Wave(int k, double x, double y) =>
        Math.Sin((Math.Pow(1.7, k) * ((x * Math.Cos(k)) + (y * Math.Sin(k)))) + k) / Math.Pow(1.4, k);
}
