using System.CommandLine;

namespace Ritz.Cli;

internal sealed class DiagCommand
{
    private readonly MatrixFlags matrix = new();
    private readonly ProbeFlags probes = new();
    private readonly PseudoFlag pseudo = new();
    private readonly ExplainFlag explain = new();
    private readonly LabelFlag labels = new();
    private readonly Option<string> function = MatrixFlags.Function();
    private readonly Option<string> output = Flags.Text(
        "--out", "FILE", "Write the diagonal as a vector (.npy, .mtx or text) instead of printing it.");
    private readonly Option<string> errors = Flags.Text(
        "--errors", "FILE", "Write each entry's 95% half-width as a vector.");

    public static Command Create(Terminal terminal)
    {
        var c = new DiagCommand();
        return terminal.Command(
            "diag",
            "Find the diagonal of f(A).",
            c.Run,
            [
                c.function, c.output, c.errors, c.labels.Option, .. c.pseudo.All, c.explain.Option, .. c.probes.All,
                MpiJob.Flag(), .. c.matrix.All,
            ]);
    }

    /// <summary>Writes a column for each member.</summary>
    private int Run(Invocation call, MatrixInput input, FunctionFamily family, string path, string? errorPath)
    {
        DiagonalResult[] all = input.NamingRows(() => call.Estimate(
            bar => probes.Options(call, bar, usualTolerance: 1e-2),
            options => Spectral.Diagonals(input.Operator, family, options),
            _ => throw new UsageException("--mpi needs one function.")))!;
        (Operand values, Operand halfWidths) = EntryTables.Blocks(all, family.Any(f => f.IsComplex));
        labels.Write(call, path, values, input.Ids);
        if (errorPath is not null)
        {
            labels.Write(call, errorPath, halfWidths, input.Ids);
        }

        Report report = new Report()
            .Add("members", family.Zip(all, (f, own) => new Report()
                .Add("function", f.ToString())
                .Add("error", own.Error, Report.Rough)
                .Add("converged", own.Converged)).ToArray())
            .Add("probes", all[0].Probes)
            .Add(all[0].Solver);
        return call.Print(report, probes.Outcome(call, all[0].Steps, all.Max(own => own.Status)));
    }

    private int Run(Invocation call)
    {
        var family = FunctionFamily.Parse(call.Get(function)!);
        Function f = family[0];
        (string? path, string? errorPath) = (labels.OutputPath(call, output), labels.OutputPath(call, errors));
        MatrixInput input = matrix.Read(call);
        TraceOptions Options(ProgressBar bar) => probes.Options(call, bar, usualTolerance: 1e-2);
        NullBasis? nullSpace = !pseudo.IsGiven(call) || call.Get(function) == "inv"
            ? pseudo.Basis(call, input)
            : throw new UsageException("--pseudo and --null-space need --f inv.");
        if (explain.TryPrint(call, input, (a, bar) =>
            Spectral.Explain(a, Question.Diagonal, f, gradient: false, PseudoFlag.Planned(Options(bar), nullSpace))))
        {
            return ExitStatus.Done;
        }

        if (family.Count > 1)
        {
            return Run(call, input, family, path ?? throw new UsageException("A family needs --out."), errorPath);
        }

        DiagonalResult? result = input.NamingRows(() => call.Estimate(
            Options,
            options => nullSpace is null
                ? Spectral.Diagonal(input.Operator, f, options)
                : Spectral.PseudoInverseDiagonal(pseudo.Operator(call, input), nullSpace, options),
            options => nullSpace is null
                ? ProbeEstimator.ForDiagonal(input.Operator, f, options)
                : throw new UsageException(PseudoFlag.NotShared)));
        if (result is null)
        {
            return ExitStatus.Done;
        }

        IEnumerable<int> rows = Enumerable.Range(0, input.Size);
        Operand diagonal = EntryTables.Join(result.Values, result.ImaginaryValues, f.IsComplex);
        Report report = new Report()
            .Add("error", result.Error, Report.Rough)
            .Add("bounded", result.Bounded)
            .Add("probes", result.Probes)
            .Add(result.Solver);
        if (path is null)
        {
            report.Add("entries", rows.Select(i => new Report()
                .Add("id", input.Ids[i])
                .Add("value", diagonal.Complex?[i] ?? (object)diagonal.Real![i])
                .Add("error", result.Errors[i], Report.Rough)));
        }
        else
        {
            labels.Write(call, path, diagonal, input.Ids);
        }

        if (errorPath is not null)
        {
            labels.Write(call, errorPath, new(result.Errors.ToArray(), null), input.Ids);
        }

        return call.Print(report, probes.Outcome(call, result.Steps, result.Status));
    }
}
