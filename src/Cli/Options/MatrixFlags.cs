using System.CommandLine;
using System.Numerics;
using Ritz.Formats;

namespace Ritz.Cli;

/// <summary>The matrix that a command works on, and the options for reading it and what goes with it.</summary>
internal sealed class MatrixFlags(bool isGraph = false)
{
    private readonly FileFlags file = new();
    private readonly Argument<string> path = new(isGraph ? "GRAPH" : "MATRIX") { Description = "Matrix Market, an edge list, .npy or SciPy's .npz; - is standard input." };
    private readonly Option<double?> shift = Flags.Number("--shift", "S", "Use A + S·I.");
    private readonly Option<bool> symmetrize = new("--symmetrize") { Description = "Use (A + A*)/2." };
    private readonly Option<string> weight = Flags.Text("--weight", "COLUMN", "The column of an edge list that holds the weights.");

    public IEnumerable<Symbol> All => [path, shift, symmetrize, weight, .. file.All];

    public static Option<string> Function() => Flags.Text("--f", "F", "log, inv, sqrt, invsqrt, pow:P, exp, exp:T, expi:T, cos or sin.", required: true);

    public static Option<string> Vector(string name, bool required) => Flags.Text(name, "VEC", "A file, ones, or e:ID for a unit vector.", required);

    public static Option<string[]> Directions() => new("--direction") { HelpName = "MATRIX", Description = "Add the derivative along this matrix. Repeats." };

    public static Option<string> Gradient() => Flags.Text("--gradient", "FILE.mtx", "Write the gradient at the matrix's stored entries.");

    public MatrixInput Read(Invocation call)
    {
        ReadOptions options = file.Read(call) with { Symmetrize = call.Get(symmetrize), Weight = call.Get(weight) };
        MatrixFile read = isGraph ? MatrixFile.ReadGraph(call.Get(path), options) : MatrixFile.Read(call.InputPath(call.Get(path)), options);
        call.Note(read.Notes);
        return new(call, read, options, call.Get(shift) ?? 0);
    }
}

/// <summary>A matrix that has been read, and the things that are named by its IDs.</summary>
internal sealed class MatrixInput(Invocation call, MatrixFile file, ReadOptions options, double shift)
{
    public SparseMatrix Matrix => file.Matrix;

    public RowIds Ids => file.Ids;

    public double Shift => shift;

    public HermitianOperator Operator => shift == 0 ? Matrix : Matrix.Shifted(shift);

    public int Row(string id) => Ids.IndexOf(id) is >= 0 and int row ? row : throw new UsageException($"The file has no row or node with the ID '{id}'.");

    public SparseMatrix[] Directions(Option<string[]> option) => [.. (call.Get(option) ?? []).Select(path =>
    {
        MatrixFile direction = file.ReadAligned(call.InputPath(path), options);
        call.Note(direction.Notes);
        return direction.Matrix;
    })];

    public Operand Vector(string text)
    {
        if (text == "ones" || text.StartsWith("e:", StringComparison.Ordinal))
        {
            var entries = new double[Matrix.Size];
            (text == "ones" ? entries : entries.AsSpan(Row(text[2..]), 1)).Fill(1);
            return new(entries, null);
        }

        VectorFile vector = VectorFile.Read(text, options with { Weight = null }, Ids);
        call.Note(vector.Notes);
        return vector.Values.IsComplex ? new(null, vector.Values.ToComplex()) : new(vector.Values.ToReal(), null);
    }
}

/// <summary>A vector that is either real or complex, as the input or the data decide.</summary>
internal sealed record Operand(double[]? Real, Complex[]? Complex)
{
    public bool IsComplex => Complex is not null;

    public InputVector Input => Complex is null ? (InputVector)Real! : Complex;

    public OutputVector Output => Complex is null ? (OutputVector)Real! : Complex;

    public static Operand Zeros(int length, bool isComplex) => isComplex ? new(null, new Complex[length]) : new(new double[length], null);

    public void WriteVector(string path)
    {
        if (Complex is null)
        {
            VectorFile.Write(path, Real);
        }
        else
        {
            VectorFile.Write(path, Complex);
        }
    }

    public void WriteOnPattern(string path, SparseMatrix pattern)
    {
        if (Complex is null)
        {
            MatrixMarket.Write(path, pattern, Real);
        }
        else
        {
            MatrixMarket.Write(path, pattern, Complex);
        }
    }
}
