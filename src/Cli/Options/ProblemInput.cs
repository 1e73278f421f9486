using System.CommandLine;
using System.Numerics;
using Ritz.Formats;
using Ritz.Models;

namespace Ritz.Cli;

/// <summary>A matrix to differentiate a form along.</summary>
internal sealed record Direction(bool IsComplex, Func<Sensitivity, Complex> Derivative);

/// <summary>
/// A Hermitian or a general matrix that has been read: the things that are named by its IDs, and the work that either
/// kind can do.
/// </summary>
internal abstract class ProblemInput(Invocation call, RowIds ids, ReadOptions options, double shift)
{
    public RowIds Ids => ids;

    public int Size => ids.Count;

    public double Shift => shift;

    public abstract bool IsComplex { get; }

    /// <summary>The columns of the stored entries.</summary>
    public abstract ReadOnlySpan<int> Columns { get; }

    /// <summary>The edges of an adjacency matrix.</summary>
    public abstract int Edges { get; }

    protected abstract ReadOnlySpan<int> RowStarts { get; }

    public int Row(string id) => Ids.IndexOf(id) is >= 0 and int row
        ? row
        : throw new UsageException($"The file has no row or node with the ID '{id}'.");

    /// <summary>Runs some work, and adds the file's own name for a row that a domain error points to.</summary>
    public T NamingRows<T>(Func<T> work)
    {
        try
        {
            return work();
        }
        catch (DomainException failure) when (failure.Row >= 0)
        {
            throw new UsageException(
                $"{failure.Message} In the file that row's ID is {SafeText.Quote(Ids[failure.Row])}.");
        }
    }

    public Operand Vector(string text)
    {
        if (IsNamed(text))
        {
            var entries = new double[Size];
            (text == "ones" ? entries : entries.AsSpan(Row(text[2..]), 1)).Fill(1);
            return new(entries, null);
        }

        VectorFile vector = VectorFile.Read(text, options with { Weight = null }, Ids);
        call.Note(vector.Notes);
        return Operand.Of(vector.Values);
    }

    /// <summary>A vector, or the columns of a file that holds several.</summary>
    public Operand Block(string text) => IsNamed(text)
        ? Vector(text)
        : InputFile.Read(text, options with { Weight = null }, file =>
        {
            NumberArray block = BlockFile.Read(file, Ids);
            call.Note(file.Notes.Distinct());
            return Operand.Of(block);
        });

    /// <summary>Writes a value for each stored entry.</summary>
    public void WriteGradient(string path, Operand entries)
    {
        PatternWriter.Write(path, RowStarts.ToArray(), Columns.ToArray(), entries.Numbers, Ids);
        if (Ids.AreLabels && OutputFile.FormatOf(path) is not (".CSV" or ".TSV"))
        {
            call.Note("The gradient's rows are numbered in the matrix's order; a .csv file gets their labels.");
        }
    }

    public abstract Direction[] FormDirections(Option<string[]> option);

    public abstract FormResult Form(Function f, Operand u, Operand? v, bool gradient, FormOptions run);

    /// <summary>The forms of a family. Only a Hermitian matrix can share one run among them.</summary>
    public virtual FormResult[] Forms(FunctionFamily family, Operand u, Operand? v, FormOptions run) =>
        [.. family.Select(f => Form(f, u, v, gradient: false, run))];

    /// <summary>The vectors of a family, in the same way, as the columns of a block.</summary>
    public virtual ApplyResult[] ApplyEach(FunctionFamily family, Operand v, Operand block, LanczosOptions run)
    {
        Operand product = Operand.Zeros(Size, block.IsComplex);
        var results = new ApplyResult[family.Count];
        for (int k = 0; k < results.Length; k++)
        {
            results[k] = Apply(family[k], v, product, run)[0];
            block.SetColumn(k, product, first: 0);
        }

        return results;
    }

    public abstract void OnPattern(Sensitivity sensitivity, Operand entries);

    public abstract ApplyResult[] Apply(Function f, Operand v, Operand product, LanczosOptions run);

    public abstract Communicability Analyze(double beta, int? node, FormOptions run);

    public abstract Centralities Centralities(Centrality centrality, double beta, LanczosOptions run);

    /// <summary>Reads each file that a repeated option names.</summary>
    protected T[] ReadEach<T>(Option<string[]> option, Func<InputFile, T> read) =>
        Array.ConvertAll(call.Get(option) ?? [], path => InputFile.Read(call.InputPath(path), options, file =>
        {
            T matrix = read(file);
            call.Note(file.Notes);
            return matrix;
        }));

    private static bool IsNamed(string text) => text == "ones" || text.StartsWith("e:", StringComparison.Ordinal);
}
