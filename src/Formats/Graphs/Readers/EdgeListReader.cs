using System.Runtime.CompilerServices;
using System.Text;

namespace Ritz.Formats;

/// <summary>
/// Reads a list of edges, or of a matrix's entries: lines of two whole numbers in a tight loop, and from the first
/// other line on as a table.
/// </summary>
internal sealed class EdgeListReader
{
    private readonly TextSource text;
    private readonly Layout layout;
    private readonly EdgeColumns columns;
    private readonly bool bipartite, hasComments;
    private readonly bool? saysDirected, holdsEntries;
    private readonly EntryList edges;
    private readonly NodeLabels labels = new();
    private readonly ListedValues values;

    /// <summary>Gephi's column Type, which says of each edge whether it is directed.</summary>
    private readonly int? typeColumn;
    private readonly List<bool?> directions = [];
    private readonly EdgeEvidence evidence;

    /// <summary>Finds the layout of the rows that follow the preamble.</summary>
    /// <param name="text">The text.</param>
    /// <param name="preamble">The comments that have been consumed.</param>
    /// <param name="holdsEntries">Whether the rows are a matrix's entries; null to tell by the diagonal.</param>
    public EdgeListReader(TextSource text, Preamble preamble, bool? holdsEntries)
    {
        (this.text, saysDirected, this.holdsEntries) = (text, DeclaredDirection(preamble), holdsEntries);
        (evidence, hasComments) = (new(text.File), preamble.FirstComment is not null);

        // KONECT numbers the two sides of a bipartite graph separately.
        bipartite = preamble.FirstComment?.StartsWith("% bip ", StringComparison.Ordinal) == true;
        var plain = PlainLayout(text.Peek(), text.File.Options);
        layout = plain ?? LayoutDetector.Detect(text, preamble, forEdges: true);
        columns = plain is null ? EdgeColumns.Of(layout, text.File) : new EdgeColumns(0, 1, null);
        typeColumn = layout.Names is not null && layout.Find("type") is [int type] ? type : null;
        values = new(layout, columns, holdsEntries, text.File);
        edges = new EntryList(0, 0, 0) { SizeLine = text.Line + 1 };
    }

    public Layout Layout => layout;

    public EdgeColumns Columns => columns;

    /// <summary>What the first line of a file from KONECT or SNAP says.</summary>
    public static bool? DeclaredDirection(Preamble preamble) => Words.Split(preamble.FirstComment ?? "") switch
    {
        ["%", "asym", ..] or ["#", "Directed", ..] => true,
        ["%", "sym" or "bip", ..] or ["#", "Undirected", ..] => false,
        _ => null,
    };

    /// <summary>Whether the comments at the top are followed by many lines of two whole numbers.</summary>
    public static bool IsPlain(TextSource text)
    {
        var block = text.Peek();
        while (block is [(byte)'#' or (byte)'%', ..])
        {
            block = block[(block.IndexOf((byte)'\n') + 1)..];
        }

        return PlainLayout(block, text.File.Options) is not null;
    }

    public Listing Read(RowIds? known)
    {
        if (columns is (0, 1, null) && layout.Width == 2 && !bipartite)
        {
            ReadPairs();
        }

        if (!text.Peek().IsEmpty)
        {
            ReadRows();
        }

        if (edges.Count == 0)
        {
            throw text.Error($"there are no edges.");
        }

        if (bipartite)
        {
            text.File.Note($"The graph is bipartite, so its nodes are labelled L1, L2, ... and R1, R2, ... by side.");
        }

        CheckEvidence();
        var ids = labels.AssignRows(edges, known, text.File);
        ids = known ?? WithCountedNodes(ids);
        if (layout.FirstRowMayBeHeader && known is null)
        {
            CheckFirstEdge(ids);
        }

        if (holdsEntries ?? (values.AreNumbers && Triplets.HaveFullDiagonal(edges, text.File)))
        {
            var entries = values.AsEntries(edges);
            ids = known ?? Triplets.WithEmptyRows(entries, ids, text.File);
            return new(entries, ids, IsGraph: false, "the triplets of a matrix") { MayBeTriangle = true };
        }

        return AsGraph(values.AsEdges(edges), ids);
    }

    /// <summary>The usual file leaves nothing to detect, so a fresh process need not compile the detector.</summary>
    private static Layout? PlainLayout(ReadOnlySpan<byte> block, ReadOptions options)
    {
        char delimiter = Numbers.At(block, Numbers.ScanWhole(block, 0, out _)) == '\t' ? '\t' : ' ';
        int[] ends = new int[Sample.MostLines];
        return options is { Header: null or false, Weight: null, Ends: null, Delimiter: null }
            && ParsePairs(block, delimiter, ends, ends, out _) == ends.Length
            ? new Layout(delimiter, 2, null, false)
            : null;
    }

    /// <summary>Parses lines of exactly two plainly spelled numbers until there is another. Returns how many.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int ParsePairs(ReadOnlySpan<byte> block, char delimiter, Span<int> from, Span<int> to, out int bytes)
    {
        int count = 0, done = 0;
        for (; count < from.Length; count++)
        {
            int gap = Numbers.ScanWhole(block, done, out long source), between = Numbers.At(block, gap);
            int end = Numbers.ScanWhole(block, gap + 1, out long target);
            if (!(between == delimiter || (delimiter == ' ' && between == '\t'))
                || Numbers.At(block, end) != '\n' || (source | target) > int.MaxValue
                || (block[done] == '0' && gap > done + 1) || (block[gap + 1] == '0' && end > gap + 2))
            {
                break;
            }

            (from[count], to[count], done) = ((int)source, (int)target, end + 1);
        }

        bytes = done;
        return count;
    }

