using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ritz.Kernels;

namespace Ritz.Direct;

/// <summary>
/// A pattern as an undirected graph: each row lists each neighbour once, in rising order, and may list itself. A
/// sorted, symmetric pattern is that already, and is not copied.
/// </summary>
internal readonly record struct Adjacency(ReadOnlyMemory<int> Starts, ReadOnlyMemory<int> Neighbours)
{
    public int Size => Starts.Length - 1;

    public static Adjacency Of(CsrPattern pattern) =>
        IsSortedAndSymmetric(pattern) ? new(pattern.RowStarts, pattern.Columns) : Symmetrized(pattern);

    /// <summary>For each position among the neighbours, that of the same edge as its other end lists it.</summary>
    [MethodImpl(Jit.Loop)]
    public void FindMirrors(Span<int> mirrors)
    {
        ReadOnlySpan<int> neighbours = Neighbours.Span;
        int[] next = Starts[..^1].ToArray();
        for (int k = 0; k < mirrors.Length; k++)
        {
            mirrors[k] = next[neighbours[k]]++;
        }
    }

    /// <summary>The position of each of the pattern's entries among the neighbours; null if it is their own.</summary>
    [MethodImpl(Jit.Loop)]
    public int[]? PositionsOf(CsrPattern pattern)
    {
        if (Neighbours.Equals(pattern.Columns))
        {
            return null;
        }

        ReadOnlySpan<int> starts = Starts.Span, neighbours = Neighbours.Span;
        int[] positions = Counting.Unset(pattern.Entries), byColumn = Counting.Unset(Size);
        for (int row = 0, entry = 0; row < Size; row++)
        {
            for (int k = starts[row]; k < starts[row + 1]; k++)
            {
                byColumn[neighbours[k]] = k;
            }

            foreach (int column in pattern.Row(row))
            {
                positions[entry++] = byColumn[column];
            }
        }

        return positions;
    }

    [MethodImpl(Jit.Loop)]
    private static bool IsSortedAndSymmetric(CsrPattern pattern)
    {
        ReadOnlySpan<int> starts = pattern.RowStarts.Span, columns = pattern.Columns.Span;

        // Rows are met in rising order, so each one's mirrors are too: next[c] is the one that row c must show next.
        int[] next = starts[..^1].ToArray();
        for (int row = 0; row < next.Length; row++)
        {
            int previous = row - 1;
            for (int k = next[row], end = starts[row + 1]; k < end; k++)
            {
                int column = columns[k], mirror = next[column]++;
                if (column <= previous || mirror >= starts[column + 1] || columns[mirror] != row)
                {
                    return false;
                }

                previous = column;
            }
        }

        return true;
    }

    [MethodImpl(Jit.Loop)]
    private static Adjacency Symmetrized(CsrPattern pattern)
    {
        int size = pattern.Size;
        var mirrorStarts = new int[size + 2];
        foreach (int column in pattern.Columns.Span)
        {
            mirrorStarts[column + 2]++;
        }

        Counting.Accumulate(mirrorStarts);
        var mirrors = new int[pattern.Entries];
        for (int row = 0; row < size; row++)
        {
            foreach (int column in pattern.Row(row))
            {
                mirrors[mirrorStarts[column + 1]++] = row;
            }
        }

        int[] starts = new int[size + 1], seenBy = Counting.Filled(size, -1);
        List<int> neighbours = new(pattern.Entries);
        for (int row = 0; row < size; row++)
        {
            AddNew(pattern.Row(row), row);
            AddNew(mirrors.AsSpan(mirrorStarts[row]..mirrorStarts[row + 1]), row);
            CollectionsMarshal.AsSpan(neighbours)[starts[row]..].Sort();
            starts[row + 1] = neighbours.Count;
        }

        return new(starts, neighbours.ToArray());

        [MethodImpl(Jit.Inline)]
        void AddNew(ReadOnlySpan<int> candidates, int row)
        {
            foreach (int candidate in candidates)
            {
                if (seenBy[candidate] != row)
                {
                    seenBy[candidate] = row;
                    neighbours.Add(candidate);
                }
            }
        }
    }
}
