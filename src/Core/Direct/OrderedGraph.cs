using System.Runtime.CompilerServices;
using Ritz.Kernels;

namespace Ritz.Direct;

/// <summary>
/// A graph numbered in the order of elimination, with each row's earlier and later neighbours apart. The passes of the
/// analysis then read half of it each, in sequence.
/// </summary>
internal sealed class OrderedGraph : IDisposable
{
    private const int ChunkRows = 2048;

    /// <summary>A row's earlier neighbours end at its middle, where the row itself may lie before the later.</summary>
    private readonly int[] starts, middles;
    private readonly AlignedBuffer<int> lists;

    public OrderedGraph(Adjacency graph, int[] order, int threads)
    {
        (Order, starts, middles) = (order, Starts(graph, order), Counting.Unset(order.Length));
        lists = new(graph.Neighbours.Length);
        int[] positions = Counting.Inverse(order);
        threads = Workers.For(graph.Neighbours.Length, threads);
        Workers.Run(chunk => Fill(graph, positions, chunk), Chunking.Count(Size, ChunkRows), threads);
    }

    /// <summary>The matrix's own number for each row.</summary>
    public int[] Order { get; }

    public int Size => Order.Length;

    [MethodImpl(Jit.Inline)]
    public ReadOnlySpan<int> Earlier(int row) => lists.Slice(starts[row], middles[row] - starts[row]);

    /// <summary>The later neighbours, and the row itself if its diagonal entry is stored.</summary>
    [MethodImpl(Jit.Inline)]
    public ReadOnlySpan<int> Later(int row) => lists.Slice(middles[row], starts[row + 1] - middles[row]);

    public void Dispose() => lists.Release();

    [MethodImpl(Jit.Loop)]
    private static int[] Starts(Adjacency graph, int[] order)
    {
        ReadOnlySpan<int> given = graph.Starts.Span;
        int[] starts = Counting.Unset(order.Length + 1);
        for (int i = 0, end = starts[0] = 0; i < order.Length; i++)
        {
            starts[i + 1] = end += given[order[i] + 1] - given[order[i]];
        }

        return starts;
    }

    [MethodImpl(Jit.Loop)]
    private void Fill(Adjacency graph, int[] positions, int chunk)
    {
        ReadOnlySpan<int> given = graph.Starts.Span, neighbours = graph.Neighbours.Span, order = Order;
        (int first, int count) = Chunking.Range(chunk, ChunkRows, Size);
        for (int i = first; i < first + count; i++)
        {
            ReadAhead.At(neighbours, given[order[Math.Min(i + ReadAhead.Rows, order.Length - 1)]]);
            Span<int> list = lists.Slice(starts[i], starts[i + 1] - starts[i]);
            int low = 0, high = list.Length - 1;
            foreach (int neighbour in neighbours.Slice(given[order[i]], list.Length))
            {
                // Written at both ends and kept at one, which spares a branch that cannot be predicted.
                int position = list[low] = list[high] = positions[neighbour], isEarlier = (position - i) >>> 31;
                (low, high) = (low + isEarlier, high + isEarlier - 1);
            }

            middles[i] = starts[i] + low;
        }
    }
}
