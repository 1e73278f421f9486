using System.CommandLine;
using System.Numerics;
using Ritz.Formats;

namespace Ritz.Cli;

/// <summary>One member's number.</summary>
internal sealed record MemberRow(Complex Value, double LogValue, double Error, bool Bounded, Status Status);

/// <summary>A number for each member of a family: printed, written as a table, or plotted against its range.</summary>
internal sealed class FamilyTable
{
    private readonly Option<string> output =
        Flags.Text("--out", "FILE", "For a family: write its table instead of printing it.");
    private readonly Option<string> plot = Flags.Text("--plot", "FILE.svg", "For a family: draw its values.");
    private string? path, plotPath;

    public IEnumerable<Symbol> All => [output, plot];

    /// <summary>Checks the paths before the work starts.</summary>
    public void Claim(Invocation call, FunctionFamily family, bool isTabulated)
    {
        path = call.OutputPath(output, family.Parameters is null ? OutputKind.LabelledTable : OutputKind.Table);
        plotPath = call.OutputPath(plot);
        if (!isTabulated && (path ?? plotPath) is not null)
        {
            throw new UsageException("--out and --plot need a value for each member of a family, such as exp:1..2/5.");
        }
    }

    /// <summary>Writes the files, or else adds the rows to a report. Returns the report.</summary>
    public Report Show(Report report, string title, FunctionFamily family, MemberRow[] rows, bool isComplex)
    {
        double[] Column(Func<MemberRow, double> field) => [.. rows.Select(field)];
        (string Name, double[] Values)[] parts = isComplex
            ? [("real", Column(row => row.Value.Real)), ("imag", Column(row => row.Value.Imaginary))]
            : [("value", Column(row => row.Value.Real))];
        double[] errors = Column(row => row.Error);
        bool needsLogs = rows.Any(row => !double.IsNormal(row.Value.Magnitude) && double.IsFinite(row.LogValue));
        (string Name, double[] Values)[] logs = needsLogs ? [("logValue", Column(row => row.LogValue))] : [];
        if (path is not null)
        {
            // A table has no infinity, so its cell stays empty.
            IEnumerable<(string Name, double[] Values)> columns =
            [
                .. parts, .. logs, ("error", errors), ("bounded", Column(row => row.Bounded ? 1 : 0)),
                ("converged", Column(row => row.Status == Status.Converged ? 1 : 0)),
            ];
            Table.Write(path, [Labels(family), .. columns.Select(c => new TableColumn(c.Name, Finite(c.Values)))]);
        }

        if (plotPath is not null)
        {
            IReadOnlyList<double> x = family.Parameters ?? [.. Enumerable.Range(1, rows.Length).Select(k => 1.0 * k)];
            ChartPanel[] panels =
            [
                .. needsLogs
                    ? [new ChartPanel("log |value|", false, new Curve("log |value|", x, Finite(logs[0].Values)))]
                    : parts.Select(part => new ChartPanel(
                        part.Name, false, new Curve(part.Name, x, part.Values) { Errors = Finite(errors) })),
            ];
            Chart.Write(plotPath, title, family.Parameters is null ? "member" : "parameter", panels);
        }

        report.Add("error", errors.Max(), Report.Rough).Add("bounded", rows.All(row => row.Bounded));
        return (path ?? plotPath) is not null ? report : report.Add("members", rows.Select(Row).ToArray());

        Report Row(MemberRow row, int k)
        {
            Report line = family.Parameters is { } range
                ? new Report().Add("parameter", range[k])
                : new Report().Add("function", family[k].ToString());
            line.Add("value", Report.Number(row.Value, isComplex));
            return (needsLogs ? line.Add("logValue", row.LogValue) : line)
                .Add("error", row.Error, Report.Rough)
                .Add("bounded", row.Bounded)
                .Add("converged", row.Status == Status.Converged);
        }
    }

    /// <summary>The range's values or the functions' names, as a table's first column.</summary>
    private static TableColumn Labels(FunctionFamily family) => family.Parameters is { } range
        ? new("parameter", range)
        : new TableColumn("function", [.. family.Select(f => f.ToString())]);

    public static double[] Finite(double[] values) =>
        Array.ConvertAll(values, value => double.IsFinite(value) ? value : double.NaN);
}
