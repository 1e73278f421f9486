using System.Runtime.CompilerServices;
using Ritz.Kernels;

namespace Ritz.Direct;

/// <summary>
/// The rows of each front, where they lie in the parent's, and where each stored entry of the matrix goes.
/// </summary>
internal sealed class FrontLayout
{
    /// <summary>Each thread that lists entries needs an index for every row, so only a few do.</summary>
    private const int MostParts = 4;

    private readonly int[] below, entryStarts;
    private readonly ushort[] places;
    private readonly FrontEntry[] entries;

    /// <summary>
    /// Entries are numbered as in the graph. This maps a pattern that is unsorted, or has repeats or lone entries.
    /// </summary>
    private readonly int[]? inGraph;

    /// <summary>This is the last use of <paramref name="ordered"/>, which it releases.</summary>
    public FrontLayout(
        CsrPattern pattern, Adjacency graph, OrderedGraph ordered, Supernode[] nodes, int[] order, int threads)
    {
        (inGraph, EntryCount) = (graph.PositionsOf(pattern), graph.Neighbours.Length);
        below = Counting.Unset(checked((int)nodes[^1].BelowStart));
        places = GC.AllocateUninitializedArray<ushort>(below.Length);
        entryStarts = new int[nodes.Length + 1];
        threads = Workers.For(EntryCount, threads);
        using var mirrors = new PooledIndices(EntryCount);
        Action[] stages = [() => ListRows(ordered, nodes, order), () => graph.FindMirrors(mirrors.GetSpan())];
        Workers.Run(stage => stages[stage](), stages.Length, threads);
        entries = GC.AllocateUninitializedArray<FrontEntry>(entryStarts[^1]);
        int parts = Math.Min(threads, MostParts);
        Workers.Run(part => ListEntries(graph, mirrors.GetSpan(), nodes, order, Part(part, parts)), parts, threads);
        ordered.Dispose();
    }

    /// <summary>The number of values that the entries point into.</summary>
    public int EntryCount { get; }

    /// <summary>The rows of a front beyond its pivots, in rising order.</summary>
    [MethodImpl(Jit.Inline)]
    public ReadOnlySpan<int> Below(in Supernode node) => below.AsSpan((int)node.BelowStart, node.Below);

    /// <summary>Where those rows are in the parent's front.</summary>
    [MethodImpl(Jit.Inline)]
    public ReadOnlySpan<ushort> Places(in Supernode node) => places.AsSpan((int)node.BelowStart, node.Below);

    [MethodImpl(Jit.Inline)]
    public ReadOnlySpan<FrontEntry> Entries(int node) => entries.AsSpan(entryStarts[node]..entryStarts[node + 1]);

    /// <summary>The pattern's values as the entries number them.</summary>
    [MethodImpl(Jit.Loop)]
    public double[] FromPattern(double[] values)
    {
        if (inGraph is null)
        {
            return values;
        }

        var sums = new double[EntryCount];
        for (int k = 0; k < inGraph.Length; k++)
        {
            sums[inGraph[k]] += values[k];
        }

        return sums;
    }

    /// <summary>The value that each of the pattern's entries has among these.</summary>
    public double[] ToPattern(double[] values) => inGraph is null ? values : Array.ConvertAll(inGraph, k => values[k]);

    /// <summary>One of so many runs of fronts with about as many entries in each.</summary>
    private Range Part(int part, int parts)
    {
        int First(int k) => Array.FindIndex(entryStarts, start => start >= (long)entries.Length * k / parts);
        return First(part)..First(part + 1);
    }

    /// <summary>
    /// Each row joins the fronts on the way from its entries up to its own, so their lists come out sorted. It also
    /// counts each front's entries.
    /// </summary>
    [MethodImpl(Jit.Loop)]
    private void ListRows(OrderedGraph graph, Supernode[] nodes, int[] order)
    {
        // Grouping has moved the columns, but has kept each on the same side of all its neighbours.
        int[] columns = Counting.Unset(order.Length), owners = Counting.Inverse(graph.Order);
        for (int i = 0; i < order.Length; i++)
        {
            columns[i] = owners[order[i]];
        }

        var fronts = new (int Parent, int Next, int Rows, int Latest)[nodes.Length];
        for (int s = 0, count = 0; s < nodes.Length; entryStarts[++s] = count)
        {
            fronts[s] = (nodes[s].Parent, (int)nodes[s].BelowStart, nodes[s].Pivots, -1);
            foreach (int column in columns.AsSpan(nodes[s].First, nodes[s].Pivots))
            {
                (owners[column], count) = (s, count + graph.Later(column).Length);
            }
        }

        for (int i = 0; i < order.Length; i++)
        {
            int own = owners[columns[i]], first = nodes[own].First;
            fronts[own].Latest = i;
            foreach (int neighbour in graph.Earlier(columns[i]))
            {
                for (int s = owners[neighbour]; fronts[s].Latest != i; s = fronts[s].Parent)
                {
                    ref var front = ref fronts[s];
                    ref var parent = ref fronts[front.Parent];
                    int place = front.Parent == own ? i - first : parent.Rows - (parent.Latest == i ? 1 : 0);
                    (below[front.Next], places[front.Next]) = (i, (ushort)place);
                    (front.Next, front.Rows, front.Latest) = (front.Next + 1, front.Rows + 1, i);
                }
            }
        }
    }

    /// <summary>An entry and its mirror belong to the front in which the earlier of their rows is a pivot.</summary>
    [MethodImpl(Jit.Loop)]
    private void ListEntries(Adjacency graph, ReadOnlySpan<int> mirrors, Supernode[] nodes, int[] order, Range part)
    {
        ReadOnlySpan<int> starts = graph.Starts.Span, neighbours = graph.Neighbours.Span;

        // One more than a row's place in the current front, or 0 once it has been eliminated.
        var local = new ushort[order.Length];
        for (int s = part.Start.Value; s < part.End.Value; s++)
        {
            ReadOnlySpan<int> pivots = order.AsSpan(nodes[s].First, nodes[s].Pivots);
            ushort rows = 0;
            foreach (int row in pivots)
            {
                local[row] = ++rows;
            }

            foreach (int position in Below(nodes[s]))
            {
                local[order[position]] = ++rows;
            }

            Span<FrontEntry> list = entries.AsSpan(entryStarts[s]..entryStarts[s + 1]);
            for (int column = 0, count = 0; column < pivots.Length; local[pivots[column++]] = 0)
            {
                int ahead = starts[order[Math.Min(nodes[s].First + column + ReadAhead.Rows, order.Length - 1)]];
                ReadAhead.At(neighbours, ahead);
                ReadAhead.At(mirrors, ahead);
                int end = starts[pivots[column] + 1];
                for (int k = starts[pivots[column]]; k < end && count < list.Length; k++)
                {
                    // Always written and only sometimes kept, which spares a branch that cannot be predicted.
                    int row = local[neighbours[k]];
                    list[count] = new(k, mirrors[k], (ushort)(row - 1), (ushort)column);
                    count += -row >>> 31;
                }
            }
        }
    }
}
