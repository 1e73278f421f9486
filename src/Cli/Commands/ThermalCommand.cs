using System.CommandLine;
using System.Globalization;
using Ritz.Formats;

namespace Ritz.Cli;

internal sealed class ThermalCommand
{
    private const double UsualTolerance = 1e-2;

    private readonly MatrixFlags matrix = new();
    private readonly ProbeFlags probes = new();
    private readonly Option<string> betas = Flags.Text(
        "--beta", "B", "Inverse temperatures: a list with commas, or a range FIRST..LAST/COUNT.", required: true);
    private readonly Option<string[]> observables =
        new("--observable") { HelpName = "MATRIX", Description = "Add this matrix's average. Repeats." };
    private readonly Option<string> output = Flags.Text("--out", "FILE", "Write the table instead of printing it.");
    private readonly Option<string> plot = Flags.Text("--plot", "FILE.svg", "Draw each quantity against beta.");

    public static Command Create(Terminal terminal)
    {
        var c = new ThermalCommand();
        return terminal.Command(
            "thermal",
            "Find log Z, the free energy and thermal averages at many temperatures.",
            c.Run,
            [c.betas, c.observables, c.output, c.plot, .. c.probes.All, .. c.matrix.All]);
    }

    private static IEnumerable<double> Numbers(string text) => text.Contains("..", StringComparison.Ordinal)
        ? FunctionFamily.Parse($"exp:{text}").Parameters!
        : double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double beta) ? [beta]
        : throw new UsageException($"--beta takes numbers and ranges, not {SafeText.Quote(text)}.");

    private static Quantity[] Quantities(ThermalResult[] all)
    {
        return
        [
            Of("logPartition", x => (x.LogPartition, x.LogPartitionError)),
            Of("freeEnergy", x => (x.FreeEnergy, x.FreeEnergyError)),
            Of("energy", x => (x.Energy, x.EnergyError)),
            .. Enumerable.Range(0, all[0].Averages.Length)
                .Select(k => Of($"average{k + 1}", x => (x.Averages[k], x.AverageErrors[k]))),
        ];

        // There is no free energy at β = 0, and a table has no infinity.
        Quantity Of(string name, Func<ThermalResult, (double Value, double Error)> read) => new(
            name,
            FamilyTable.Finite([.. all.Select(x => read(x).Value)]),
            FamilyTable.Finite([.. all.Select(x => read(x).Error)]));
    }

    private int Run(Invocation call)
    {
        double[] x = [.. call.Get(betas)!.Split(',').SelectMany(Numbers)];
        (string? path, string? plotPath) = (call.OutputPath(output), call.OutputPath(plot));
        MatrixInput input = matrix.Read(call);
        HermitianOperator[] observed = input.Directions(observables);
        ThermalResult[] all = call.Compute(
            bar => Spectral.Thermal(input.Operator, x, observed, probes.Options(call, bar, UsualTolerance)));
        Quantity[] quantities = Quantities(all);
        if (path is not null)
        {
            Table.Write(path, [
                new TableColumn("beta", x),
                .. quantities.SelectMany(q => (TableColumn[])[new(q.Name, q.Values), new($"{q.Name}Error", q.Errors)]),
                new TableColumn("converged", Array.ConvertAll(all, own => own.Converged ? 1.0 : 0)),
            ]);
        }

        if (plotPath is not null)
        {
            Chart.Write(plotPath, "Thermal averages", "beta", [
                .. quantities[1..].Select(
                    q => new ChartPanel(q.Name, false, new Curve(q.Name, x, q.Values) { Errors = q.Errors })),
            ]);
        }

        Report report = (path ?? plotPath) is null ? new Report().Add("members", all.Select(Row).ToArray()) : new();
        report.Add("probes", all[0].Probes).Add(all[0].Solver);
        return call.Print(report, probes.Outcome(call, all[0].Steps, all.Max(own => own.Status)));

        Report Row(ThermalResult own, int k) => quantities
            .Aggregate(
                new Report().Add("beta", own.Beta),
                (row, q) => row.Add(q.Name, q.Values[k], digits: 8).Add($"{q.Name}Error", q.Errors[k], Report.Rough))
            .Add("converged", own.Converged);
    }

    private sealed record Quantity(string Name, double[] Values, double[] Errors);
}
