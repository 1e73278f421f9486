using System.CommandLine;
using System.Globalization;
using Ritz.Formats;
using Ritz.Models;

namespace Ritz.Cli;

internal sealed class GpFitCommand
{
    private const int Digits = 5;

    private readonly GpFlags flags = new();
    private readonly GpColumnFlags columns = new();
    private readonly GpPriorFlags prior = new();
    private readonly Option<int?> iterations =
        Flags.Count("--iterations", "N", "The most updates. Default: 100.", least: 0);
    private readonly Option<double?> rate = Flags.Number(
        "--learning-rate", "R", "Use Adam at this rate. By default Ritz chooses the optimiser.", above: 0);
    private readonly Option<string> output = Flags.Text("--out", "MODEL", "Write the model.");
    private readonly Option<string> plot =
        Flags.Text("--plot", "FILE.svg", "Draw the training curves, and for two features a map.");
    private readonly Option<double?> testFraction = Flags.Parsed<double>(
        "--test-fraction",
        "F",
        "The share of the rows that is held out, at random. Default: 0.2.",
        text => double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double share)
            && share is >= 0 and < 1
            ? share
            : null,
        "a number from 0 to below 1");

    public static Command Create(Terminal terminal)
    {
        var fit = new GpFitCommand();
        Symbol[] own = [fit.testFraction, fit.iterations, fit.rate, fit.output, fit.plot];
        return terminal.Command(
            "fit",
            "Learn the hyperparameters, starting from those given.",
            fit.Run,
            [.. fit.columns.All, .. fit.prior.All, .. own, .. fit.flags.All]);
    }

    private static (int[] Training, int[] Test) Split(int[] rows, double testFraction, long seed)
    {
        int[] order = [.. rows];
        new Random((int)(seed ^ (seed >> 32))).Shuffle(order);
        int held = (int)Math.Ceiling((decimal)testFraction * order.Length);
        return order.Length - held >= 2
            ? ([.. order[held..].Order()], order[..held])
            : throw new UsageException(
                $"Training needs at least 2 rows, and has {order.Length - held} after {held} are held out.");
    }

    private static void Draw(string path, FitResult result, GaussianProcess model, GaussianProcessOptions options)
    {
        double[] updates = [.. result.History.Select(step => (double)step.Iteration)];
        var loss = new Curve("training", updates, [.. result.History.Select(step => step.Loss)])
        {
            Errors = [.. result.History.Select(step => step.Error)],
        };
        var test = new Curve("held out", updates, [.. result.History.Select(step => step.TestRmse ?? double.NaN)]);
        ChartPanel[] panels = [new("loss per row", false, loss), new("RMSE, standardised", false, test)];
        string title = $"Gaussian process for column {model.TargetName}";
        panels = result.History.Any(step => step.TestRmse is not null) ? panels : panels[..1];
        if (model.FeatureNames.Count == 2)
        {
            MapChart.Write(path, GpMap.Of(model, [], options), Chart.Svg(title, "update", panels));
        }
        else
        {
            Chart.Write(path, title, "update", panels);
        }
    }

    private int Run(Invocation call)
    {
        var watcher = new Watcher(call.Get(iterations) ?? new FitOptions().Iterations);
        try
        {
            return Run(call, watcher);
        }
        catch (OperationCanceledException) when (watcher.Best is (FitStep step, Hyperparameters best))
        {
            call.Note("These are the best hyperparameters so far.");
            call.Print(GpPriorFlags.Describe(new Report().Add("loss", step.Loss), best, watcher.Features)
                .Add("iterations", step.Iteration)
                .Add("approximate", double.IsInfinity(step.Error))
                .Add("interrupted", true));
            throw;
        }
    }

    private int Run(Invocation call, Watcher watcher)
    {
        (string? modelPath, string? plotPath) = (call.OutputPath(output), call.OutputPath(plot));
        GpRows rows = columns.Read(call, flags);
        (int[] training, int[] test) = Split(rows.Usable, call.Get(testFraction) ?? 0.2, flags.Seed(call));
        Columns units = rows.Measure(training);
        watcher.Features = Array.ConvertAll(units.Features, column => column.Name);
        GaussianProcessOptions asked = flags.Options(call, null), solver = Plan.ForFit(training.Length, asked);
        if (solver.Method != asked.Method)
        {
            call.Note($"With {training.Length} rows the exact process would take hours to fit and to predict with, so "
                + "the model is Vecchia's approximation. Pass --method lanczos for the exact one.");
        }

        FitResult result = call.Compute(bar =>
        {
            watcher.Bar = bar;
            return GaussianProcess.Fit(rows.ForTraining(units, training), new()
            {
                Start = prior.Prior(call, units),
                LearningRate = call.Get(rate),
                TryOtherStarts = !prior.GivesLengthScales(call),
                Iterations = watcher.Updates,
                Solver = solver,
                TestPoints = rows.Points(units, test),
                TestTargets = rows.Targets(test),
                Progress = watcher,
                BestSoFar = watcher,
            });
        });
        if (!result.BeatsMean)
        {
            call.Note("The fit is no better than predicting the mean. The features may not explain the target, there "
                + "may be too few rows, or it may need another --lengthscale or more --iterations.");
        }

        GaussianProcess model = result.Model;
        if (modelPath is not null && test.Length > 0)
        {
            model = call.Compute(bar => GaussianProcess.Condition(
                rows.ForTraining(units, rows.Usable), result.Model.Hyperparameters, solver with { Progress = bar }));
            call.Note($"The saved model uses all {model.Rows} rows. The test error was measured before the "
                + $"{test.Length} held-out rows were added.");
        }

        if (modelPath is not null)
        {
            OutputFile.Write(modelPath, model.Save);
        }

        if (plotPath is not null)
        {
            Draw(plotPath, result, model, solver);
        }

        Likelihood last = result.Likelihood;
        Report report = new Report()
            .Add("loss", last.Loss)
            .Add("error", last.Error, Report.Rough)
            .Add("testRmse", result.TestRmse, Digits)
            .Add("testRmseInTargetUnits", result.TestRmse * result.Model.TargetScale, Digits)
            .Add("beatsMean", result.BeatsMean);
        GpPriorFlags.Describe(report, model.Hyperparameters, model.FeatureNames)
            .Add("rows", training.Length)
            .Add("testRows", test.Length)
            .Add("savedRows", modelPath is null ? null : model.Rows)
            .Add("iterations", result.History[^1].Iteration)
            .Add("stationary", result.StopReason == StopReason.Converged);
        return flags.Print(call, report, last, last.Converged && model.Neighbors == 0 ? model.Status : result.Status);
    }

    /// <summary>Shows the updates, and keeps the best of them for a fit that is interrupted.</summary>
    private sealed class Watcher(int updates) : IProgress<FitStep>, IProgress<Hyperparameters>
    {
        private FitStep latest;

        public int Updates => updates;

        public string[] Features { get; set; } = [];

        public ProgressBar? Bar { get; set; }

        public (FitStep Step, Hyperparameters Hyperparameters)? Best { get; private set; }

        public void Report(FitStep value)
        {
            string kind = double.IsInfinity(value.Error) ? "Vecchia's loss" : "loss";
            latest = value;
            Bar?.Show(
                FormattableString.Invariant($"update {value.Iteration}, {kind} {value.Loss:F4}"),
                (double)value.Iteration / Math.Max(updates, 1));
        }

        public void Report(Hyperparameters value) => Best = (latest, value);
    }
}
