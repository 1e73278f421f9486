using System.CommandLine;

namespace Ritz.Cli;

internal sealed class EntriesCommand
{
    private readonly MatrixFlags matrix = new();
    private readonly ProbeFlags probes = new();
    private readonly Option<string> function = MatrixFlags.Function();
    private readonly Option<string> output =
        Flags.Text("--out", "FILE.mtx", "Where the entries go: .mtx, .npz or .csv.", required: true);
    private readonly Option<string> errors = Flags.Text("--errors", "FILE.mtx", "Write each entry's 95% half-width.");

    public static Command Create(Terminal terminal)
    {
        var c = new EntriesCommand();
        return terminal.Command(
            "entries",
            "Find f(A) at the matrix's stored entries.",
            c.Run,
            [c.function, c.output, c.errors, .. c.probes.All, .. c.matrix.All]);
    }

    private int Run(Invocation call)
    {
        FunctionFamily family = FunctionFamily.Parse(call.Get(function)!) is { Count: 1 } one
            ? one
            : throw new UsageException("A file holds the entries of one function, not of a family.");
        (string path, string? errorPath) = (call.OutputPath(output)!, call.OutputPath(errors));
        MatrixInput input = matrix.Read(call);
        EntriesResult result = input.NamingRows(() => call.Compute(bar => Spectral.Entries(
            input.Operator, family, input.Matrix, probes.Options(call, bar, usualTolerance: 1e-2))[0]));
        bool isComplex = !result.ImaginaryValues.IsEmpty;
        input.WriteGradient(path, EntryTables.Join(result.Values, result.ImaginaryValues, isComplex));
        if (errorPath is not null)
        {
            input.WriteGradient(errorPath, EntryTables.Join(result.Errors, [], isComplex: false));
        }

        Report report = new Report()
            .Add("error", result.Error, Report.Rough)
            .Add("bounded", result.Bounded)
            .Add("probes", result.Probes)
            .Add(result.Solver);
        return call.Print(report, probes.Outcome(call, result.Steps, result.Status));
    }
}
