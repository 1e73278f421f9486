using System.CommandLine;
using Ritz.Formats;
using Ritz.Models;

namespace Ritz.Cli;

internal sealed class GpPredictCommand
{
    private const int Digits = 6;

    private readonly GpFlags flags = new();
    private readonly Argument<string> modelPath = new("MODEL") { Description = "A file written by gp fit --out." };
    private readonly Option<string> target = Flags.Text("--target", "COLUMN", "The true values, to compare with. Default: the model's target, if the table has it.");
    private readonly Option<string> output = Flags.Text("--out", "FILE.csv", "Write the predictions instead of printing them.");
    private readonly Option<bool> meanOnly = new("--mean-only") { Description = "Skip the variances, which cost far more than the means." };

    public static Command Create(Terminal terminal)
    {
        var predict = new GpPredictCommand();
        return terminal.Command(
            "predict", "The predictive mean and variance of each row.", predict.Run, [predict.modelPath, predict.target, predict.output, predict.meanOnly, .. predict.flags.WithoutProbes]);
    }

    private static GaussianProcess Load(string path)
    {
        try
        {
            using Stream stream = path == "-" ? Console.OpenStandardInput() : File.OpenRead(path);
            return GaussianProcess.Load(stream);
        }
        catch (InvalidDataException failure)
        {
            throw new UsageException($"{path}: {failure.Message}");
        }
    }

    /// <summary>Columns are found by name. Without names, the table is either laid out as in training, or holds just the features in order.</summary>
    private static (int[] Features, int? Target) Match(GaussianProcess model, Table table, int? given)
    {
        int[] rest = [.. Enumerable.Range(0, table.ColumnCount).Where(column => column != given)];
        bool named = table.HasHeader && (model.FeatureNames.Any(Has) || !model.FeatureNames.All(name => name.All(char.IsAsciiDigit)));
        if (!named && rest.Length == model.FeatureNames.Count)
        {
            return (rest, given);
        }

        return model.FeatureNames.FirstOrDefault(name => !Has(name)) is string missing
            ? throw new UsageException($"The table has no column '{missing}', which is one of the model's {model.FeatureNames.Count} features.")
            : ([.. model.FeatureNames.Select(table.IndexOf)], given ?? (Has(model.TargetName) ? table.IndexOf(model.TargetName) : null));

        bool Has(string name) => table.Names.Contains(name, StringComparer.OrdinalIgnoreCase);
    }

    private int Run(Invocation call)
    {
        string? path = call.OutputPath(output);
        GaussianProcess model = Load(call.Get(modelPath));
        Table table = flags.Read(call);
        (int[] features, int? truth) = Match(model, table, call.Get(target) is string name ? table.IndexOf(name) : null);
        (double[] points, double[]? targets) = (GpFlags.Points(table, features), truth is int column ? table.GetNumbers(column) : null);
        call.Note(table.Notes);
        Prediction prediction = call.Compute(bar =>
        {
            GaussianProcessOptions options = flags.Options(call, bar);
            bar.Fraction = at => (double)at.Probes / table.RowCount;
            return model.Predict(points, !call.Get(meanOnly), options);
        });

        (string Name, IReadOnlyList<double> Numbers)[] columns = call.Get(meanOnly)
            ? [("mean", prediction.Means)]
            : [("mean", prediction.Means), ("variance", prediction.Variances), ("varianceWithNoise", [.. prediction.Variances.Select(variance => variance + prediction.Noise)])];
        double? rmse = targets is null ? null : prediction.RootMeanSquareError(targets);
        Report report = new Report().Add("rows", table.RowCount).Add("testRmse", rmse / model.TargetScale, Digits).Add("testRmseInTargetUnits", rmse, Digits);
        if (path is null)
        {
            report.Add("predictions", Enumerable.Range(0, table.RowCount).Select(row => columns.Aggregate(new Report(), (line, part) => line.Add(part.Name, part.Numbers[row], Digits))));
        }
        else
        {
            Table.Write(path, [.. columns.Select(part => new TableColumn(part.Name, part.Numbers))]);
        }

        return call.Print(report, prediction.Steps, prediction.Status, effortIsFixed: false);
    }
}
