using System.Runtime.CompilerServices;
using Ritz.Kernels;

namespace Ritz.Direct;

/// <summary>
/// A graph whose vertices are groups of a finer one's. A vertex weighs as much as its rows, and an edge as much as the
/// entries between them, so a cut has the same weight in both.
/// </summary>
internal sealed class CoarseGraph
{
    /// <summary>A group's number is one more than its vertex's.</summary>
    private const int NoGroup = 0;

    /// <summary>A group's founder takes at most one row in this many, or a small graph would get too coarse.</summary>
    private const int LeastGroups = 1000;

    private readonly int[] starts;
    private Edge[] edges;

    private CoarseGraph(int size, int capacity)
    {
        (starts, Weights) = (new int[size + 1], new int[size]);
        edges = GC.AllocateUninitializedArray<Edge>(capacity);
    }

    public int Size => Weights.Length;

    public int EdgeCount => starts[^1];

    public int[] Weights { get; }

    [MethodImpl(Jit.Inline)]
    public ReadOnlySpan<Edge> Edges(int vertex) => edges.AsSpan(starts[vertex], starts[vertex + 1] - starts[vertex]);

    /// <summary>
    /// The first coarse graph, about a tenth of the size. Each row's vertex is written to <paramref name="groups"/>.
    /// </summary>
    [MethodImpl(Jit.Loop)]
    public static CoarseGraph Of(Adjacency graph, int[] groups, Span<int> members)
    {
        ReadOnlySpan<int> starts = graph.Starts.Span, neighbours = graph.Neighbours.Span;
        int count = Gather(graph, groups);
        int[] ends = new int[count + 2];
        foreach (int group in groups)
        {
            ends[group + 1]++;
        }

        Counting.Accumulate(ends);
        for (int row = 0; row < groups.Length; row++)
        {
            members[ends[groups[row]]++] = row;
        }

        var coarse = new CoarseGraph(count, (int)Math.Min(neighbours.Length, 16L * count));
        int[] sums = new int[count + 1], met = Counting.Unset(count + 1);
        for (int vertex = 0; vertex < count; vertex++)
        {
            int found = 0;
            foreach (int row in members[ends[vertex]..ends[vertex + 1]])
            {
                foreach (int neighbour in neighbours[starts[row]..starts[row + 1]])
                {
                    int group = met[found] = groups[neighbour];
                    found += (sums[group]++ - 1) >>> 31;
                }
            }

            coarse.Append(vertex, ends[vertex + 1] - ends[vertex], met.AsSpan(0, found), sums);
        }

        return coarse;
    }

    /// <summary>
    /// The vertices that hold some of these rows, whose <paramref name="groups"/> are renumbered. Edges keep their
    /// weights, which are then a little too high beside the separator, and the rows' own lists are not read again.
    /// </summary>
    [MethodImpl(Jit.Loop)]
    public CoarseGraph Part(ReadOnlySpan<int> rows, int[] groups)
    {
        int[] numbers = new int[Size], weights = new int[Size];
        foreach (int row in rows)
        {
            weights[groups[row] - 1]++;
        }

        int count = 0, capacity = 1;
        for (int vertex = 0; vertex < numbers.Length; vertex++)
        {
            if (weights[vertex] > 0)
            {
                (numbers[vertex], capacity) = (++count, capacity + Edges(vertex).Length);
            }
        }

        var part = new CoarseGraph(count, capacity);
        Edge[] list = part.edges;
        for (int vertex = 0, end = 0; vertex < numbers.Length; vertex++)
        {
            if (numbers[vertex] is not NoGroup and int number)
            {
                foreach (Edge edge in Edges(vertex))
                {
                    list[end] = new(numbers[edge.To] - 1, edge.Weight);
                    end += -numbers[edge.To] >>> 31;
                }

                (part.starts[number], part.Weights[number - 1]) = (end, weights[vertex]);
            }
        }

        foreach (int row in rows)
        {
            groups[row] = numbers[groups[row] - 1];
        }

        return part;
    }

