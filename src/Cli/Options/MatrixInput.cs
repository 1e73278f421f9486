using System.CommandLine;
using Ritz.Formats;
using Ritz.Models;

namespace Ritz.Cli;

/// <summary>A Hermitian matrix, an undirected graph, or a sum of Pauli terms.</summary>
internal sealed class MatrixInput(
    Invocation call, HermitianOperator read, RowIds ids, ReadOptions options, double shift)
    : ProblemInput(call, ids, options, shift)
{
    private const string NotStored =
        "This needs a stored matrix, and Pauli terms are never expanded to one. "
        + "For the derivative by a coefficient, give its term as a --direction.";

    /// <summary>The stored entries, for work that cannot be done with <see cref="Operator"/>.</summary>
    public SparseMatrix Matrix => read as SparseMatrix ?? throw new UsageException(NotStored);

    /// <summary>Which matrix of a graph this is, if one was asked for.</summary>
    public GraphKind? Kind { get; init; }

    /// <summary>A normalised Laplacian's null vector; otherwise empty.</summary>
    public double[] NullVector { get; init; } = [];

    public HermitianOperator Operator => Shift == 0 ? read : read.Shifted(Shift);

    public override bool IsComplex => read.IsComplex;

    public override ReadOnlySpan<int> Columns => Matrix.Columns;

    public override int Edges => Columns.Length / 2;

    protected override ReadOnlySpan<int> RowStarts => Matrix.RowStarts;

    public HermitianOperator[] Directions(Option<string[]> option) => ReadEach(option, ReadDirection);

    public override Direction[] FormDirections(Option<string[]> option) =>
        Array.ConvertAll(Directions(option), e => new Direction(e.IsComplex, gradient => gradient.Along(e)));

    public override FormResult Form(Function f, Operand u, Operand? v, bool gradient, FormOptions run) => v is null
        ? Spectral.Forms(Operator, [f], u.Input, gradient, run)[0]
        : Spectral.Forms(Operator, [f], u.Input, v.Input, gradient, run)[0];

    public override FormResult[] Forms(FunctionFamily family, Operand u, Operand? v, FormOptions run) => v is null
        ? Spectral.Forms(Operator, family, u.Input, gradients: false, run)
        : Spectral.Forms(Operator, family, u.Input, v.Input, gradients: false, run);

    public override ApplyResult[] ApplyEach(FunctionFamily family, Operand v, Operand block, LanczosOptions run)
    {
        Operand all = Operand.Zeros(Size * family.Count, block.IsComplex);
        ApplyResult[] results = Spectral.ApplyEach(Operator, family, v.Input, all.Output, run);
        for (int k = 0; k < results.Length; k++)
        {
            block.SetColumn(k, all, first: k * Size);
        }

        return results;
    }

    public override void OnPattern(Sensitivity sensitivity, Operand entries) =>
        sensitivity.OnPattern(Matrix, entries.Output);

    public override ApplyResult[] Apply(Function f, Operand v, Operand product, LanczosOptions run) =>
        Spectral.ApplyToBlock(Operator, f, v.Input, product.Output, run);

    public override Communicability Analyze(double beta, int? node, FormOptions run) =>
        Network.Analyze(Matrix, beta, node, Shift, run);

    public override Centralities Centralities(Centrality centrality, double beta, LanczosOptions run) =>
        Network.Centralities(Matrix, centrality, beta, Shift, run);

    private HermitianOperator ReadDirection(InputFile file) =>
        read is PauliSum sum && FormatDetector.Detect(file) == FileFormat.Pauli
            ? PauliInput.Read(file, sum.Sites)
            : MatrixFile.Read(file, asGraph: false, Ids).Matrix;
}