    private Listing AsGraph(EntryList graph, RowIds ids)
    {
        bool directed = saysDirected ?? EdgeColumns.NamesDirection(layout.Names);
        graph.Symmetry = saysDirected == false ? Symmetry.Symmetric : Symmetry.General;
        if (directions.Count == graph.Count && !directions.Contains(null))
        {
            directed = EdgeCollector.SettleDirections(graph, k => directions[k]);
        }

        return new(graph, ids, IsGraph: true, "an edge list") { SaysDirected = directed };
    }

    private void ReadPairs()
    {
        const int ShortestLine = 4, TypicalLine = 10;
        edges.Reserve((int)Math.Min(text.File.KnownLength / TypicalLine, Limits.Entries));
        for (int count = 1; count > 0;)
        {
            var block = text.Peek();
            int first = edges.Count, room = Math.Min(block.Length / ShortestLine, Limits.Entries - first);
            edges.Reserve(first + room);
            edges.Count += room;
            count = ParsePairs(block, layout.Delimiter, edges.Rows[first..], edges.Columns[first..], out int bytes);
            edges.Count = first + count;
            evidence.AddPairs(count);
            if (count > 0)
            {
                edges.Lines.Mark(first, text.Line + 1);
                text.Advance(bytes, count);
            }
        }
    }

    private void ReadRows()
    {
        using var rows = new RowReader(text, layout);
        while (rows.MoveNext())
        {
            if (edges.Count == Limits.Entries)
            {
                throw rows.Error($"there are more edges than the limit of {Limits.Entries}.");
            }

            if (rows.Count < columns.Needed)
            {
                throw rows.WrongWidth(columns.Needed);
            }

            int source = CodeOf(rows, columns.Source, "L"), target = CodeOf(rows, columns.Target, "R");

            // Rows of numbers may vary in length, and so may NetworkX's {attributes}. Otherwise a label holds the
            // delimiter.
            if (rows.Count > 2 && rows.Filled > layout.Width && (source | target) < 0 && !bipartite
                && rows[2] is not ['{', ..])
            {
                throw rows.WrongWidth(layout.Width);
            }

            evidence.Add(rows);
            edges.Lines.Mark(edges.Count, rows.Line);
            edges.Add(source, target, 0);
            values.Add(rows);
            if (typeColumn is int column && column < rows.Count)
            {
                directions.Add(rows[column] switch
                {
                    "Directed" or "directed" or "DIRECTED" => true,
                    "Undirected" or "undirected" or "UNDIRECTED" => false,
                    _ => null,
                });
            }
        }
    }

    private int CodeOf(RowReader rows, int column, string side)
    {
        var label = rows[column];
        return label.IsEmpty ? throw rows.Error($"{layout.Describe(column)} is empty, but an edge needs two ends.")
            : labels.CodeOf(
                bipartite ? string.Concat(side, label)
                    : Ascii.IsValid(label) ? label
                    : Cell.Composed(label.ToString()));
    }

    /// <summary>Refuses or notes what suggests that the lines are not all edges.</summary>
    private void CheckEvidence()
    {
        var options = text.File.Options;
        bool isMarked = options is not { Format: null, Ends: null } || saysDirected is not null
            || (layout.Names is { } names && EdgeColumns.NamedEnds(names) is not null);
        if (!isMarked && options.Header is null)
        {
            evidence.CheckFirstRow(edges, hasHeader: layout.Names is not null);
        }

        if (!isMarked && options.Weight is null)
        {
            evidence.CheckLengths(edges);
        }

        evidence.NoteLongRows(layout.Width);
        if (options.Header is null && !hasComments && layout is { Names: null, Width: 2 }
            && (edges.Rows[0], edges.Columns[0]) == (0, 1) && edges.Count > 1)
        {
            const string Advice = "pass --header yes if 0 and 1 name the columns, as in a file from pandas";
            text.File.Note($"Read line {edges.Lines[0]} as an edge; {Advice}.");
        }
    }

    /// <summary>A header that counts the nodes and the edges also counts the nodes that no edge names.</summary>
    private RowIds WithCountedNodes(RowIds ids)
    {
        if (layout.Names is not [var first, var second, ..] || ids.Numbers is not [>= 0 and long least, ..] numbers
            || !Words.TryParseCount(first, out int size) || !Words.TryParseCount(second, out int count))
        {
            return ids;
        }

        bool CountsEdges(int number) => number == edges.Count || 2L * number == edges.Count;
        (size, count) = CountsEdges(count) ? (size, count) : (count, size);
        if (!CountsEdges(count) || size <= ids.Count || numbers[^1] >= Math.Min(least, 1) + size)
        {
            return ids;
        }

        text.File.Note($"Added {SafeText.Count(size - ids.Count, "node")} that the header counts and no edge names.");
        return Triplets.Spread(edges, numbers, size, text.File);
    }

    /// <summary>
    /// Among labels that are words, a header with unusual names shows only in that they never come again.
    /// </summary>
    private void CheckFirstEdge(RowIds ids)
    {
        int source = edges.Rows[0], target = edges.Columns[0];
        if (edges.Count == 1 || edges.Rows[1..].ContainsAny(source, target)
            || edges.Columns[1..].ContainsAny(source, target))
        {
            return;
        }

        string pair = $"{SafeText.Quote(ids[source])} and {SafeText.Quote(ids[target])}";
        if (layout.Delimiter is not (' ' or '\t'))
        {
            throw text.File.Error(edges.Lines[0], $"{pair} appear nowhere else, so they could name the columns or be an edge. Pass --header yes or --header no.");
        }

        text.File.Note($"Read {pair} on line {edges.Lines[0]} as an edge; pass --header yes if they name the columns.");
    }
}
