using System.CommandLine;
using Ritz.Formats;
using Ritz.Models;

namespace Ritz.Cli;

/// <summary>A square matrix that need not be Hermitian, or a directed graph.</summary>
internal sealed class GeneralInput(Invocation call, GeneralMatrix read, RowIds ids, ReadOptions options, double shift)
    : ProblemInput(call, ids, options, shift)
{
    public GeneralOperator Operator => Shift == 0 ? read : read.Shifted(Shift);

    public override bool IsComplex => read.IsComplex;

    public override ReadOnlySpan<int> Columns => read.Columns;

    public override int Edges => Columns.Length;

    protected override ReadOnlySpan<int> RowStarts => read.RowStarts;

    public GeneralMatrix[] Directions(Option<string[]> option) =>
        ReadEach(option, file => GeneralMatrixFile.Read(file, asGraph: false, Ids).Matrix);

    public override Direction[] FormDirections(Option<string[]> option) =>
        Array.ConvertAll(Directions(option), e => new Direction(e.IsComplex, gradient => gradient.Along(e)));

    public override FormResult Form(Function f, Operand u, Operand? v, bool gradient, FormOptions run) => gradient
        ? Spectral.FormWithGradient(Operator, f, u.Input, (v ?? u).Input, run)
        : Spectral.Form(Operator, f, u.Input, (v ?? u).Input, run);

    public override void OnPattern(Sensitivity sensitivity, Operand entries) =>
        sensitivity.OnPattern(read, entries.Output);

    public override ApplyResult[] Apply(Function f, Operand v, Operand product, LanczosOptions run) =>
        Spectral.ApplyToBlock(Operator, f, v.Input, product.Output, run);

    public override Communicability Analyze(double beta, int? node, FormOptions run) =>
        Network.Analyze(read, beta, node, Shift, run);

    public override Centralities Centralities(Centrality centrality, double beta, LanczosOptions run) =>
        Network.Centralities(read, centrality, beta, Shift, run);
}
