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
        var family = FunctionFamily.Parse(call.Get(function)!);
        Function f = family[0];
        string path = labels.OutputPath(call, output)!;
        ProblemInput input = matrix.ReadEither(call);
        if (explain.TryPrint(call, input, (a, bar) =>
            Spectral.Explain(a, Question.Apply, f, gradient: false, run.Apply(call, new LanczosOptions(), bar))))
        {
            return ExitStatus.Done;
        }

        Operand u = family.Count == 1 ? input.Block(call.Get(vector)!) : input.Vector(call.Get(vector)!);
        bool isComplex = family.Any(member => member.IsComplex) || u.IsComplex || input.IsComplex;
        int columns = u.Columns * family.Count;
        Operand product = 2L * input.Size * columns <= Array.MaxLength
            ? Operand.Zeros(input.Size * columns, isComplex) with { Columns = columns }
            : throw new UsageException("The vectors hold more than 2³¹ numbers. Take fewer at a time.");
        ApplyResult[] each = input.NamingRows(() => call.Compute(bar =>
        {
            LanczosOptions options = run.Apply(call, new LanczosOptions(), bar);
            return family.Count == 1
                ? input.Apply(f, u, product, options)
                : input.ApplyEach(family, u, product, options);
        }));
        ApplyResult result = ApplyResult.Combine(each);
        labels.Write(call, path, product, input.Ids);
        Report report = new Report()
            .Add("error", result.Error, Report.Rough)
            .Add("bounded", result.Bounded)
            .Add(result.Solver);
        if (family.Count > 1)
        {
            report.Add("members", family.Zip(each, Row).ToArray());
        }

        return call.Print(report, run.Outcome(call, result.Steps, result.Status));

        static Report Row(Function member, ApplyResult own) => new Report()
            .Add("function", member.ToString())
            .Add("error", own.Error, Report.Rough)
            .Add("bounded", own.Bounded)
            .Add("converged", own.Converged);
    }
}
