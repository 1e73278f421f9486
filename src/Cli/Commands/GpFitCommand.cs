using System.CommandLine;
using System.Globalization;
using Ritz.Formats;
using Ritz.Models;

namespace Ritz.Cli;

internal sealed class GpFitCommand
{
    private const int Digits = 5;

    private readonly GpFlags flags = new();
    private readonly GpPriorFlags prior = new();
    private readonly Option<int?> iterations = Flags.Count("--iterations", "N", "The most updates. Default: 100.", least: 0);
    private readonly Option<double?> rate = Flags.Number("--learning-rate", "R", "Use Adam at this rate. Default: L-BFGS if exact, and Adam at 0.1 if not.", above: 0);
    private readonly Option<string> output = Flags.Text("--out", "MODEL", "Write the model."), plot = Flags.Text("--plot", "FILE.svg", "Draw the training curves.");
    private readonly Option<double?> testFraction = Flags.Parsed<double>(
        "--test-fraction",
        "F",
        "The share of the rows that is held out, at random. Default: 0.2.",
        text => double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double share) && share is >= 0 and < 1 ? share : null,
        "a number from 0 to below 1");

    public static Command Create(Terminal terminal)
    {
        var fit = new GpFitCommand();
        return terminal.Command(
            "fit", "Learn the hyperparameters, starting from those given.", fit.Run, [.. fit.prior.All, fit.testFraction, fit.iterations, fit.rate, fit.output, fit.plot, .. fit.flags.All]);
    }

    private static (GpRows Training, GpRows Test) Split(GpRows rows, double testFraction, long seed)
    {
        int[] order = [.. Enumerable.Range(0, rows.Targets.Length)];
        new Random((int)(seed ^ (seed >> 32))).Shuffle(order);
        int held = (int)Math.Ceiling((decimal)testFraction * order.Length);
        return order.Length - held >= 2
            ? (rows.Take([.. order[held..].Order()]), rows.Take(order[..held]))
            : throw new UsageException($"Training needs at least 2 rows, and has {order.Length - held} after {held} are held out.");
    }

    private static void Draw(string path, FitResult result)
    {
        double[] updates = [.. result.History.Select(step => (double)step.Iteration)];
        var loss = new Curve("training", updates, [.. result.History.Select(step => step.Loss)]) { Errors = [.. result.History.Select(step => step.Error)] };
        var test = new Curve("held out", updates, [.. result.History.Select(step => step.TestRmse ?? double.NaN)]);
        ChartPanel[] panels = [new("loss per row", false, loss), new("RMSE, standardised", false, test)];
        Chart.Write(path, $"Gaussian process for column {result.Model.TargetName}", "update", result.TestRmse is null ? panels[..1] : panels);
    }

    private int Run(Invocation call)
    {
        (string? modelPath, string? plotPath) = (call.OutputPath(output), call.OutputPath(plot));
        var options = new FitOptions { Start = prior.Prior(call), LearningRate = call.Get(rate) };
        (GpRows training, GpRows test) = Split(prior.Rows(call, flags.Read(call)), call.Get(testFraction) ?? 0.2, flags.Seed(call));
        int updates = call.Get(iterations) ?? options.Iterations;
        FitResult result = call.Compute(bar => GaussianProcess.Fit(training.ForTraining(), options with
        {
            Iterations = updates,
            Solver = flags.Options(call, null),
            TestPoints = test.Points,
            TestTargets = test.Targets,
            Progress = new Watcher(bar, updates),
        }));
        if (modelPath is not null)
        {
            OutputFile.Write(modelPath, result.Model.Save);
        }

        if (plotPath is not null)
        {
            Draw(plotPath, result);
        }

        (Likelihood last, Hyperparameters learnt) = (result.Likelihood, result.Model.Hyperparameters);
        Report report = new Report()
            .Add("loss", last.Loss)
            .Add("error", last.Error, Report.Rough)
            .Add("testRmse", result.TestRmse, Digits)
            .Add("testRmseInTargetUnits", result.TestRmse * result.Model.TargetScale, Digits)
            .Add("kernel", learnt.Kernel.ToString().ToLowerInvariant())
            .Add("features", training.Names)
            .Add("lengthscales", learnt.LengthScales, Digits)
            .Add("outputscale", learnt.OutputScale, Digits)
            .Add("noise", learnt.Noise, Digits)
            .Add("mean", learnt.Mean, Digits)
            .Add("rows", training.Targets.Length)
            .Add("testRows", test.Targets.Length)
            .Add("iterations", result.History[^1].Iteration)
            .Add("stationary", result.StopReason == StopReason.Converged);
        return flags.Print(call, report, last, last.Converged ? result.Model.Status : last.Status);
    }

    private sealed class Watcher(ProgressBar bar, int updates) : IProgress<FitStep>
    {
        public void Report(FitStep value) => bar.Show(FormattableString.Invariant($"update {value.Iteration}, loss {value.Loss:F4}"), (double)value.Iteration / Math.Max(updates, 1));
    }
}
