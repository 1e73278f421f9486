using System.CommandLine;
using Ritz.Formats;

namespace Ritz.Cli;

/// <summary>The matrix that a command works on, and the options for reading it and what goes with it.</summary>
internal sealed class MatrixFlags(bool isGraph = false, bool offersGeneral = false)
{
    private readonly FileFlags file = new();
    private readonly Argument<string> path = new(isGraph ? "GRAPH" : "MATRIX")
    {
        Description = "A file in any format that --format lists, gzipped or not; - is standard input.",
    };

    private readonly Option<FileFormat?> format = FileFlags.Format();
    private readonly Option<(string, string)?> ends = FileFlags.Ends();
    private readonly Option<string> variable =
        Flags.Text("--variable", "NAME", "Which matrix of a MATLAB file or a NumPy archive is meant.");

    private readonly Option<double?> shift = Flags.Number("--shift", "S", "Use A + S·I.");
    private readonly Option<bool> symmetrize = new("--symmetrize") { Description = "Use (A + A*)/2 instead of A." };
    private readonly Option<string> weight = Flags.Text(
        "--weight", "COLUMN", "The column or attribute of the edges' weights.");
    private readonly Option<GraphKind?> graphKind = GraphKinds.Flag();
    private readonly Option<bool> general = isGraph
        ? new("--directed") { Description = "Keep the edges' direction: A_ij is the edge from i to j." }
        : new("--general") { Description = "Use a matrix that is not Hermitian, or a directed graph, as it is." };

    public IEnumerable<Symbol> All =>
    [
        path, format, ends, variable, .. isGraph ? [] : new[] { graphKind }, .. offersGeneral ? new[] { general } : [],
        shift, symmetrize, weight, .. file.All,
    ];

    public static Option<string> Function() => Flags.Text(
        "--f",
        "F",
        "log, inv, sqrt, invsqrt, pow:P, exp, exp:T, expi:T, cos, sin, xlogx, fermi:BETA:MU, grand:BETA:MU, "
        + "window:LOW:HIGH:WIDTH, exp:RE:IM or resolvent:RE:IM. A family is a list with commas, or has a range "
        + "FIRST..LAST/COUNT for one number, as in resolvent:-4..4/801:0.05.",
        required: true);

    public static Option<string> Vector(string name, bool required) =>
        Flags.Text(name, "VEC", "A file, ones, or e:ID for a unit vector.", required);

    public static Option<string[]> Directions() =>
        new("--direction") { HelpName = "MATRIX", Description = "Add the derivative along this matrix. Repeats." };

    public static Option<string> Gradient() =>
        Flags.Text("--gradient", "FILE.mtx", "Write the gradient at the matrix's stored entries: .mtx, .npz or .csv.");

    public ReadOptions Options(Invocation call) => file.Read(call) with
    {
        Format = call.Get(format),
        Ends = call.Get(ends),
        Variable = call.Get(variable),
        Symmetrize = call.Get(symmetrize),
        Weight = call.Get(weight),
    };

    /// <summary>The matrix as it is if --general or --directed is given, and otherwise a Hermitian one.</summary>
    public ProblemInput ReadEither(Invocation call) => call.Get(general) ? ReadGeneral(call) : Read(call);

    public MatrixInput Read(Invocation call) => InputFile.Read(call.InputPath(call.Get(path)), Options(call), source =>
    {
        GraphKind? kind = call.Get(graphKind);
        bool asGraph = isGraph || kind is not null, isPauli = !asGraph && Readers.FormatOf(source) == FileFormat.Pauli;
        MatrixFile? read = isPauli ? null : MatrixFile.Read(source, asGraph);
        HermitianOperator a = read is null ? PauliInput.Read(source) : GraphKinds.Of(kind, read.Matrix);
        call.Note(source.Notes);
        if (read is { HadDirection: true } && !source.Options.Symmetrize)
        {
            string remedy = offersGeneral && kind is null or GraphKind.Adjacency ? $" {general.Name} keeps it." : "";
            call.Note($"The edges have a direction, which was dropped.{remedy}");
        }

        return new MatrixInput(call, a, read?.Ids ?? new(a.Size), source.Options, call.Get(shift) ?? 0)
        {
            Kind = kind,
            NullVector = kind == GraphKind.NormalizedLaplacian ? GraphKinds.NormalizedNullVector(read!.Matrix) : [],
        };
    });

    private GeneralInput ReadGeneral(Invocation call)
    {
        GraphKind? kind = call.Get(graphKind);
        if (call.Get(symmetrize) || kind is not (null or GraphKind.Adjacency))
        {
            string other = call.Get(symmetrize) ? "--symmetrize" : "a Laplacian, which is an undirected graph's";
            throw new UsageException($"{general.Name} cannot be used with {other}.");
        }

        return InputFile.Read(call.InputPath(call.Get(path)), Options(call), source =>
        {
            var read = GeneralMatrixFile.Read(source, asGraph: isGraph || kind is not null);
            call.Note(source.Notes);
            return new GeneralInput(call, read.Matrix, read.Ids, source.Options, call.Get(shift) ?? 0);
        });
    }
}
