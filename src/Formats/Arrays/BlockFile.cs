using System.Numerics;

namespace Ritz.Formats;

/// <summary>Several vectors side by side, with a row for each row of a matrix. One vector is a block too.</summary>
internal static class BlockFile
{
    /// <summary>Returns an array of one or two dimensions.</summary>
    public static NumberArray Read(InputFile file, RowIds ids)
    {
        var text = file.IsNpy || file.IsZip ? null : new TextSource(file);
        NumberArray? array = text is null ? VectorFile.ReadNumPy(file).RequireFinite(file)
            : MatrixMarketHeader.IsNext(text) ? VectorFile.FromEntries(MatrixMarketReader.Read(text), file, ids, true)
            : null;
        array = array is null ? FromTable(new Table(text!), file, ids) : TextVector.InOrder(array, file, ids);
        return array.Shape is [> 1 and int rows, > 1]
            ? rows == ids.Count ? array : throw file.Error(
                text?.Line, $"the block has {rows} rows, but the matrix has {SafeText.Count(ids.Count, "row")}.")
            : VectorFile.RequireVector(array, file, text, ids);
    }

    /// <summary>With IDs, the file must be text, and has them in its first column.</summary>
    public static void Write(string path, NumberArray block, RowIds? ids)
    {
        if (block.Shape is not [int rows, int columns])
        {
            VectorFile.Write(path, block, ids);
        }
        else if (ids is not null || !TableWriter.TryWriteArray(path, () => block))
        {
            IEnumerable<TableColumn> named = Enumerable.Range(0, columns).SelectMany(column => block.IsComplex
                ? [Part("real", column, z => z.Real), Part("imag", column, z => z.Imaginary)]
                : new[] { Part("value", column, z => z.Real) });
            TableWriter.Write(path, ids is null ? [.. named] : [new("id", ids), .. named], header: true);
        }

        TableColumn Part(string name, int column, Func<Complex, double> part) => new(
            $"{name}{column + 1}",
            Enumerable.Range(0, rows).Select(row => part(block[(row * columns) + column])).ToArray());
    }

    /// <summary>
    /// A header says what the columns are. Without one, two columns are a vector, as IDs and values or as real and
    /// imaginary parts.
    /// </summary>
    private static NumberArray FromTable(Table table, InputFile file, RowIds ids)
    {
        bool Named(int column, string start) =>
            table.HasHeader && table.Names[column].StartsWith(start, StringComparison.OrdinalIgnoreCase);
        int count = table.ColumnCount;
        bool hasParts = count > 1 && Named(count - 2, "re") && Named(count - 1, "im");
        bool hasIds = table.RowCount > 0 && (!Cell.IsNumberLike(table.GetText(0)[0])
            || (table.HasHeader && table.Names[0].ToUpperInvariant() is "" or "ID"));
        int first = hasIds ? 1 : 0, parts = hasParts ? 2 : 1, columns = (count - first) / parts;
        if (columns < 2 || table.RowCount < 2 || (count - first) % parts != 0 || (count == 2 && !Named(0, "value1")))
        {
            return TextVector.From(table, file, ids);
        }

        string[] keys = table.GetText(0);
        if (!hasIds && keys.All(key => ids.IndexOf(key) >= 0) && keys.Distinct().Count() == keys.Length)
        {
            throw file.Error(
                table.Lines[0],
                $"the first column could hold IDs or values. Name it 'id', or write values as 1.0, 2.0.");
        }

        NumberArray[] vectors =
        [
            .. from column in Enumerable.Range(0, columns)
               let at = first + (column * parts)
               let values = hasParts
                   ? NumberArray.FromParts(table.GetNumbers(at), table.GetNumbers(at + 1))
                   : TextVector.Column(table, at)
               select hasIds ? TextVector.Arrange(values, table, file, ids) : TextVector.InOrder(values, file, ids),
        ];
        int rows = vectors[0].Length;
        Complex[] entries = [.. Enumerable.Range(0, rows * columns).Select(k => vectors[k % columns][k / columns])];
        return TextVector.Pack(entries, vectors.Any(vector => vector.IsComplex)).Reshaped(rows, columns);
    }
}
