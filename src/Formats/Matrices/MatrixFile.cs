namespace Ritz.Formats;

/// <summary>
/// A matrix from a file of any format, told by its content: Matrix Market, NumPy's .npy, SciPy's sparse .npz, or an edge
/// list. Any may be gzipped, and the path "-" is standard input.
/// </summary>
public sealed class MatrixFile
{
    private MatrixFile(SparseMatrix matrix, RowIds ids, InputFile file) => (Matrix, Ids, Notes) = (matrix, ids, file.Notes);

    /// <summary>The matrix.</summary>
    public SparseMatrix Matrix { get; }

    /// <summary>The file's own names for the rows. Nodes are in rising order if all are whole numbers, else in order of appearance.</summary>
    public RowIds Ids { get; }

    /// <summary>What was merged, dropped, ignored or assumed, in sentences that are safe to print.</summary>
    public IReadOnlyList<string> Notes { get; }

    /// <summary>Reads a Hermitian matrix. An edge list gives its adjacency matrix.</summary>
    /// <exception cref="DataFileException">The file is malformed or ambiguous, or its matrix is not square or not Hermitian.</exception>
    public static MatrixFile Read(string path, ReadOptions? options = null)
    {
        using var file = InputFile.Open(path, options);
        return Read(file, asGraph: false);
    }

    /// <summary>
    /// Reads the adjacency matrix of an undirected graph. An edge listed in either direction, however often, is one edge,
    /// of weight 1 unless <see cref="ReadOptions.Weight"/> is given. Self-loops are dropped, but their nodes stay.
    /// </summary>
    /// <exception cref="DataFileException">The file is malformed or ambiguous.</exception>
    public static MatrixFile ReadGraph(string path, ReadOptions? options = null)
    {
        using var file = InputFile.Open(path, options);
        return Read(file, asGraph: true);
    }

    /// <summary>Reads a second matrix with the same rows as this one, such as a direction. An edge list may name any of this file's IDs.</summary>
    /// <exception cref="DataFileException">As for <see cref="Read(string, ReadOptions)"/>; or the size or a label does not match.</exception>
    public MatrixFile ReadAligned(string path, ReadOptions? options = null)
    {
        using var file = InputFile.Open(path, options);
        return Read(file, asGraph: false, Ids);
    }

    internal static MatrixFile Read(InputFile file, bool asGraph, RowIds? known = null)
    {
        var text = file.IsNpy || file.IsZip ? null : new TextSource(file);
        if (text is not null && !MatrixMarketHeader.IsNext(text))
        {
            var (edges, ids) = EdgeListReader.Read(text, known);
            var adjacency = GraphBuilder.Build(edges, ids, file);
            if (!asGraph)
            {
                file.Note($"Read an edge list of {SafeText.Count(ids.Count, "node")} and {SafeText.Count(adjacency.Columns.Length / 2, "edge")} as its adjacency matrix.");
            }

            return new MatrixFile(adjacency, ids, file);
        }

        var entries = text is not null ? MatrixMarketReader.Read(text) : NumPyMatrix.Read(file);
        if (known is not null && (entries.RowCount != known.Count || entries.ColumnCount != known.Count))
        {
            throw file.Error(entries.SizeLine, $"the matrix is {entries.RowCount} by {entries.ColumnCount}, but {known.Count} by {known.Count} is needed.");
        }

        var rows = known ?? new RowIds(entries.RowCount);
        var matrix = asGraph ? GraphBuilder.Build(GraphBuilder.EdgesOf(entries, file), rows, file) : HermitianBuilder.Build(entries, file, known?.Count ?? 0);
        return new MatrixFile(matrix, rows, file);
    }
}
