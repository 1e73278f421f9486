using System.CommandLine;

namespace Ritz.Cli;

internal sealed class ApplyCommand
{
    private readonly MatrixFlags matrix = new();
    private readonly RunFlags run = new();
    private readonly Option<string> function = MatrixFlags.Function(), vector = MatrixFlags.Vector("--u", required: true);
    private readonly Option<string> output = Flags.Text("--out", "FILE", "Where the vector goes: .npy, .mtx or text.", required: true);

    public static Command Create(Terminal terminal)
    {
        var c = new ApplyCommand();
        return terminal.Command("apply", "Compute the vector f(A) u.", c.Run, [c.function, c.vector, c.output, .. c.run.All, .. c.matrix.All]);
    }

    private int Run(Invocation call)
    {
        Function f = Function.Parse(call.Get(function)!);
        string path = call.OutputPath(output)!;
        MatrixInput input = matrix.Read(call);
        Operand u = input.Vector(call.Get(vector)!), product = Operand.Zeros(input.Matrix.Size, f.IsComplex || u.IsComplex || input.Matrix.IsComplex);
        ApplyResult result = call.Compute(bar => Spectral.Apply(input.Operator, f, u.Input, product.Output, run.Apply(call, new LanczosOptions(), bar)));
        product.WriteVector(path);
        return call.Print(new Report().Add("error", result.Error, Report.Rough), result.Steps, result.Status, run.DepthIsFixed(call));
    }
}
