using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Ritz.Kernels;

/// <summary>
/// Where the entries of a square matrix are, checked once so that the loops need no bounds checks. It keeps what the
/// layouts work out from it, so that another matrix on the same pattern only has to copy its values.
/// </summary>
internal sealed class CsrPattern
{
    private readonly (int First, int Last)[] spans;
    private readonly Lock building = new();
    private SlicePlan? slices;
    private (bool IsKnown, RowGroups? Value) groups;
    private (bool IsKnown, RowOrder? Value) order;

    public CsrPattern(ReadOnlyMemory<int> rowStarts, ReadOnlyMemory<int> columns, int mostChunkRows = int.MaxValue)
    {
        ValidateRows(rowStarts.Span, columns.Length);
        (RowStarts, Columns) = (rowStarts, columns);
        ChunkRows = Math.Min(Chunking.SparseRows(Size, Entries), mostChunkRows);
        spans = new (int, int)[Chunking.Count(Size, ChunkRows)];
        Reach = MeasureColumns(rowStarts.Span, columns.Span);
    }

    public ReadOnlyMemory<int> RowStarts { get; }

    public ReadOnlyMemory<int> Columns { get; }

    public int Size => RowStarts.Length - 1;

    public int Entries => Columns.Length;

    public int ChunkRows { get; }

    public int Chunks => spans.Length;

    /// <summary>How far outside its own rows any tile has a column.</summary>
    public int Reach { get; }

    public int LongestRow
    {
        [MethodImpl(Jit.Loop)]
        get
        {
            ReadOnlySpan<int> starts = field > 0 ? [] : RowStarts.Span;
            int longest = field;
            for (int row = 1; row < starts.Length; row++)
            {
                longest = Math.Max(longest, starts[row] - starts[row - 1]);
            }

            return field = longest;
        }
    }

    [MethodImpl(Jit.Inline)]
    public ReadOnlySpan<int> Row(int row) => Columns.Span[RowStarts.Span[row]..RowStarts.Span[row + 1]];

    /// <summary>
    /// Whether a symmetric pattern with its diagonal has an entry. The shorter of its rows is searched.
    /// </summary>
    public bool Holds(int row, int column) => row == column
        || (Row(row).Length <= Row(column).Length ? Row(row).Contains(column) : Row(column).Contains(row));

    /// <summary>The columns that a chunk's entries and its own rows span.</summary>
    public (int First, int Last) SpanOf(int chunk) => spans[chunk];

    public SlicePlan Slices(int threads)
    {
        lock (building)
        {
            return slices ??= new(this, threads);
        }
    }

    public RowGroups? Groups(int threads)
    {
        lock (building)
        {
            return (groups = groups.IsKnown ? groups : (true, RowGroups.TryFind(this, threads))).Value;
        }
    }

    public RowOrder? BetterOrder()
    {
        lock (building)
        {
            return (order = order.IsKnown ? order : (true, RowOrder.TryFind(this))).Value;
        }
    }

    private static void ValidateRows(ReadOnlySpan<int> rowStarts, int entries)
    {
        if (rowStarts.Length < 2 || rowStarts[0] != 0 || rowStarts[^1] != entries)
        {
            throw new ArgumentException(
                "Row starts need one element more than the rows (at least 2), "
                + $"and must run from 0 to the number of entries, {entries}.",
                nameof(rowStarts));
        }

        if (FirstFall(rowStarts) is > 0 and int row)
        {
            throw new ArgumentException(
                $"Row starts fall from {rowStarts[row - 1]} to {rowStarts[row]} at position {row}.", nameof(rowStarts));
        }
    }

    [MethodImpl(Jit.Loop)]
    private static int FirstFall(ReadOnlySpan<int> rowStarts)
    {
        for (int row = 1; row < rowStarts.Length; row++)
        {
            if (rowStarts[row] < rowStarts[row - 1])
            {
                return row;
            }
        }

        return 0;
    }

    private static ArgumentException Outside(ReadOnlySpan<int> columns, int last)
    {
        int at = columns.IndexOfAnyExceptInRange(0, last);
        return new($"Column index {columns[at]} at position {at} is outside 0 to {last}.", nameof(columns));
    }

    /// <summary>Checks the columns, notes each chunk's span, and returns the reach.</summary>
    [MethodImpl(Jit.Loop)]
    private int MeasureColumns(ReadOnlySpan<int> starts, ReadOnlySpan<int> columns)
    {
        int reach = 0, size = Size;
        for (int first = 0, end; first < size; first = end)
        {
            end = first + Math.Min(Chunking.TileRows, size - first);
            ReadOnlySpan<int> rest = columns[starts[first]..starts[end]];
            Vector128<int> lows = Vector128.Create(first), highs = Vector128.Create(end - 1);
            for (; rest.Length >= Vector128<int>.Count; rest = rest[Vector128<int>.Count..])
            {
                lows = Vector128.Min(lows, Vector128.Create(rest));
                highs = Vector128.Max(highs, Vector128.Create(rest));
            }

            int low = Math.Min(Math.Min(lows[0], lows[1]), Math.Min(lows[2], lows[3]));
            int high = Math.Max(Math.Max(highs[0], highs[1]), Math.Max(highs[2], highs[3]));
            foreach (int column in rest)
            {
                (low, high) = (Math.Min(low, column), Math.Max(high, column));
            }

            if (low < 0 || high >= size)
            {
                throw Outside(columns, size - 1);
            }

            reach = Math.Max(reach, Math.Max(first - low, high - (end - 1)));
            ref (int First, int Last) span = ref spans[first / ChunkRows];
            span = first % ChunkRows == 0 ? (low, high) : (Math.Min(span.First, low), Math.Max(span.Last, high));
        }

        return reach;
    }
}
