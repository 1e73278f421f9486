using System.Runtime.CompilerServices;
using Ritz.Kernels;

namespace Ritz.Direct;

/// <summary>
/// Finds the separator of a piece. The multilevel cut suits irregular meshes. On a regular grid a level of a
/// breadth-first search (George and Liu 1978) is smaller, since it runs diagonally.
/// </summary>
/// <remarks>Pieces that no edge joins may be cut at the same time, since each touches only its own rows.</remarks>
internal sealed class Separators
{
    /// <summary>A cut costs at most this share of its piece.</summary>
    private const double WidestCut = 0.25;

    /// <summary>A cut with less than this share of the width that was guessed is a neck, and says little.</summary>
    private const double Neck = 0.02;

    /// <summary>The halves keep the coarse graph if its cut cost less than this many times the best.</summary>
    private const double NearTie = 1.05;

    /// <summary>A band leaves this share of the piece on each side.</summary>
    private const double BesideBand = 0.25;

    /// <summary>
    /// On each side, a band has one to three times the separator's rows: once for each so many of those, times the root
    /// of the degree. The flops at stake grow as the separator's cube, and the time only as the band's entries.
    /// </summary>
    private const double RowsPerLayer = 20, MostLayers = 3;

    /// <summary>A cut that costs this many times its size is off centre.</summary>
    private const double OffCentre = 1.03;

    private readonly Adjacency graph;
    private readonly VertexCut vertexCut;
    private readonly byte[] sides;

    /// <summary>Each row's vertex in the coarse graph of its piece, counting from 1.</summary>
    private readonly int[] groups;
    private readonly int[] scratch;
    private readonly double rootDegree;

    public Separators(Adjacency graph)
    {
        (this.graph, sides, Levels) = (graph, new byte[graph.Size], Counting.Unset(graph.Size));
        (groups, scratch, vertexCut) = (Counting.Unset(graph.Size), Counting.Unset(graph.Size), new(graph, sides));
        rootDegree = Math.Sqrt(1 + ((double)graph.Neighbours.Length / graph.Size));
    }

    /// <summary>A number for each row, which is 0 once it is in a separator. A piece may overwrite its own.</summary>
    public int[] Levels { get; }

    /// <summary>Rearranges the piece's rows as two halves and then their separator. Null if no cut will do.</summary>
    public (Piece Left, Piece Right)? Split(Piece piece, Span<int> rows)
    {
        Span<int> room = scratch.AsSpan(piece.First, piece.Count);
        CoarseGraph? coarse = rows.Length == graph.Size ? CoarseGraph.Of(graph, groups, room) : piece.Coarse;
        Cut byEdges = Cut.None, byLevels = Cut.None;
        if (coarse is not null)
        {
            CutEdges(coarse, rows, room);
            byEdges = Narrowed(rows, room);
        }

        if (piece.TriesLevels)
        {
            CutLevels(rows, room);
            byLevels = Read(rows, room);
        }

        Cut best = byEdges.Cost < byLevels.Cost ? byEdges : byLevels;
        if (best.Cost > WidestCut * rows.Length)
        {
            return null;
        }

        Arrange(best, rows, room);
        return (Half(rows, 0, best.Left), Half(rows, best.Left, best.Right));

        Piece Half(Span<int> all, int first, int count)
        {
            bool isNeck = best.Size < Neck * piece.Width;
            bool keepsCoarse = isNeck || byEdges.Cost < NearTie * best.Cost;
            var half = new Piece(piece.First + first, count)
            {
                Coarse = keepsCoarse ? coarse?.Part(all.Slice(first, count), groups) : null,
                TriesLevels = isNeck ? piece.TriesLevels : ReferenceEquals(best, byLevels),
            };
            double width = Math.Max(best.Size, 0.25 * piece.Width) * Math.Sqrt((double)count / piece.Count);
            return best.Size == 0 ? half : half with { Width = width };
        }
    }

    /// <summary>The cut in <see cref="sides"/>, whose separator is listed in <paramref name="room"/>.</summary>
    [MethodImpl(Jit.Loop)]
    private Cut Read(ReadOnlySpan<int> rows, Span<int> room)
    {
        byte[] found = GC.AllocateUninitializedArray<byte>(rows.Length);
        int size = 0, right = 0;
        for (int k = 0; k < rows.Length; k++)
        {
            int side = found[k] = sides[room[size] = rows[k]];
            (size, right) = (size + (side >> 1), right + (side & 1));
        }

        return new(found, size, rows.Length - size - right, right);
    }

    [MethodImpl(Jit.Loop)]
    private void Arrange(Cut cut, Span<int> rows, Span<int> room)
    {
        Span<int> ends = [0, cut.Left, cut.Left + cut.Right];
        for (int k = 0; k < rows.Length; k++)
        {
            room[ends[cut.Sides[k]]++] = rows[k];
        }

        room.CopyTo(rows);
        foreach (int row in rows[^cut.Size..])
        {
            (sides[row], Levels[row]) = (Piece.Outside, 0);
        }
    }

