using System.CommandLine;

namespace Ritz.Cli;

/// <summary>The options that leave out a null space: a Laplacian's own, or one from a file.</summary>
internal sealed class PseudoFlag
{
    public const string NotShared = "--mpi shares probes, and a pseudo-inverse takes none. Leave --mpi out.";

    private readonly Option<bool> pseudo =
        new("--pseudo") { Description = "Leave out a Laplacian's zero eigenvalues." };
    private readonly Option<string> nullSpace =
        Flags.Text("--null-space", "VEC", "Leave out the null space that these columns span: a file, or ones.");

    public IEnumerable<Symbol> All => [pseudo, nullSpace];

    /// <summary>The options as the planner would see them: a null space leaves it only the direct solver.</summary>
    public static TraceOptions Planned(TraceOptions options, NullBasis? nullSpace) =>
        nullSpace is null ? options : options with { Solver = Solver.Direct };

    public bool IsGiven(Invocation call) => call.Get(pseudo) || HasBasis(call);

    public bool HasBasis(Invocation call) => call.Get(nullSpace) is not null;

    /// <summary>
    /// The matrix as it was given, which must not be a singular Laplacian unless one of the flags is.
    /// </summary>
    public HermitianOperator Operator(Invocation call, MatrixInput input) =>
        IsGiven(call) && input.Shift != 0
            ? throw new UsageException("--pseudo and --null-space cannot be used with --shift.")
        : !IsGiven(call) && input is { Kind: GraphKind.Laplacian or GraphKind.NormalizedLaplacian, Shift: 0 }
            ? throw new UsageException("A Laplacian is singular. Add --pseudo to leave out its null space, or --shift.")
        : input.Operator;

    public NullBasis? Basis(Invocation call, MatrixInput input) =>
        call.Get(nullSpace) is string text ? NullBasis.FromBlock(input.Size, input.Block(text).Input)
        : call.Get(pseudo) ? NullBasis.OfLaplacian(input.Matrix, input.NullVector)
        : null;

    public Cholesky Factor(Invocation call, MatrixInput input, LanczosOptions options) =>
        Cholesky.Of(Operator(call, input), Basis(call, input), options);
}
