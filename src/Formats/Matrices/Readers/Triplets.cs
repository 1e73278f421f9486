namespace Ritz.Formats;

/// <summary>Tells a list of a matrix's entries from a list of edges, and what its entries imply.</summary>
internal static class Triplets
{
    /// <summary>Whether every row that is named has its entry on the diagonal.</summary>
    /// <exception cref="DataFileException">Most have, which is too many for the self-loops of a graph.</exception>
    public static bool HaveFullDiagonal(EntryList list, InputFile file)
    {
        bool[] named = new bool[list.RowCount], onDiagonal = new bool[list.RowCount];
        for (int k = 0; k < list.Count; k++)
        {
            named[list.Rows[k]] = named[list.Columns[k]] = true;
            onDiagonal[list.Rows[k]] |= list.Rows[k] == list.Columns[k];
        }

        int rows = named.AsSpan().Count(true), diagonal = onDiagonal.AsSpan().Count(true);
        if (diagonal < rows && 2 * diagonal >= rows)
        {
            const string Advice = "Pass --format triplets for a matrix, or --format edges to drop them as self-loops";
            throw file.Error(list.SizeLine, $"{diagonal} of {rows} rows have an entry on the diagonal. {Advice}.");
        }

        return diagonal == rows;
    }

    /// <summary>Gives numbered rows that no entry names their place, counting from 1 unless there is a row 0.</summary>
    public static RowIds WithEmptyRows(EntryList list, RowIds ids, InputFile file)
    {
        if (ids.Numbers is not [>= 0 and long least, ..] numbers)
        {
            return ids;
        }

        long first = Math.Min(least, 1), size = numbers[^1] - first + 1;
        if (size == ids.Count)
        {
            return ids;
        }

        // Numbers that all have their diagonal entry may be the IDs of samples, which need not be consecutive.
        if (Enumerable.Range(0, list.Count).Where(k => list.Rows[k] == list.Columns[k])
            .DistinctBy(k => list.Rows[k]).Count() == ids.Count)
        {
            file.Note($"Took the numbers of the rows for labels: {ids.Count} of those up to {numbers[^1]} occur.");
            return ids;
        }

        return Spread(list, numbers, size > 0 ? size : long.MaxValue, file);
    }

    /// <summary>Moves rows with these rising numbers to their places among so many, from 1 or else from 0.</summary>
    public static RowIds Spread(EntryList list, long[] numbers, long size, InputFile file)
    {
        long first = Math.Min(numbers[0], 1);
        Limits.RequireBacked(size, list.Count, file, list.SizeLine);
        list.Renumber(Array.ConvertAll(numbers, number => (int)(number - first)));
        list.RowCount = list.ColumnCount = (int)size;
        return new([.. Enumerable.Range((int)first, (int)size).Select(number => (long)number)]);
    }

    /// <summary>Whether the entries off the diagonal are one triangle, so that each may stand for its mirror.</summary>
    public static bool AreOneTriangle(EntryList list, RowIds ids)
    {
        int above = 0, below = 0;
        for (int k = 0; k < list.Count; k++)
        {
            above += list.Rows[k] < list.Columns[k] ? 1 : 0;
            below += list.Rows[k] > list.Columns[k] ? 1 : 0;
        }

        // Labels have no order, so it is enough that no pair is listed both ways.
        bool allPairs = above + below == (long)ids.Count * (ids.Count - 1) / 2;
        return above == 0 || below == 0
            ? above + below > 0
            : (ids.HasWords || allPairs) && HermitianBuilder.FindMirroredEntry(list) < 0;
    }
}
