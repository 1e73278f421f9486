using System.CommandLine;
using Ritz.Formats;
using Ritz.Kernels;
using Ritz.Models;

namespace Ritz.Cli;

internal sealed class GpPredictCommand
{
    private const int Digits = 6;

    private readonly GpFlags flags = new();
    private readonly Argument<string> modelPath = new("MODEL") { Description = "A file written by gp fit --out." };
    private readonly Option<string> target = Flags.Text(
        "--target", "COLUMN", "The true values, to compare with. Default: the model's target, if the table has it.");
    private readonly Option<string> output =
        Flags.Text("--out", "FILE.csv", "Write the predictions instead of printing them.");
    private readonly Option<string> plot =
        Flags.Text("--plot", "FILE.svg", "Draw a map of the mean and its uncertainty, for two features.");
    private readonly Option<string[]> id = GpColumnFlags.Ids();
    private readonly Option<bool> meanOnly =
        new("--mean-only") { Description = "Skip the variances, which cost far more than the means." };

    public static Command Create(Terminal terminal)
    {
        var predict = new GpPredictCommand();
        Symbol[] own = [predict.modelPath, predict.target, predict.id, predict.output, predict.plot, predict.meanOnly];
        return terminal.Command(
            "predict",
            "The predictive mean and variance of each row.",
            predict.Run,
            [.. own, .. predict.flags.WithoutProbes]);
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

    /// <summary>The root mean square error over the rows that have both a prediction and a target.</summary>
    private static double? TestError(Invocation call, Table table, double[] means, double[] targets)
    {
        int[] unknown = [.. Enumerable.Range(0, targets.Length).Where(row => double.IsNaN(targets[row]))];
        double[] errors = [.. targets.Zip(means, (truth, mean) => truth - mean).Where(error => !double.IsNaN(error))];
        if (unknown.Length > 0 && errors.Length > 0)
        {
            call.Note($"The test error leaves out {GpCellFlags.Describe(table, unknown)} without a target.");
        }

        return errors.Length > 0 ? Vectors.Norm<double>(errors) / Math.Sqrt(errors.Length) : null;
    }

    /// <summary>The ID columns as they were written, under names that are not empty and not taken.</summary>
    private static List<(string Name, string[] Cells)> Labels(Table table, TypedColumn[] ids, IEnumerable<string> taken)
    {
        HashSet<string> names = [.. taken];
        List<(string, string[])> labels = [];
        foreach (TypedColumn column in ids)
        {
            string name = !table.HasHeader ? "id" : column.Name.Length == 0 ? "index" : column.Name;
            while (!names.Add(name))
            {
                name += "_";
            }

            labels.Add((name, table.GetText(column.Index)));
        }

        return labels;
    }

    private int Run(Invocation call)
    {
        (string? path, string? plotPath) = (call.OutputPath(output), call.OutputPath(plot));
        GaussianProcess model = Load(call.Get(modelPath));
        if (plotPath is not null && model.FeatureNames.Count != 2)
        {
            throw new UsageException(
                $"A map needs a model of 2 features, and this one has {model.FeatureNames.Count}.");
        }

        Table table = flags.Read(call);
        call.Note(table.Notes);
        int? givenTarget = call.Get(target) is string name ? table.IndexOf(name) : null;
        var input = new GpNewRows(model.Columns, table, givenTarget, [.. (call.Get(id) ?? []).Select(table.IndexOf)]);
        int[] all = [.. Enumerable.Range(0, table.RowCount)];
        int[] rows = flags.Cells.UsableRows(call, table, input.Features, all);
        double[] points = input.Points(call, flags.Cells.DateOrder(call), rows);
        double[]? targets = input.Target?.Read(GpFeature.TypeOf(model.Columns.Target));
        Prediction prediction = call.Compute(bar =>
        {
            GaussianProcessOptions options = flags.Options(call, bar);
            bar.Fraction = at => (double)at.Probes / rows.Length;
            return model.Predict(points, !call.Get(meanOnly), options);
        });
        if (plotPath is not null)
        {
            MapChart.Write(plotPath, GpMap.Of(model, points, flags.Options(call, null)));
        }

        // A row that was left out keeps its place, so that the output lines up with the table.
        double[] InPlace(IReadOnlyList<double> numbers) =>
            Array.ConvertAll(all, row => Array.BinarySearch(rows, row) is >= 0 and int at ? numbers[at] : double.NaN);
        List<(string Name, double[] Numbers)> columns = [("mean", InPlace(prediction.Means))];
        if (!call.Get(meanOnly))
        {
            double[] variances = InPlace(prediction.Variances);
            columns.Add(("variance", variances));
            columns.Add(("varianceWithNoise", Array.ConvertAll(variances, variance => variance + prediction.Noise)));
        }

        double? rmse = targets is null ? null : TestError(call, table, columns[0].Numbers, targets);
        Report report = new Report()
            .Add("rows", table.RowCount)
            .Add("testRmse", rmse / model.TargetScale, Digits)
            .Add("testRmseInTargetUnits", rmse, Digits);

        // Programs read the file by position. So IDs go last, and a guess never adds a column to it.
        TypedColumn[] ids = path is null ? [.. input.Ids, .. input.LikelyIds] : input.Ids;
        var labels = Labels(table, ids, columns.Select(column => column.Name));
        if (path is null)
        {
            report.Add("predictions", all.Select(Line));
        }
        else
        {
            call.Note(input.LikelyIds.Select(column =>
                $"Pass --id {column.Index + 1} to write {column.Description} beside the predictions."));
            Table.Write(path, [
                .. columns.Select(column => new TableColumn(column.Name, column.Numbers)),
                .. labels.Select(column => new TableColumn(column.Name, column.Cells))]);
        }

        return call.Print(report, GpFlags.Outcome(report, prediction.Steps, prediction.Status, effortIsFixed: false));

        Report Line(int row)
        {
            var line = new Report();
            columns.ForEach(part =>
                line.Add(part.Name, double.IsNaN(part.Numbers[row]) ? null : part.Numbers[row], Digits));
            labels.ForEach(part => line.Add(part.Name, part.Cells[row]));
            return line;
        }
    }
}
