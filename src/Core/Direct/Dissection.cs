using System.Runtime.CompilerServices;
using Ritz.Kernels;

namespace Ritz.Direct;

/// <summary>
/// Nested dissection (George 1973). A separator cuts a piece in two, and is eliminated after both halves. What becomes
/// of a piece depends on its rows alone, so threads share the pieces of each round without changing the order.
/// </summary>
internal sealed class Dissection
{
    /// <summary>What an entry costs in a round of cuts, and in a leaf, in the visits of minimum degree.</summary>
    private const double VisitsToCut = 1, VisitsToOrder = 5;

    /// <summary>A piece is cut if it has this many rows, and its width cubed is this many times its entries.</summary>
    private const int SmallPiece = 300, CubePerEntry = 5;

    private readonly Adjacency graph;
    private readonly int[] order;
    private readonly Separators separators;
    private readonly int threads;
    private readonly double meanDegree;
    private Effort effort;

    private Dissection(Adjacency graph, int threads)
    {
        (this.graph, this.threads) = (graph, Workers.For(graph.Neighbours.Length, threads));
        (order, separators) = (Counting.Identity(graph.Size), new(graph));
        meanDegree = Math.Max(1, (double)graph.Neighbours.Length / graph.Size);
    }

    /// <summary>
    /// Orders the rows whose degree is not negative. False if it was told to stop, or if they have no good separator.
    /// </summary>
    [MethodImpl(Jit.Loop)]
    public static bool TryOrder(Adjacency whole, int[] degrees, Span<int> rows, int threads, Func<Effort, bool> mayGoOn)
    {
        using var lists = new PooledIndices(whole.Neighbours.Length + 1);
        (Adjacency graph, int[] names) = Renumbered(whole, degrees, rows.Length, lists.Memory);
        var dissection = new Dissection(graph, threads);
        if (dissection.Cut(mayGoOn) is not { Count: > 1 } leaves || !dissection.TryOrderLeaves(leaves, mayGoOn))
        {
            return false;
        }

        for (int k = 0; k < rows.Length; k++)
        {
            rows[k] = names[dissection.order[k]];
        }

        return true;
    }

    /// <summary>
    /// The graph of those rows without its loops, numbered breadth first so that neighbours are near in memory; and
    /// their old numbers.
    /// </summary>
    [MethodImpl(Jit.Loop)]
    private static (Adjacency Graph, int[] Names) Renumbered(Adjacency whole, int[] degrees, int size, Memory<int> room)
    {
        const int Unseen = -1, Aside = -2;
        ReadOnlySpan<int> starts = whole.Starts.Span, neighbours = whole.Neighbours.Span;
        Span<int> lists = room.Span;
        int[] numbers = Counting.Unset(whole.Size), names = Counting.Unset(size), newStarts = new int[size + 1];
        for (int row = 0; row < numbers.Length; row++)
        {
            numbers[row] = degrees[row] < 0 ? Aside : Unseen;
        }

        for (int at = 0, end = 0, unseen = 0, used = 0; at < size; newStarts[++at] = used)
        {
            if (at == end)
            {
                unseen += numbers.AsSpan(unseen).IndexOf(Unseen);
                (names[end], numbers[unseen]) = (unseen, end++);
            }

            ReadAhead.At(neighbours, starts[names[Math.Min(at + ReadAhead.Rows, end - 1)]]);
            foreach (int neighbour in neighbours[starts[names[at]]..starts[names[at] + 1]])
            {
                int number = numbers[neighbour];
                if (number == Unseen)
                {
                    (names[end], number) = (neighbour, end);
                    numbers[neighbour] = end++;
                }

                lists[used] = number;
                used += number != at & number != Aside ? 1 : 0;
            }
        }

        return (new(newStarts, room[..newStarts[^1]]), names);
    }

    /// <summary>Returns the leaves, or null if it was told to stop.</summary>
    private List<Piece>? Cut(Func<Effort, bool> mayGoOn)
    {
        List<Piece> leaves = [];
        for (List<Piece> pieces = [new(0, order.Length)]; pieces.Count > 0;)
        {
            var halves = new (Piece Left, Piece Right)?[pieces.Count];
            Workers.Run(k => halves[k] = separators.Split(pieces[k], Rows(pieces[k])), pieces.Count, threads);
            List<Piece> next = [];
            for (int k = 0; k < halves.Length; k++)
            {
                int width = 0;
                if (halves[k] is var (left, right))
                {
                    width = pieces[k].Count - left.Count - right.Count;
                    (IsWorthCutting(left) ? next : leaves).Add(left);
                    (IsWorthCutting(right) ? next : leaves).Add(right);
                }
                else
                {
                    leaves.Add(pieces[k]);
                }

                effort = effort.Then(new(Supernode.FlopsOf(width, 0), VisitsToCut * Entries(pieces[k]), width));
            }

            if (!mayGoOn(effort))
            {
                return null;
            }

            pieces = next;
        }

        return leaves;
    }

    /// <summary>A cut's time is in proportion to the entries, and the flops that it saves to its cube.</summary>
    private bool IsWorthCutting(Piece piece) =>
        piece.Count >= SmallPiece && Math.Pow(piece.Width, 3) >= CubePerEntry * Entries(piece);

    private bool TryOrderLeaves(List<Piece> leaves, Func<Effort, bool> mayGoOn)
    {
        bool isDone = true;
        Workers.Run(Order, leaves.Count, threads);
        return isDone && mayGoOn(effort.Then(new(0, VisitsToOrder * graph.Neighbours.Length, 0)));

        void Order(int leaf)
        {
            Span<int> rows = Rows(leaves[leaf]);
            if (!isDone || !Leaf.TryOrder(graph, rows, separators.Levels, own => mayGoOn(effort.Then(own))))
            {
                isDone = false;
            }
        }
    }

    private double Entries(Piece piece) => meanDegree * piece.Count;

    private Span<int> Rows(Piece piece) => order.AsSpan(piece.First, piece.Count);
}
