using System.Numerics;
using System.Runtime.CompilerServices;

namespace Ritz.Formats;

/// <summary>Turns the entries of a file into a Hermitian matrix, or says why they are not one.</summary>
internal static class HermitianBuilder
{
    public static void RequireSquare(EntryList entries, InputFile file, int knownSize = 0)
    {
        if (entries.RowCount != entries.ColumnCount || entries.RowCount == 0)
        {
            throw file.Error(entries.SizeLine, $"the matrix is {entries.RowCount} by {entries.ColumnCount}: it is {(entries.RowCount == entries.ColumnCount ? "empty" : "not square")}.");
        }

        entries.RequireBackedDimension(file, knownSize);
    }

    public static SparseMatrix Build(EntryList entries, InputFile file)
    {
        int listed = entries.Count, diagonal = CountSides(entries.Rows, entries.Columns, out _);
        long places = entries.Symmetry == Symmetry.General ? listed : (2L * listed) - diagonal;
        var layout = EntryLayout.Triangle;
        if (entries.Symmetry is Symmetry.General or Symmetry.SkewSymmetric
            || (entries.NumbersPerEntry == 2 && (entries.Symmetry == Symmetry.Symmetric || file.Options.Symmetrize)))
        {
            entries.Expand();
            layout = file.Options.Symmetrize ? EntryLayout.Symmetrize : EntryLayout.Full;
        }

        var matrix = AssembleToPrecision(entries, layout, file);
        if (layout == EntryLayout.Symmetrize)
        {
            file.Note($"Took the Hermitian part, (A + A*)/2.");
        }
        else if (matrix.Columns.Length < places)
        {
            file.Note($"Added together entries that are listed more than once.");
        }

        return matrix;
    }

    public static SparseMatrix Assemble(EntryList entries, EntryLayout layout, InputFile file)
    {
        try
        {
            return entries.NumbersPerEntry == 2
                ? SparseMatrix.FromEntries(
                    entries.RowCount, entries.Rows, entries.Columns, entries.ComplexValues, layout)
                : SparseMatrix.FromEntries(
                    entries.RowCount,
                    entries.Rows,
                    entries.Columns,
                    entries.NumbersPerEntry == 1 ? entries.Values : Ones(entries.Count),
                    layout);
        }
        catch (NotHermitianException fault)
        {
            int i = fault.Row + 1, j = fault.Column + 1;
            FormattableString mirror =
                i == j ? (FormattableString)$", which is not real" : $" but ({j}, {i}) is {Show(fault.Mirror)}";
            const string Advice = "Pass --general to form, apply or logdet to use it as it is. "
                + "--symmetrize uses (A + A*)/2 instead, which changes the problem";
            const string OneTriangle = "One triangle is empty. If the other stands for both, save it as Matrix Market "
                + "that says 'symmetric' or 'hermitian'. " + Advice;
            string advice = i != j && !HasBothSides(entries) ? OneTriangle : Advice;
            throw file.Error(
                entries.LineOf(i - 1, j - 1),
                $"the matrix is not Hermitian: entry ({i}, {j}) is {Show(fault.Entry)}{mirror}. {advice}.");
        }
        catch (ArgumentException)
        {
            throw SumOverflows(entries, file);
        }
    }

    /// <summary>The indices and each value were checked as they were read, so only a sum can be at fault.</summary>
    public static DataFileException SumOverflows(EntryList entries, InputFile file) =>
        file.Error(entries.SizeLine, $"entries that are listed more than once add up to more than a double can hold.");

    /// <summary>A whole matrix under a symmetric banner would have everything off its diagonal doubled.</summary>
    public static void RequireOneSideOfEachPair(EntryList entries, InputFile file)
    {
        if (entries.Symmetry != Symmetry.General && HasBothSides(entries)
            && FindMirroredEntry(entries) is >= 0 and int k)
        {
            const string Advice = "though the header says that one implies the other. "
                + "List one triangle, or say 'general', which is U in a Harwell-Boeing type";
            int i = entries.Rows[k] + 1, j = entries.Columns[k] + 1;
            throw file.Error(entries.Lines[k], $"both ({i}, {j}) and ({j}, {i}) are listed, {Advice}.");
        }
    }

    /// <summary>The first entry whose mirror image is listed before it, or -1.</summary>
    public static int FindMirroredEntry(EntryList entries)
    {
        var seen = new HashSet<(int, int)>();
        for (int k = 0; k < entries.Count; k++)
        {
            int i = entries.Rows[k], j = entries.Columns[k];
            if (i != j && seen.Add((i, j)) && seen.Contains((j, i)))
            {
                return k;
            }
        }

        return -1;
    }

    public static double[] Ones(int count)
    {
        double[] ones = GC.AllocateUninitializedArray<double>(count);
        ones.AsSpan().Fill(1);
        return ones;
    }

    private static SparseMatrix AssembleToPrecision(EntryList entries, EntryLayout layout, InputFile file)
    {
        try
        {
            return Assemble(entries, layout, file);
        }
        catch (DataFileException) when (layout == EntryLayout.Full && entries.Precision > 0)
        {
            var part = Assemble(entries, EntryLayout.Symmetrize, file);
            if (!Precisions.Agree(entries, part))
            {
                throw;
            }

            file.Note($"Took the Hermitian part, from which the matrix differs by the rounding of its type alone.");
            return part;
        }
    }

    private static FormattableString Show(Complex z) =>
        z.Imaginary == 0
            ? (FormattableString)$"{z.Real}"
            : $"{z.Real}{(z.Imaginary < 0 ? '-' : '+')}{Math.Abs(z.Imaginary)}i";

    /// <summary>Returns the number of entries on the diagonal.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int CountSides(ReadOnlySpan<int> rows, ReadOnlySpan<int> columns, out int upper)
    {
        int on = 0, above = 0;
        for (int k = 0; k < rows.Length; k++)
        {
            on += rows[k] == columns[k] ? 1 : 0;
            above += rows[k] < columns[k] ? 1 : 0;
        }

        upper = above;
        return on;
    }

    private static bool HasBothSides(EntryList entries) =>
        CountSides(entries.Rows, entries.Columns, out int upper) + upper < entries.Count && upper > 0;
}
