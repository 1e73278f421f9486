using System.CommandLine;

namespace Ritz.Cli;

internal sealed class ApplyCommand
{
    private readonly MatrixFlags matrix = new(offersGeneral: true);
    private readonly RunFlags run = new();
    private readonly ExplainFlag explain = new();
    private readonly LabelFlag labels = new();
    private readonly Option<string> function = MatrixFlags.Function();
    private readonly Option<string> vector = MatrixFlags.Vector("--u", required: true);
    private readonly Option<string> output =
        Flags.Text("--out", "FILE", "Where the vector goes: .npy, .mtx or text.", required: true);

    public static Command Create(Terminal terminal)
    {
        var c = new ApplyCommand();
        return terminal.Command(
            "apply",
            "Compute the vector f(A) u, or one for each column of a file.",
            c.Run,
            [
                c.function, c.vector, c.output, c.labels.Option, c.explain.Option, .. c.run.OfMatrix, .. c.run.All,
                .. c.matrix.All,
            ]);
    }

    private int Run(Invocation call)
    {
        Function f = Function.Parse(call.Get(function)!);
        string path = labels.OutputPath(call, output)!;
        ProblemInput input = matrix.ReadEither(call);
        if (explain.TryPrint(call, input, (a, bar) =>
            Spectral.Explain(a, Question.Apply, f, gradient: false, run.Apply(call, new LanczosOptions(), bar))))
        {
            return ExitStatus.Done;
        }

        Operand u = input.Block(call.Get(vector)!);
        bool isComplex = f.IsComplex || u.IsComplex || input.IsComplex;
        Operand product = Operand.Zeros(input.Size * u.Columns, isComplex) with { Columns = u.Columns };
        ApplyResult result = ApplyResult.Combine(input.NamingRows(() => call.Compute(bar =>
            input.Apply(f, u, product, run.Apply(call, new LanczosOptions(), bar)))));
        labels.Write(call, path, product, input.Ids);
        Report report = new Report()
            .Add("error", result.Error, Report.Rough)
            .Add("bounded", result.Bounded)
            .Add(result.Solver);
        return call.Print(report, run.Outcome(call, result.Steps, result.Status));
    }
}
