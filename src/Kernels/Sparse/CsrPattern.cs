using System.Runtime.CompilerServices;

namespace Ritz.Kernels;

/// <summary>Where the entries of a square matrix are, checked once so that the loops need no bounds checks.</summary>
internal sealed class CsrPattern
{
    public CsrPattern(ReadOnlyMemory<int> rowStarts, ReadOnlyMemory<int> columns)
    {
        Validate(rowStarts.Span, columns.Span);
        (RowStarts, Columns) = (rowStarts, columns);
    }

    public ReadOnlyMemory<int> RowStarts { get; }

    public ReadOnlyMemory<int> Columns { get; }

    public int Size => RowStarts.Length - 1;

    public int Entries => Columns.Length;

    public int ChunkRows => Chunking.SparseRows(Size, Entries);

    [MethodImpl(Jit.Inline)]
    public ReadOnlySpan<int> Row(int row) => Columns.Span[RowStarts.Span[row]..RowStarts.Span[row + 1]];

    [MethodImpl(Jit.Loop)]
    private static void Validate(ReadOnlySpan<int> rowStarts, ReadOnlySpan<int> columns)
    {
        if (rowStarts.Length < 2 || rowStarts[0] != 0 || rowStarts[^1] != columns.Length)
        {
            throw new ArgumentException(
                $"Row starts need one element more than the rows (at least 2), and must run from 0 to the number of entries, {columns.Length}.", nameof(rowStarts));
        }

        for (int row = 1; row < rowStarts.Length; row++)
        {
            if (rowStarts[row] < rowStarts[row - 1])
            {
                throw new ArgumentException($"Row starts fall from {rowStarts[row - 1]} to {rowStarts[row]} at position {row}.", nameof(rowStarts));
            }
        }

        int last = rowStarts.Length - 2, outside = columns.IndexOfAnyExceptInRange(0, last);
        if (outside >= 0)
        {
            throw new ArgumentException($"Column index {columns[outside]} at position {outside} is outside 0 to {last}.", nameof(columns));
        }
    }
}
