using System.Runtime.CompilerServices;
using Ritz.Kernels;

namespace Ritz.Direct;

/// <summary>
/// A rough guess at a factorisation's flops, for a twentieth of the cost of an ordering. An ordering meets its large
/// fronts only at its very end, which is too late to give up. The guess is within a factor of two for most meshes, and
/// often too high elsewhere.
/// </summary>
internal static class FillGuess
{
    /// <summary>A mesh whose widest separator has w rows takes about this many times w³ flops.</summary>
    private const double MeshFlops = 10;

    /// <summary>
    /// A ball takes one row in this many. In a square and in a cube alike, the widest separator is then this many times
    /// the ball's surface. A search through the whole mesh would be misled by a few long edges.
    /// </summary>
    private const double RowsPerBallRow = 16, SeparatorPerSurface = 1.42;

    /// <summary>The median of this many balls passes over those that meet a boundary or a small component.</summary>
    private const int Balls = 5;

    /// <summary>
    /// In a network, a row's chance to end in the last front grows by this for each neighbour beyond the second, up to
    /// so many of them. That fits social graphs, and is low for random ones.
    /// </summary>
    private const double ChancePerNeighbour = 0.04;
    private const int MostExcess = 10;

    [MethodImpl(Jit.Loop)]
    public static double Flops(CsrPattern pattern)
    {
        var graph = new Adjacency(pattern.RowStarts, pattern.Columns);
        (int[] queue, Range core, int[] degrees) = Ordering.Begin(graph);
        (int peeled, int rows) = core.GetOffsetAndLength(graph.Size);
        long excess = 0;
        foreach (int degree in degrees)
        {
            excess += Math.Clamp(degree - 2, 0, MostExcess);
        }

        Span<double> asMesh = stackalloc double[Balls];
        for (int ball = 0; ball < Balls; ball++)
        {
            int from = Counting.Spread(ball + 1, graph.Size);
            asMesh[ball] = rows == 0 ? 0 : FromBall(graph, degrees, queue, NextInCore(degrees, from), rows);
        }

        asMesh.Sort();
        double asNetwork = Supernode.FlopsOf(ChancePerNeighbour * excess, 0);
        return Math.Min(asMesh[Balls / 2], asNetwork) + Supernode.FlopsOf(graph.Size - peeled - rows, 0);
    }

    private static int NextInCore(ReadOnlySpan<int> degrees, int from) =>
        degrees[from..].IndexOfAnyInRange(0, int.MaxValue) is >= 0 and int ahead
            ? from + ahead
            : degrees.IndexOfAnyInRange(0, int.MaxValue);

    /// <summary>The flops if all the core's rows have surroundings like those of this one.</summary>
    [MethodImpl(Jit.Loop)]
    private static double FromBall(Adjacency graph, int[] degrees, int[] queue, int start, int rows)
    {
        // While it is in the ball, a row has the complement of its degree.
        ReadOnlySpan<int> starts = graph.Starts.Span, neighbours = graph.Neighbours.Span;
        (queue[0], degrees[start]) = (start, ~degrees[start]);
        (int end, int surface) = (1, 1);
        for (int next = 0; next < end && end < rows / RowsPerBallRow; next++)
        {
            foreach (int neighbour in neighbours[starts[queue[next]]..starts[queue[next] + 1]])
            {
                if (degrees[neighbour] >= 0)
                {
                    (queue[end++], degrees[neighbour]) = (neighbour, ~degrees[neighbour]);
                }
            }

            surface = Math.Max(surface, end - next - 1);
        }

        foreach (int row in queue.AsSpan(0, end))
        {
            degrees[row] = ~degrees[row];
        }

        // A long strip is many squares.
        double separator = SeparatorPerSurface * surface;
        return MeshFlops * separator * Math.Max(separator * separator, rows);
    }
}