    /// <summary>
    /// Moves the separator to the narrowest place near it. If that is off centre, it is moved again towards the middle.
    /// </summary>
    private Cut Narrowed(ReadOnlySpan<int> rows, Span<int> room)
    {
        Cut given = Read(rows, room);
        double reach = given.Size * Math.Clamp(given.Size / (RowsPerLayer * rootDegree), 1, MostLayers);
        double Within(int side) => Math.Min(reach, side - (BesideBand * given.Sides.Length));
        Cut first = Moved(given, Within(given.Smaller), Within(given.Larger), rows, room);
        if (first.Cost < OffCentre * first.Size)
        {
            return first;
        }

        double pastMiddle = (0.5 * (first.Larger - first.Smaller)) + (1.5 * first.Size);
        Cut second = Moved(first, 0, Math.Min(2 * reach, pastMiddle), rows, room);
        return second.Cost < first.Cost ? second : first;
    }

    /// <summary>Of the smallest separators within so many rows of each side, the nearest to the larger.</summary>
    private Cut Moved(Cut cut, double inSmaller, double inLarger, ReadOnlySpan<int> rows, Span<int> room)
    {
        vertexCut.Minimize(room, cut.Size, ((int)inSmaller, (int)inLarger), (byte)(cut.Right > cut.Left ? 1 : 0));
        return Read(rows, room);
    }

    /// <summary>The separator is the rows of side 1 that a cut of the coarse graph leaves beside side 0.</summary>
    [MethodImpl(Jit.Loop)]
    private void CutEdges(CoarseGraph coarse, ReadOnlySpan<int> rows, Span<int> room)
    {
        ReadOnlySpan<int> starts = graph.Starts.Span, neighbours = graph.Neighbours.Span;
        byte[] coarseSides = EdgeCut.Of(coarse).Sides;
        int count = 0;
        var isOnCut = new byte[coarse.Size];
        for (int vertex = 0; vertex < coarse.Size; vertex++)
        {
            int beside = 1;
            foreach (CoarseGraph.Edge edge in coarseSides[vertex] == 1 ? coarse.Edges(vertex) : [])
            {
                beside &= coarseSides[edge.To];
            }

            isOnCut[vertex] = (byte)(1 - beside);
        }

        foreach (int row in rows)
        {
            (sides[row], room[count]) = (coarseSides[groups[row] - 1], row);
            count += isOnCut[groups[row] - 1];
        }

        foreach (int row in room[..count])
        {
            foreach (int neighbour in neighbours[starts[row]..starts[row + 1]])
            {
                if (sides[neighbour] == 0)
                {
                    sides[row] = Piece.Separator;
                    break;
                }
            }
        }
    }

    /// <summary>The separator is the best level of a search from a far row.</summary>
    [MethodImpl(Jit.Loop)]
    private void CutLevels(ReadOnlySpan<int> rows, Span<int> queue)
    {
        ReadOnlySpan<int> starts = graph.Starts.Span, neighbours = graph.Neighbours.Span;
        List<int> ends = [];
        if (rows.Length < graph.Size)
        {
            Search(rows, rows[0], queue, ends);
        }

        // The whole graph has been numbered by a search already.
        Search(rows, rows.Length < graph.Size ? queue[^1] : rows[^1], queue, ends);
        (int best, double least) = (1, double.PositiveInfinity);
        for (int level = 1; level < ends.Count; level++)
        {
            double cost = Piece.Cost(ends[level] - ends[level - 1], ends[level - 1], rows.Length - ends[level]);
            (best, least) = cost < least ? (level, cost) : (best, least);
        }

        foreach (int row in rows)
        {
            sides[row] = (byte)(Levels[row] > best ? 1 : 0);
        }

        foreach (int row in queue[ends[best - 1]..ends[best]])
        {
            foreach (int neighbour in neighbours[starts[row]..starts[row + 1]])
            {
                if (sides[neighbour] == 1)
                {
                    sides[row] = Piece.Separator;
                    break;
                }
            }
        }
    }

    /// <summary>
    /// Lists the rows level by level from level 1, and notes where each ends. An empty level parts two components.
    /// </summary>
    [MethodImpl(Jit.Loop)]
    private void Search(ReadOnlySpan<int> rows, int start, Span<int> queue, List<int> ends)
    {
        const int Unseen = -1;
        ReadOnlySpan<int> starts = graph.Starts.Span, neighbours = graph.Neighbours.Span;
        int[] levels = Levels;
        foreach (int row in rows)
        {
            levels[row] = Unseen;
        }

        ends.Clear();
        ends.Add(0);
        (queue[0], levels[start]) = (start, 1);
        for (int at = 0, end = 1, unseen = 0; at < rows.Length;)
        {
            ends.Add(end);
            int level = ends.Count;
            if (at == end)
            {
                while (levels[rows[unseen]] != Unseen)
                {
                    unseen++;
                }

                levels[queue[end++] = rows[unseen]] = level;
                continue;
            }

            for (int levelEnd = end; at < levelEnd; at++)
            {
                foreach (int neighbour in neighbours[starts[queue[at]]..starts[queue[at] + 1]])
                {
                    if (levels[neighbour] == Unseen)
                    {
                        (queue[end++], levels[neighbour]) = (neighbour, level);
                    }
                }
            }
        }
    }

    /// <summary>The side of each of a piece's rows, and the sizes of the separator and the halves.</summary>
    private sealed record Cut(byte[] Sides, int Size, int Left, int Right)
    {
        public static readonly Cut None = new([], 0, 0, 0);

        public int Smaller => Math.Min(Left, Right);

        public int Larger => Math.Max(Left, Right);

        public double Cost => Piece.Cost(Size, Left, Right);
    }
}
