using System.CommandLine;
using System.Globalization;
using Ritz.Formats;
using Ritz.Models;

namespace Ritz.Cli;

/// <summary>The columns and the hyperparameters, for the commands that start from a table.</summary>
internal sealed class GpPriorFlags
{
    private readonly Option<string> target = Flags.Text("--target", "COLUMN", "The column to predict, by name or by number from 1.", required: true);
    private readonly Option<string[]> ignore = new("--ignore") { HelpName = "COLUMN", Description = "Leave this column out of the features. Repeats." };
    private readonly Option<KernelFamily?> kernel = Flags.Choice<KernelFamily>("--kernel", "Default: matern32.");
    private readonly Option<string[]> lengthScale = new("--lengthscale") { HelpName = "L", Description = "One number, or one for each feature with commas between. Default: 1." };
    private readonly Option<double?> outputScale = Flags.Number("--outputscale", "S", "The variance of the signal. Default: 1.", above: 0);
    private readonly Option<double?> noise = Flags.Number("--noise", "N", "The variance of the noise. Default: 0.1.");
    private readonly Option<double?> mean = Flags.Number("--mean", "M", "The constant mean. Default: 0.");

    public IEnumerable<Symbol> All => [target, ignore, kernel, lengthScale, outputScale, noise, mean];

    public Hyperparameters Prior(Invocation call)
    {
        var usual = new Hyperparameters();
        double[] lengths = [.. (call.Get(lengthScale) ?? []).SelectMany(list => list.Split(',')).Select(text =>
            double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double length) && length > 0
                ? length
                : throw new UsageException($"--lengthscale takes positive numbers with commas between, not '{text}'."))];
        return new()
        {
            Kernel = call.Get(kernel) ?? usual.Kernel,
            LengthScales = lengths.Length > 0 ? lengths : usual.LengthScales,
            OutputScale = call.Get(outputScale) ?? usual.OutputScale,
            Noise = call.Get(noise) ?? usual.Noise,
            Mean = call.Get(mean) ?? usual.Mean,
        };
    }

    public GpRows Rows(Invocation call, Table table)
    {
        int column = table.IndexOf(call.Get(target)!);
        int[] features = [.. Enumerable.Range(0, table.ColumnCount).Except([column, .. (call.Get(ignore) ?? []).Select(table.IndexOf)])];
        if (features.Length == 0)
        {
            throw new UsageException("The table has no column beside the target to predict it from.");
        }

        var rows = new GpRows(GpFlags.Points(table, features), table.GetNumbers(column), [.. features.Select(feature => table.Names[feature])], table.Names[column]);
        call.Note(table.Notes);
        return rows;
    }
}

/// <summary>A table's features, row by row, and its targets.</summary>
internal sealed record GpRows(double[] Points, double[] Targets, string[] Names, string TargetName)
{
    public TrainingData ForTraining() => new(Points, Targets, Names, TargetName);

    public GpRows Take(int[] rows) => this with
    {
        Points = [.. rows.SelectMany(row => new ArraySegment<double>(Points, row * Names.Length, Names.Length))],
        Targets = [.. rows.Select(row => Targets[row])],
    };
}
