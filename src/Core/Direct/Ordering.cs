using System.Runtime.CompilerServices;
using Ritz.Kernels;

namespace Ritz.Direct;

/// <summary>
/// Orders of elimination with little fill. Trees that hang from the graph go first, since they fill nothing. Hubs go
/// last, since they would be in every separator, and minimum degree would read a hub's list once for each neighbour.
/// </summary>
internal static class Ordering
{
    /// <summary>
    /// The mean square of the degrees over the square of their mean. It is near 1 in a mesh, and far more in a network.
    /// </summary>
    private const double MeshUnevenness = 1.5;

    /// <summary>
    /// A short row's neighbours have on average the first times its degree. Such rows have the second share of the
    /// edges, if the graph is to count as having two sides.
    /// </summary>
    private const double LongPerShort = 2, BipartiteShare = 0.85;

    /// <summary>The rows in the order of their elimination, or null if it was told to stop.</summary>
    public static int[]? ByDegree(Adjacency graph, Func<Effort, bool> mayGoOn)
    {
        (int[] order, Range core, int[] degrees) = Begin(graph);
        Span<int> between = order.AsSpan(core);
        int first = IsMesh(graph) ? 0 : ListShortSide(graph, degrees, between);
        bool isDone = between.IsEmpty
            || new MinimumDegree(graph, degrees, graph.Size, between[..first]).TryOrder(between[first..], mayGoOn);
        return isDone ? order : null;
    }

    /// <summary>The same by nested dissection. It is also null if the graph has no good separator.</summary>
    public static int[]? ByDissection(Adjacency graph, int threads, Func<Effort, bool> mayGoOn)
    {
        (int[] order, Range core, int[] degrees) = Begin(graph);
        Span<int> between = order.AsSpan(core);
        return !between.IsEmpty && Dissection.TryOrder(graph, degrees, between, threads, mayGoOn) ? order : null;
    }

    /// <summary>Whether the degrees are as even as a mesh's, leaves and hubs apart.</summary>
    [MethodImpl(Jit.Loop)]
    public static bool IsMesh(Adjacency graph)
    {
        ReadOnlySpan<int> starts = graph.Starts.Span;
        (double rows, double sum, double squares, int limit) = (0, 0, 0, HubDegree(graph));
        for (int row = 0; row < graph.Size; row++)
        {
            double degree = starts[row + 1] - starts[row];
            if (degree > 2 && degree <= limit)
            {
                (rows, sum, squares) = (rows + 1, sum + degree, squares + (degree * degree));
            }
        }

        return rows > 0 && rows * squares <= MeshUnevenness * sum * sum;
    }

    /// <summary>
    /// An order with only its trees and hubs filled in, whose degrees are negative, and the range between.
    /// </summary>
    public static (int[] Order, Range Core, int[] Degrees) Begin(Adjacency graph)
    {
        int[] order = Counting.Unset(graph.Size), degrees = Degrees(graph);
        int peeled = PeelTrees(graph, degrees, order), hubs = SetHubsAside(graph, degrees, order);
        return (order, peeled..^hubs, degrees);
    }

    [MethodImpl(Jit.Loop)]
    private static int[] Degrees(Adjacency graph)
    {
        ReadOnlySpan<int> starts = graph.Starts.Span, neighbours = graph.Neighbours.Span;
        int[] degrees = Counting.Unset(graph.Size);
        for (int row = 0; row < degrees.Length; row++)
        {
            ReadOnlySpan<int> list = neighbours[starts[row]..starts[row + 1]];
            degrees[row] = list.Length - (list.Contains(row) ? 1 : 0);
        }

        return degrees;
    }

    /// <summary>
    /// Removes rows with at most one neighbour until none is left. A removed row's degree is negative.
    /// </summary>
    [MethodImpl(Jit.Loop)]
    private static int PeelTrees(Adjacency graph, int[] degrees, int[] order)
    {
        ReadOnlySpan<int> starts = graph.Starts.Span, neighbours = graph.Neighbours.Span;
        int count = 0;
        for (int first = 0; first < degrees.Length; first++)
        {
            for (int row = first; degrees[row] is 0 or 1;)
            {
                degrees[row] = -1;
                order[count++] = row;
                int stem = row;
                foreach (int neighbour in neighbours[starts[row]..starts[row + 1]])
                {
                    if (degrees[neighbour] > 0)
                    {
                        degrees[stem = neighbour]--;
                    }
                }

                row = stem;
            }
        }

        return count;
    }

    /// <summary>
    /// Where nearly every edge joins a short row to a long one, as users to items, minimum degree would take the short
    /// rows first and read the long ones again for each. This lists such rows, no two of them neighbours, and counts
    /// them. In any other graph it finds none, since there their order matters.
    /// </summary>
    [MethodImpl(Jit.Loop)]
    private static int ListShortSide(Adjacency graph, int[] degrees, Span<int> side)
    {
        ReadOnlySpan<int> starts = graph.Starts.Span, neighbours = graph.Neighbours.Span;
        var isBeside = new bool[graph.Size];
        (int count, double edges) = (0, 0);
        for (int row = 0; row < degrees.Length; row++)
        {
            ReadOnlySpan<int> list = degrees[row] < 0 || isBeside[row] ? [] : neighbours[starts[row]..starts[row + 1]];
            long theirs = 0;
            foreach (int neighbour in list)
            {
                theirs += Math.Max(degrees[neighbour], 0);
            }

            if (theirs > LongPerShort * degrees[row] * degrees[row])
            {
                (side[count++], edges) = (row, edges + degrees[row]);
                foreach (int neighbour in list)
                {
                    isBeside[neighbour] = true;
                }
            }
        }

        return 2 * edges >= BipartiteShare * (neighbours.Length - graph.Size) ? count : 0;
    }

    /// <summary>
    /// The first limit is that of Amestoy, Davis and Duff. The second keeps the time linear when hubs are many.
    /// </summary>
    private static int HubDegree(Adjacency graph) =>
        (int)Math.Min(10 * Math.Sqrt(graph.Size), 300 + (20.0 * graph.Neighbours.Length / graph.Size));

    [MethodImpl(Jit.Loop)]
    private static int SetHubsAside(Adjacency graph, int[] degrees, int[] order)
    {
        int limit = HubDegree(graph), count = 0;
        for (int row = 0; row < degrees.Length; row++)
        {
            if (degrees[row] > limit)
            {
                order[^++count] = row;
            }
        }

        Span<int> hubs = order.AsSpan(^count);
        if (count > 1)
        {
            hubs.Sort((x, y) => (degrees[x], x).CompareTo((degrees[y], y)));
        }

        foreach (int hub in hubs)
        {
            degrees[hub] = -1;
        }

        return count;
    }
}
