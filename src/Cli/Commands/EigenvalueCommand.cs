using System.CommandLine;
using System.Numerics;

namespace Ritz.Cli;

internal sealed class EigenvalueCommand
{
    private readonly MatrixFlags matrix = new();
    private readonly RunFlags run = new();
    private readonly LabelFlag labels = new();
    private readonly Option<SpectrumEnd?> end =
        Flags.Choice<SpectrumEnd>("--end", "Which eigenvalue. Default: lowest.");
    private readonly Option<string> output =
        Flags.Text("--out", "FILE", "Write its unit eigenvector: .npy, .mtx or text.");
    private readonly Option<string[]> directions = MatrixFlags.Directions();
    private readonly Option<string> gradient = MatrixFlags.Gradient();
    private readonly Option<long?> seed = Flags.Seed("The seed of the start vectors. Default: 0.");
    private readonly Option<int?> maxProbes = Flags.Count(
        "--max-probes",
        "N",
        $"The most runs. A level takes one more than it has vectors. Default: {new EigenvalueOptions().MaxProbes}.");

    public static Command Create(Terminal terminal)
    {
        var c = new EigenvalueCommand();
        return terminal.Command(
            "eigenvalue",
            "Compute the lowest or the highest eigenvalue, with its vector, multiplicity and derivatives.",
            c.Run,
            [
                c.end, c.output, c.labels.Option, c.directions, c.gradient, c.seed, c.maxProbes,
                c.run.AbsoluteTolerance, .. c.run.All, .. c.matrix.All,
            ]);
    }

    /// <summary>G at the stored entries. For a complex one it is ∂λ/∂Re − i·∂λ/∂Im.</summary>
    private static Operand OnPattern(double[] gradient, bool isComplex) => isComplex
        ? new(null, [.. gradient.Chunk(2).Select(parts => new Complex(parts[0], -parts[1]))])
        : new(gradient, null);

    private int Run(Invocation call)
    {
        (string? path, string? gradientPath) = (labels.OutputPath(call, output), call.OutputPath(gradient));
        MatrixInput input = matrix.Read(call);
        HermitianOperator[] along = input.Directions(directions);
        if (gradientPath is not null)
        {
            // Pauli terms have no stored entries, which is better said before the work.
            _ = input.Matrix;
        }

        EigenvalueResult result = call.Compute(bar =>
        {
            EigenvalueOptions options = run.Apply(call, new EigenvalueOptions { Seed = call.Get(seed) ?? 0 }, bar);
            return Spectral.Eigenvalue(
                input.Operator,
                call.Get(end) ?? SpectrumEnd.Lowest,
                options with { MaxProbes = call.Get(maxProbes) ?? options.MaxProbes });
        });
        if (path is not null)
        {
            var vector = Operand.Zeros(input.Size, input.IsComplex);
            result.GetVector(vector.Output);
            labels.Write(call, path, vector, input.Ids);
        }

        if (gradientPath is not null)
        {
            input.WriteGradient(gradientPath, OnPattern(call.Compute(_ => result.GetGradient()), input.IsComplex));
        }

        if (result.Multiplicity > 1)
        {
            call.Note(
                $"The level is degenerate, with {(result.GapBound > 0 ? "" : "at least ")}{result.Multiplicity} "
                + "vectors. --out writes one of them, and derivatives are those of the level's mean.");
        }

        Report report = new Report()
            .Add("value", result.Value)
            .Add("error", result.Error, Report.Rough)
            .Add("residual", result.Residual, Report.Rough)
            .Add("vectorError", result.VectorError, Report.Rough)
            .Add("multiplicity", result.Multiplicity)
            .Add("gapBound", result.GapBound, Report.Rough)
            .Add("derivatives", call.Compute(_ => Array.ConvertAll(along, result.Along)))
            .Add("probes", result.Probes);
        return call.Print(report, run.Outcome(call, result.Steps, result.Status));
    }
}
