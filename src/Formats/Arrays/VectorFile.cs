using System.Numerics;

namespace Ritz.Formats;

/// <summary>A real or complex vector from delimited text, Matrix Market or NumPy, told by the file's content.</summary>
public sealed class VectorFile
{
    private VectorFile(NumberArray values, InputFile file) => (Values, Notes) = (values, file.Notes);

    /// <summary>The numbers, all finite, in one dimension.</summary>
    public NumberArray Values { get; }

    /// <summary>What was skipped or assumed, in sentences that are safe to print.</summary>
    public IReadOnlyList<string> Notes { get; }

    /// <summary>
    /// Reads one row or column of numbers, such as 1.5 or 1+2j, or two columns of real and imaginary parts.
    /// </summary>
    /// <param name="path">The file, which may be gzipped; "-" is standard input.</param>
    /// <param name="options">Settles what the file leaves open.</param>
    /// <param name="ids">
    /// The rows of the matrix that the vector must fit. With them, a first column may hold IDs; rows left out are 0.
    /// </param>
    /// <exception cref="DataFileException">
    /// The file is malformed or ambiguous, or the vector has the wrong length.
    /// </exception>
    public static VectorFile Read(string path, ReadOptions? options = null, RowIds? ids = null) =>
        InputFile.Read(path, options, file => Read(file, ids));

    /// <summary>
    /// Writes .npy or .mtx if the extension says so, and else a number on each line. Each reads back exactly.
    /// </summary>
    public static void Write(string path, ReadOnlySpan<double> values) => Write(path, new NumberArray(values));

    /// <summary>
    /// Writes .npy or .mtx if the extension says so, and else the columns real and imag. Each reads back exactly.
    /// </summary>
    public static void Write(string path, ReadOnlySpan<Complex> values) => Write(path, new NumberArray(values));

    internal static VectorFile Read(InputFile file, RowIds? ids)
    {
        var text = file.IsNpy || file.IsZip ? null : new TextSource(file);
        var array = text is null ? ReadNumPy(file).RequireFinite(file)
            : MatrixMarketHeader.IsNext(text) ? FromEntries(MatrixMarketReader.Read(text), file, ids, mayBeBlock: false)
            : null;
        array = array is null ? TextVector.From(new Table(text!), file, ids) : TextVector.InOrder(array, file, ids);
        return new(RequireVector(array, file, text, ids), file);
    }

    internal static NumberArray RequireVector(NumberArray array, InputFile file, TextSource? text, RowIds? ids)
    {
        if (array.Length == 0 || array.Shape.Count(axis => axis > 1) > 1)
        {
            throw file.Error(text?.Line, $"an array of shape {array.ShapeText} is not a vector.");
        }

        return ids is null || ids.Count == array.Length
            ? array.Flattened()
            : throw file.Error(text?.Line, $"the vector has {SafeText.Count(array.Length, "number")}, but the matrix has {SafeText.Count(ids.Count, "row")}.");
    }

    /// <summary>With IDs, the file must be text, and has them in its first column.</summary>
    internal static void Write(string path, NumberArray vector, RowIds? ids = null)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        if (ids is not null)
        {
            TableWriter.Write(path, [new("id", ids), .. TableWriter.Columns(vector)], header: true);
        }
        else if (!TableWriter.TryWriteArray(path, () => vector))
        {
            TableWriter.Write(path, TableWriter.Columns(vector), header: vector.IsComplex);
        }
    }

    internal static NumberArray ReadNumPy(InputFile file)
    {
        using var archive = file.IsZip ? new NpzArchive(file) : null;
        return archive?.ReadOnlyArray() ?? NpyReader.Read(file);
    }

    internal static NumberArray FromEntries(EntryList entries, InputFile file, RowIds? ids, bool mayBeBlock)
    {
        // A block has no more columns than entries, so that a short file cannot claim a huge array.
        bool isBlock = mayBeBlock && entries.RowCount == ids?.Count && entries.ColumnCount > 1
            && entries.ColumnCount <= Math.Min(entries.Count, Array.MaxLength / 2 / entries.RowCount)
            && entries.Symmetry == Symmetry.General;
        if (!isBlock && Math.Min(entries.RowCount, entries.ColumnCount) != 1)
        {
            throw file.Error(
                entries.SizeLine, $"a matrix of {entries.RowCount} by {entries.ColumnCount} is not a vector.");
        }

        entries.RequireBackedDimension(file, ids?.Count ?? 0);
        var values = new Complex[entries.RowCount * entries.ColumnCount];
        for (int k = 0; k < entries.Count; k++)
        {
            ref var value = ref values[(entries.Rows[k] * entries.ColumnCount) + entries.Columns[k]];
            value = value == 0 ? entries[k] : value + entries[k];
            if (!Complex.IsFinite(value))
            {
                throw file.Error(
                    entries.Lines[k], $"entries that are listed more than once add up to more than a double can hold.");
            }
        }

        return TextVector.Pack(values, entries.NumbersPerEntry == 2).Reshaped(entries.RowCount, entries.ColumnCount);
    }
}
