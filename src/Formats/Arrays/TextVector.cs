using System.Numerics;
using System.Text;

namespace Ritz.Formats;

/// <summary>Finds the vector in a table.</summary>
internal static class TextVector
{
    public static NumberArray From(Table table, InputFile file, RowIds? ids)
    {
        int rows = table.RowCount, columns = table.ColumnCount;
        bool hasParts = table.HasHeader && columns > 1 && Names(columns - 2, "RE") && Names(columns - 1, "IM");
        RefuseValueAsHeader(table, file, ids);
        if (columns == 1 && rows == ids?.Count + 1 && StartsWithUnnamedSeries(table, file))
        {
            file.Note($"Took the 0 on line {table.Lines[0]} for pandas' name of the column, since it is one too many.");
            return InOrder(Gather(rows - 1, row => ToComplex(table, row + 1, 0)), file, ids);
        }

        if (columns == 1 || (rows == 1 && !table.HasHeader))
        {
            return InOrder(Gather(rows * columns, k => ToComplex(table, k / columns, k % columns)), file, ids);
        }

        if (columns == 2 && !table.HasHeader && Cell.IsNumberLike(table.GetText(0)[0]))
        {
            double[] first = table.GetNumbers(0);
            if (first.All(double.IsInteger) && first.Distinct().Count() == rows
                && !table.GetText(0).Any(cell => cell.Contains('.')))
            {
                throw file.Error(
                    table.Lines[0],
                    $"the first of two columns could hold IDs or real parts. Add a header: 'id,value' or 'real,imag'.");
            }

            file.Note($"Read two columns as real and imaginary parts.");
            hasParts = true;
        }

        int keys = columns - (hasParts ? 2 : 1);
        if (keys > 1)
        {
            throw file.Error(table.Lines[0], $"a table of {rows} rows and {columns} columns is not a vector.");
        }

        var values = hasParts
            ? NumberArray.FromParts(table.GetNumbers(keys), table.GetNumbers(keys + 1))
            : Column(table, keys);
        return keys == 0 ? InOrder(values, file, ids) : Arrange(values, table, file, ids);

        bool Names(int column, string start) =>
            table.Names[column].StartsWith(start, StringComparison.OrdinalIgnoreCase);
    }

    public static NumberArray Column(Table table, int column) =>
        Gather(table.RowCount, row => ToComplex(table, row, column));

    /// <summary>
    /// Puts a column's values in the matrix's order, given that the table's first column names the rows.
    /// </summary>
    public static NumberArray Arrange(NumberArray values, Table table, InputFile file, RowIds? ids)
    {
        if (IsCounter(table, file, ids))
        {
            return InOrder(values, file, ids);
        }

        if (ids is null)
        {
            file.Note($"Ignored the first column, and took the values in the order of the file.");
            return values;
        }

        return PlaceById(values, table, file, ids);
    }

    public static NumberArray Pack(Complex[] values, bool isComplex) =>
        isComplex ? new NumberArray(values) : new NumberArray(Array.ConvertAll(values, z => z.Real));

    /// <summary>Takes values without IDs as they come, and says so if the matrix's rows have names.</summary>
    public static NumberArray InOrder(NumberArray values, InputFile file, RowIds? ids)
    {
        const int Shown = 3;
        if (ids is { AreLabels: true } && ids.Numbers?[^1] - ids.Numbers?[0] != ids.Count - 1)
        {
            string order = string.Join(", ", ids.Take(Shown).Select(id => SafeText.Quote(id)))
                + (ids.Count > Shown ? ", ..." : "");
            const string Advice = "give it the columns 'id,value' if its order is another";
            file.Note($"The vector has no IDs, so it follows the rows {order}; {Advice}.");
        }

        return values;
    }

    /// <summary>pandas and R leave their index unnamed. It holds labels, unless it counts the rows in order.</summary>
    private static bool IsCounter(Table table, InputFile file, RowIds? ids)
    {
        string[] index = [.. table.GetText(0).Select(cell => NodeLabels.Respelled(cell) ?? cell)];
        if (table.Names[0].Length > 0 || !index.All(cell => Words.TryParseCount(cell, out _)) || !Grid.Counts(index))
        {
            return false;
        }

        int[] rows = ids?.Count == index.Length ? Array.ConvertAll(index, ids.IndexOf) : [-1];
        const string Doubt = "the first column could count the rows, or hold the matrix's IDs in another order";
        return rows.Contains(-1) || rows.Index().All(row => row.Item == row.Index)
            ? true
            : throw file.Error(table.Lines[0], $"{Doubt}. Name it 'id', or remove it.");
    }

    /// <summary>pandas writes 0 as the name of a Series that has none.</summary>
    private static bool StartsWithUnnamedSeries(Table table, InputFile file) =>
        !table.HasHeader && file.Options.Header is null && table.ColumnCount <= 2
        && table.CellAt(0, table.ColumnCount - 1) is [(byte)'0'];

    /// <summary>The command gives every file the same options, and this one may be meant for the matrix.</summary>
    private static void RefuseValueAsHeader(Table table, InputFile file, RowIds? ids)
    {
        if (file.Options.Header == true && ids is not null && Cell.IsNumber(table.Names[^1])
            && (table.ColumnCount == 1 ? table.RowCount == ids.Count - 1 : ids.IndexOf(table.Names[0]) >= 0))
        {
            const string Advice = "Add a header such as 'value' or 'id,value'";
            throw file.Error(1, $"--header yes applies to this file too, but its first row holds a value. {Advice}.");
        }
    }

    private static NumberArray Gather(int count, Func<int, Complex> read)
    {
        Complex[] values = [.. Enumerable.Range(0, count).Select(read)];
        return Pack(values, values.Any(z => z.Imaginary != 0));
    }

    private static NumberArray PlaceById(NumberArray values, Table table, InputFile file, RowIds ids)
    {
        var placed = new Complex[ids.Count];
        bool[] given = new bool[ids.Count];
        foreach (var (k, id) in table.GetText(0).Index())
        {
            // The apostrophe is the one that keeps a written label from being a formula.
            int row = ids.IndexOf(id) is >= 0 and int found ? found
                : id is ['\'', .. var guarded] ? ids.IndexOf(guarded)
                : ids.IndexOf(NodeLabels.Respelled(id) ?? id);
            if (row < 0 && k == 0 && StartsWithUnnamedSeries(table, file))
            {
                continue;
            }

            if (row < 0 || given[row])
            {
                string fault = row < 0 ? "is not one of the matrix's" : "is given twice";
                string advice = table.Names[0] == "" ? " Remove the column if the values are in the rows' order." : "";
                throw file.Error(table.Lines[k], $"the ID {SafeText.Quote(id)} in the first column {fault}.{advice}");
            }

            (placed[row], given[row]) = (values[k], true);
        }

        int count = given.AsSpan().Count(true);
        string rest = count < ids.Count ? "; the other rows are 0" : "";
        file.Note($"Placed {SafeText.Count(count, "value")} by the IDs in the first column{rest}.");
        return Pack(placed, values.IsComplex);
    }

    private static Complex ToComplex(Table table, int row, int column) =>
        table.CellAt(row, column) is var cell && cell.ContainsAny("ij"u8)
        && Numbers.TryParseComplex(Encoding.UTF8.GetString(cell), out Complex value)
            ? value
            : table.NumberAt(row, column);
}
