using System.Runtime.CompilerServices;

namespace Ritz.Kernels;

/// <summary>Which rows share a slice, and where each chunk's slices are stored.</summary>
internal sealed class SlicePlan
{
    /// <summary>Rows in a slice.</summary>
    public const int Height = 8;

    /// <summary>Indices by which a product reads ahead to prefetch, and so by which their array is padded.</summary>
    public const int LookAhead = 8 * Height;

    public SlicePlan(CsrPattern pattern, int chunkRows, int longRow, bool allOnes, int threads)
    {
        Windows = new Window[Chunking.Count(pattern.Size, chunkRows)];
        Order = new(pattern.Size);
        Lengths = new(Chunking.Count(pattern.Size, Height));
        Workers.Run(new SortJob(this, pattern, chunkRows, longRow, allOnes), Windows.Length, threads);
        foreach (ref Window window in Windows.AsSpan())
        {
            // Sorting left each window's counts where its starts belong.
            (window.FirstIndex, IndexCount) = (IndexCount, IndexCount + window.FirstIndex);
            (window.FirstValue, ValueCount) = (ValueCount, ValueCount + window.FirstValue);
            WidestSpan = Math.Max(WidestSpan, window.LastColumn - window.FirstColumn);
        }
    }

    /// <summary>One for each chunk.</summary>
    public Window[] Windows { get; }

    /// <summary>Each chunk's rows, shortest first. Those after its last slice stay with the CSR arrays.</summary>
    public AlignedBuffer<ushort> Order { get; }

    public AlignedBuffer<Length> Lengths { get; }

    public long IndexCount { get; }

    public long ValueCount { get; }

    public int WidestSpan { get; }

    internal struct Window
    {
        public long FirstIndex, FirstValue;
        public int Slices, FirstColumn, LastColumn;
    }

    /// <summary>
    /// A slice's steps. A matrix of ones needs no values until the shortest row ends; from there on the values mark
    /// the padding with zeros.
    /// </summary>
    internal readonly record struct Length(byte Ones, byte Valued);

    private readonly struct SortJob(SlicePlan plan, CsrPattern pattern, int chunkRows, int longRow, bool allOnes) : IChunkJob
    {
        [MethodImpl(Jit.Loop)]
        public void Run(int chunk)
        {
            (int first, int count) = Chunking.Range(chunk, chunkRows, pattern.Size);
            ReadOnlySpan<int> starts = pattern.RowStarts.Span.Slice(first, count + 1);
            Span<ushort> order = plan.Order.Slice(first, count);
            Span<int> next = stackalloc int[longRow + 2];
            next.Clear();
            for (int row = 0; row < count; row++)
            {
                next[Math.Min(starts[row + 1] - starts[row], longRow) + 1]++;
            }

            for (int length = 1; length < next.Length; length++)
            {
                next[length] += next[length - 1];
            }

            var window = new Window { Slices = next[longRow] / Height, FirstColumn = pattern.Size - 1 };
            for (int row = 0; row < count; row++)
            {
                order[next[Math.Min(starts[row + 1] - starts[row], longRow)]++] = (ushort)row;
            }

            Span<Length> lengths = plan.Lengths.Slice(first / Height, window.Slices);
            for (int slice = 0; slice < lengths.Length; slice++)
            {
                int shortest = order[slice * Height], longest = order[(slice * Height) + Height - 1];
                int steps = starts[longest + 1] - starts[longest], ones = allOnes ? starts[shortest + 1] - starts[shortest] : 0;
                lengths[slice] = new((byte)ones, (byte)(steps - ones));
                window.FirstIndex += steps * Height;
                window.FirstValue += (steps - ones) * Height;
            }

            foreach (int column in pattern.Columns.Span[starts[0]..starts[count]])
            {
                window.FirstColumn = Math.Min(window.FirstColumn, column);
                window.LastColumn = Math.Max(window.LastColumn, column);
            }

            plan.Windows[chunk] = window;
        }
    }
}
