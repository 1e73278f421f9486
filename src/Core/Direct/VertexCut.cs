using System.Runtime.CompilerServices;
using Ritz.Kernels;

namespace Ritz.Direct;

/// <summary>
/// Replaces a separator by the smallest one in a band around it. By Menger's theorem, that has a row for each of the
/// most disjoint paths across the band. Those are a matching of each row's exit to the entrance of the next row on its
/// path, or to its own if it is on none, and push-relabel finds it (Goldberg and Kennedy 1997).
/// </summary>
/// <remarks>Pieces that no edge joins may be cut at the same time, since each touches only its own rows.</remarks>
internal sealed class VertexCut(Adjacency graph, byte[] sides)
{
    private const int None = -1, Far = int.MaxValue - 1;

    /// <summary>For each entrance, at most the steps to one that is free. Outside a band it is far.</summary>
    private readonly int[] distances = Counting.Filled(graph.Size, Far);

    /// <summary>The exit that is matched to each entrance, and the entrance that is matched to each exit.</summary>
    private readonly int[] previous = Counting.Unset(graph.Size), next = Counting.Unset(graph.Size);

    /// <summary>The exits that the latest search has not reached.</summary>
    private readonly bool[] isUnreached = new bool[graph.Size];

    /// <summary>
    /// The band takes at most <paramref name="reach"/> rows of each side. Of the smallest separators it takes the one
    /// nearest to the side <paramref name="sink"/>. <paramref name="band"/> begins with the old separator, and has room
    /// for the piece.
    /// </summary>
    [MethodImpl(Jit.Loop)]
    public void Minimize(Span<int> band, int separator, (int Source, int Sink) reach, byte sink)
    {
        byte source = (byte)(1 - sink);
        (int inner, int end) = Widen(band, separator, separator, source, reach.Source);
        int[] sources = band[inner..end].ToArray();
        (inner, end) = Widen(band, separator, inner, sink, reach.Sink);
        sources.CopyTo(band[end..]);
        ReadOnlySpan<int> sinks = band[inner..end];
        band = band[..(end + sources.Length)];
        foreach (int row in band[..inner])
        {
            previous[row] = next[row] = row;
        }

        foreach (int row in sinks)
        {
            previous[row] = None;
        }

        foreach (int row in sources)
        {
            next[row] = None;
        }

        int[] queue = Counting.Unset(band.Length + 1);
        Span<int> waiting = sources;
        do
        {
            Search(band, inner, end, queue);
        }
        while (TryPush(ref waiting, band.Length));

        foreach (int row in band)
        {
            sides[row] = distances[row] < Far ? sink : isUnreached[row] ? source : Piece.Separator;
            (distances[row], isUnreached[row]) = (Far, false);
        }
    }

    /// <summary>
    /// Adds one side's rows from <paramref name="end"/> on, breadth first. Those from Inner on are the band's rim.
    /// </summary>
    [MethodImpl(Jit.Loop)]
    private (int Inner, int End) Widen(Span<int> band, int separator, int end, byte side, int most)
    {
        ReadOnlySpan<int> starts = graph.Starts.Span, neighbours = graph.Neighbours.Span;
        byte[] marks = sides;
        int first = end, at = 0;
        for (; at < separator || (at + first - separator < end && end - first < most); at++)
        {
            int row = band[at < separator ? at : at + first - separator];
            foreach (int neighbour in neighbours[starts[row]..starts[row + 1]])
            {
                if (marks[neighbour] == side)
                {
                    (marks[neighbour], band[end++]) = (Piece.Separator, neighbour);
                }
            }
        }

        return (at + first - separator, end);
    }

    /// <summary>
    /// Finds the exact distances, backwards from the free entrances. The sink's rim lies from <paramref name="inner"/>
    /// to <paramref name="end"/> and has only entrances, and the source's follows it and has only exits.
    /// </summary>
    [MethodImpl(Jit.Loop)]
    private void Search(ReadOnlySpan<int> band, int inner, int end, int[] queue)
    {
        ReadOnlySpan<int> starts = graph.Starts.Span, neighbours = graph.Neighbours.Span;
        (int[] steps, bool[] open, int count) = (distances, isUnreached, 0);
        foreach (int row in band)
        {
            (steps[row], open[row]) = (Far, true);
        }

        foreach (int row in band[inner..end])
        {
            open[row] = false;
            if (previous[row] == None)
            {
                (steps[row], queue[count++]) = (0, row);
            }
        }

        for (int at = 0; at < count; at++)
        {
            int row = queue[at], distance = steps[row] + 1;
            foreach (int exit in neighbours[starts[row]..starts[row + 1]])
            {
                if (open[exit])
                {
                    Reach(exit);
                }
            }

            if (open[row])
            {
                Reach(row);
            }

            [MethodImpl(Jit.Inline)]
            void Reach(int exit)
            {
                open[exit] = false;
                if (next[exit] is not None and int entrance)
                {
                    (steps[entrance], queue[count++]) = (distance, entrance);
                }
            }
        }
    }

    /// <summary>
    /// Each waiting exit takes its nearest entrance, whose old mate then waits in its place. False if none can.
    /// After so many <paramref name="pushes"/> the distances have drifted, and another search pays.
    /// </summary>
    [MethodImpl(Jit.Loop)]
    private bool TryPush(ref Span<int> waiting, int pushes)
    {
        ReadOnlySpan<int> starts = graph.Starts.Span, neighbours = graph.Neighbours.Span;
        int[] steps = distances;
        bool moved = false;
        do
        {
            int kept = 0;
            foreach (int exit in waiting)
            {
                if (isUnreached[exit])
                {
                    continue;
                }

                (int entrance, int nearest, int second) = (exit, steps[exit], Far);
                foreach (int neighbour in neighbours[starts[exit]..starts[exit + 1]])
                {
                    int distance = steps[neighbour];
                    if (distance < second)
                    {
                        (entrance, nearest, second) =
                            distance < nearest ? (neighbour, distance, nearest) : (entrance, nearest, distance);
                    }
                }

                if (nearest < Far)
                {
                    int mate = previous[entrance];
                    (previous[entrance], next[exit], moved) = (exit, entrance, true);
                    steps[entrance] = Math.Min(second + 1, Far);
                    if (mate != None)
                    {
                        (next[mate], waiting[kept++]) = (None, mate);
                    }
                }
            }

            pushes -= waiting.Length;
            waiting = waiting[..kept];
        }
        while (!waiting.IsEmpty && pushes > 0);

        return moved;
    }
}
