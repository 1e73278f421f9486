using System.CommandLine;

namespace Ritz.Cli;

internal sealed class SampleCommand
{
    private readonly MatrixFlags matrix = new();
    private readonly RunFlags run = new();
    private readonly LabelFlag labels = new();
    private readonly PseudoFlag pseudo = new();
    private readonly Option<int?> count = Flags.Count("--count", "N", "The number of samples. Default: 1.");
    private readonly Option<long?> seed = Flags.Seed("With its index, this fixes each sample. Default: 0.");
    private readonly Option<string> output =
        Flags.Text("--out", "FILE", "Where the samples go, one in each column: .npy, .mtx or text.", required: true);

    public static Command Create(Terminal terminal)
    {
        var c = new SampleCommand();
        return terminal.Command(
            "sample",
            "Draw from the normal distribution whose precision matrix is A.",
            c.Run,
            [c.count, c.seed, c.output, c.labels.Option, .. c.pseudo.All, .. c.run.OfFactor, .. c.matrix.All]);
    }

    private int Run(Invocation call)
    {
        string path = labels.OutputPath(call, output)!;
        MatrixInput input = matrix.Read(call);
        int columns = call.Get(count) ?? 1;
        if (2L * columns * input.Size > Array.MaxLength)
        {
            throw new UsageException("The samples would have more than a billion numbers. Lower --count.");
        }

        Operand samples = Operand.Zeros(input.Size * columns, input.IsComplex) with { Columns = columns };
        double error = input.NamingRows(() => call.Compute(bar =>
        {
            using Cholesky factor = pseudo.Factor(call, input, run.Apply(call, new LanczosOptions(), bar));
            factor.Sample(samples.Output, call.Get(seed) ?? 0);
            return factor.RelativeError;
        }));
        labels.Write(call, path, samples, input.Ids);
        return call.Print(new Report()
            .Add("samples", columns)
            .Add("relativeError", error, Report.Rough)
            .Add("seconds", call.Seconds, digits: 3));
    }
}
