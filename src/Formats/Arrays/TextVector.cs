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
        if (columns == 1 || (rows == 1 && !table.HasHeader))
        {
            return Gather(rows * columns, k => ToComplex(table, k / columns, k % columns));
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
        return keys == 0 ? values : Arrange(values, table, file, ids);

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
        // An unnamed first column is the index that pandas and R write.
        if (table.Names[0].Length == 0)
        {
            return values;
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
                : -1;
            if (row < 0 || given[row])
            {
                throw file.Error(table.Lines[k], $"the ID {SafeText.Quote(id)} in the first column {(row < 0 ? "is not one of the matrix's" : "is given twice")}.");
            }

            (placed[row], given[row]) = (values[k], true);
        }

        file.Note($"Placed {SafeText.Count(values.Length, "value")} by the IDs in the first column{(values.Length < ids.Count ? "; the other rows are 0" : "")}.");
        return Pack(placed, values.IsComplex);
    }

    private static Complex ToComplex(Table table, int row, int column) =>
        table.CellAt(row, column) is var cell && cell.ContainsAny("ij"u8)
        && Numbers.TryParseComplex(Encoding.UTF8.GetString(cell), out Complex value)
            ? value
            : table.NumberAt(row, column);
}
