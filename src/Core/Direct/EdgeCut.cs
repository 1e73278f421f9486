using System.Runtime.CompilerServices;
using Ritz.Kernels;
using static Ritz.Direct.CoarseGraph;

namespace Ritz.Direct;

/// <summary>
/// Two sides of a graph with little weight on the edges between them, by the multilevel method (Karypis and Kumar
/// 1998): cut a coarser graph, and improve that cut by the moves of Fiduccia and Mattheyses (1982).
/// </summary>
internal sealed class EdgeCut
{
    /// <summary>On a graph of this size, so many cuts are grown from different vertices.</summary>
    private const int CoarsestSize = 30, Trials = 4;

    /// <summary>Pairing that leaves more than this share of the vertices has stalled, as it does on a star.</summary>
    private const double Shrinks = 0.9;

    /// <summary>A pass ends after as many moves without a gain as the cut has vertices, within these limits.</summary>
    private const int LeastPatience = 6, MostPatience = 200;

    /// <summary>Another pass follows one that has left less than this share of the cost.</summary>
    private const double Progress = 0.995;
    private const int MostPasses = 3;

    private readonly CoarseGraph graph;

    /// <summary>What moving each vertex would take off the cut, and the pass in which it last moved.</summary>
    private readonly int[] gains, movedIn, moves;
    private readonly bool[] isOnCut;
    private readonly GainHeap[] heaps;
    private readonly int[] weights = new int[2];
    private int pass;
    private long cut;

    private EdgeCut(CoarseGraph graph, byte[] sides)
    {
        (this.graph, Sides) = (graph, sides);
        (gains, movedIn, moves) = (Counting.Unset(graph.Size), new int[graph.Size], Counting.Unset(graph.Size));
        isOnCut = new bool[graph.Size];
        int[] places = new int[graph.Size];
        heaps = [new(places), new(places)];
        Measure();
    }

    public byte[] Sides { get; }

    private double Cost
    {
        [MethodImpl(Jit.Inline)]
        get => Piece.Cost(cut, weights[0], weights[1]);
    }

    public static EdgeCut Of(CoarseGraph graph)
    {
        if (graph.Size > CoarsestSize && graph.Paired() is var (coarser, groups) && coarser.Size < Shrinks * graph.Size)
        {
            return new EdgeCut(graph, Project(Of(coarser).Sides, groups)).Improved();
        }

        EdgeCut best = Grown(graph, 0);
        for (int trial = 1; trial < Trials; trial++)
        {
            EdgeCut other = Grown(graph, Counting.Spread(trial, graph.Size));
            best = other.Cost < best.Cost ? other : best;
        }

        return best;
    }

    [MethodImpl(Jit.Loop)]
    private static byte[] Project(byte[] coarse, int[] groups)
    {
        var sides = new byte[groups.Length];
        for (int vertex = 0; vertex < sides.Length; vertex++)
        {
            sides[vertex] = coarse[groups[vertex] - 1];
        }

        return sides;
    }

    /// <summary>Grows side 1 from a vertex, by the best move each time, until it is nearly half of the graph.</summary>
    [MethodImpl(Jit.Loop)]
    private static EdgeCut Grown(CoarseGraph graph, int first)
    {
        var grown = new EdgeCut(graph, new byte[graph.Size]) { pass = 1 };
        for (int next = first; 5L * grown.weights[1] < 4L * grown.weights[0];)
        {
            while (grown.heaps[0].Count == 0 && grown.Sides[next] == 1)
            {
                next = (next + 1) % graph.Size;
            }

            grown.Move(grown.heaps[0].Count > 0 ? grown.heaps[0].Pop() : next, isTrial: true);
        }

        return grown.Improved();
    }

    [MethodImpl(Jit.Loop)]
    private void Measure()
    {
        byte[] sides = Sides;
        for (int vertex = 0; vertex < sides.Length; vertex++)
        {
            int side = sides[vertex], across = 0, all = 0;
            foreach (Edge edge in graph.Edges(vertex))
            {
                (across, all) = (across + (edge.Weight & -(side ^ sides[edge.To])), all + edge.Weight);
            }

            (gains[vertex], isOnCut[vertex]) = (across - (all - across), across > 0);
            weights[side] += graph.Weights[vertex];
            cut += side * across;
        }
    }

    private EdgeCut Improved()
    {
        for (int round = 0; round < MostPasses && TryPass(); round++)
        {
        }

        return this;
    }

    /// <summary>Moves vertices, uphill too and each at most once, and returns to the best cut on the way.</summary>
    [MethodImpl(Jit.Loop)]
    private bool TryPass()
    {
        pass++;
        heaps[0].Clear();
        heaps[1].Clear();
        for (int vertex = 0; vertex < isOnCut.Length; vertex++)
        {
            if (isOnCut[vertex])
            {
                heaps[Sides[vertex]].Set(vertex, gains[vertex]);
            }
        }

        int count = 0, kept = 0, patience = Math.Clamp(heaps[0].Count + heaps[1].Count, LeastPatience, MostPatience);
        double first = Cost, least = first;
        while (count - kept < patience && NextSide() is >= 0 and int side)
        {
            Move(moves[count++] = heaps[side].Pop(), isTrial: true);
            if (Cost < least)
            {
                (least, kept) = (Cost, count);
            }
        }

        while (count > kept)
        {
            Move(moves[--count], isTrial: false);
        }

        return least < Progress * first;
    }

    /// <summary>The side whose best move leaves the lower cost, or -1 if neither has a move.</summary>
    [MethodImpl(Jit.Inline)]
    private int NextSide() =>
        heaps[0].Count == 0 || heaps[1].Count == 0 ? (heaps[0].Count > 0 ? 0 : heaps[1].Count > 0 ? 1 : -1)
        : CostAfter(heaps[0].Top) <= CostAfter(heaps[1].Top) ? 0 : 1;

    [MethodImpl(Jit.Inline)]
    private double CostAfter(int vertex)
    {
        int side = Sides[vertex], weight = graph.Weights[vertex];
        return Piece.Cost(cut - gains[vertex], weights[side] - weight, weights[1 - side] + weight);
    }

    [MethodImpl(Jit.Loop)]
    private void Move(int vertex, bool isTrial)
    {
        byte[] sides = Sides;
        int side = sides[vertex] ^= 1;
        weights[side] += graph.Weights[vertex];
        weights[1 - side] -= graph.Weights[vertex];
        (cut, gains[vertex], movedIn[vertex]) = (cut - gains[vertex], -gains[vertex], pass);
        foreach (Edge edge in graph.Edges(vertex))
        {
            int other = sides[edge.To], gain = gains[edge.To] += edge.Weight * ((4 * (side ^ other)) - 2);
            if (isTrial && movedIn[edge.To] != pass)
            {
                heaps[other].Set(edge.To, gain);
                isOnCut[edge.To] = true;
            }
        }
    }
}