    /// <summary>Pairs each vertex with the free neighbour that it is most strongly tied to for their weight.</summary>
    [MethodImpl(Jit.Loop)]
    public (CoarseGraph Graph, int[] Groups) Paired()
    {
        int[] groups = new int[Size], pairs = Counting.Unset(2 * Size), weights = Weights;
        int count = 0;
        for (int vertex = 0; vertex < groups.Length; vertex++)
        {
            if (groups[vertex] != NoGroup)
            {
                continue;
            }

            (int mate, long tie, long weight) = (vertex, 0, 1);
            foreach (Edge edge in Edges(vertex))
            {
                if (groups[edge.To] == NoGroup && edge.Weight * weight > tie * weights[edge.To])
                {
                    (mate, tie, weight) = (edge.To, edge.Weight, weights[edge.To]);
                }
            }

            (pairs[2 * count], pairs[(2 * count) + 1]) = (vertex, mate);
            groups[vertex] = groups[mate] = ++count;
        }

        var coarse = new CoarseGraph(count, EdgeCount * 5 / 8);
        int[] sums = new int[count + 1], met = Counting.Unset(count + 1);
        for (int vertex = 0; vertex < count; vertex++)
        {
            int found = 0, weight = 0;
            foreach (int member in pairs.AsSpan(2 * vertex, pairs[2 * vertex] == pairs[(2 * vertex) + 1] ? 1 : 2))
            {
                weight += weights[member];
                foreach (Edge edge in Edges(member))
                {
                    int group = met[found] = groups[edge.To];
                    found += (sums[group] - 1) >>> 31;
                    sums[group] += edge.Weight;
                }
            }

            coarse.Append(vertex, weight, met.AsSpan(0, found), sums);
        }

        return (coarse, groups);
    }

    /// <summary>
    /// A free row founds a group with its free neighbours if they are at least half of all. The rows that are left then
    /// join a neighbour. Returns the number of groups.
    /// </summary>
    [MethodImpl(Jit.Loop)]
    private static int Gather(Adjacency graph, int[] groups)
    {
        ReadOnlySpan<int> starts = graph.Starts.Span, neighbours = graph.Neighbours.Span;
        groups.AsSpan().Clear();
        int count = 0, most = 1 + (groups.Length / LeastGroups);
        for (int row = 0; row < groups.Length; row++)
        {
            if (groups[row] != NoGroup)
            {
                continue;
            }

            ReadOnlySpan<int> list = neighbours[starts[row]..starts[row + 1]];
            int free = 0;
            foreach (int neighbour in list)
            {
                free += (groups[neighbour] - 1) >>> 31;
            }

            if (2 * free >= Math.Min(list.Length, most))
            {
                groups[row] = ++count;
                for (int k = 0, room = most; k < list.Length && room > 0; k++)
                {
                    int isFree = (groups[list[k]] - 1) >> 31;
                    (groups[list[k]], room) = (groups[list[k]] | (count & isFree), room + isFree);
                }
            }
        }

        // A row that has joined late is negative at first, so that no other joins through it.
        for (int row = 0; row < groups.Length; row++)
        {
            for (int k = starts[row]; groups[row] == NoGroup; k++)
            {
                groups[row] = k == starts[row + 1] ? ++count : -Math.Max(groups[neighbours[k]], NoGroup);
            }
        }

        foreach (ref int group in groups.AsSpan())
        {
            group = Math.Abs(group);
        }

        return count;
    }

    /// <summary>Adds the next vertex, with an edge to each group that it has met, and clears their sums.</summary>
    [MethodImpl(Jit.Loop)]
    private void Append(int vertex, int weight, ReadOnlySpan<int> met, int[] sums)
    {
        int end = starts[vertex];
        if (end + met.Length > edges.Length)
        {
            Array.Resize(ref edges, (int)Math.Min(Array.MaxLength, 2L * (end + met.Length)));
        }

        Edge[] list = edges;
        foreach (int group in met)
        {
            list[end] = new(group - 1, sums[group]);
            end += group != vertex + 1 ? 1 : 0;
            sums[group] = 0;
        }

        (starts[vertex + 1], Weights[vertex]) = (end, weight);
    }

    internal readonly record struct Edge(int To, int Weight);
}
