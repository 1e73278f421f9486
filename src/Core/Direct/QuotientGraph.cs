using System.Runtime.CompilerServices;
using Ritz.Kernels;

namespace Ritz.Direct;

/// <summary>
/// A graph under elimination, in no more space than it began with. An eliminated row becomes an element, which lists
/// the clique that it has made. A row still to come is a variable, which lists its elements and then its variables.
/// </summary>
internal sealed class QuotientGraph
{
    public const int None = -1;

    /// <summary>The first variable of each score. They are linked both ways through their nodes.</summary>
    private readonly int[] heads;
    private int lowest;

    /// <summary>
    /// Takes the rows whose degree is not negative, and queues those before the halo. The rows of
    /// <paramref name="eliminated"/>, no two of which are neighbours, are elements from the start.
    /// </summary>
    [MethodImpl(Jit.Loop)]
    public QuotientGraph(Adjacency graph, int[] degrees, int halo, ReadOnlySpan<int> eliminated)
    {
        ReadOnlySpan<int> starts = graph.Starts.Span, neighbours = graph.Neighbours.Span;
        Node[] nodes = Nodes = new Node[graph.Size];
        int[] lists = Lists = Counting.Rent((int)Math.Min(Array.MaxLength, (3L * neighbours.Length / 2) + graph.Size));
        heads = Counting.Filled(graph.Size + 1, None);
        int used = 0;
        for (int row = 0; row < nodes.Length; row++)
        {
            if (degrees[row] < 0)
            {
                continue;
            }

            int start = used;
            foreach (int neighbour in neighbours[starts[row]..starts[row + 1]])
            {
                lists[used] = neighbour;
                used += neighbour != row & degrees[neighbour] >= 0 ? 1 : 0;
            }

            nodes[row] = new() { Start = start, Length = used - start, Weight = 1, Degree = used - start, Mark = 1 };
        }

        Used = used;
        foreach (int row in eliminated)
        {
            nodes[row].Weight = 0;
        }

        for (int row = 0; row < halo; row++)
        {
            ref Node node = ref nodes[row];
            if (node.Weight > 0)
            {
                Enqueue(ref node, row, eliminated.IsEmpty ? node.Degree : ListElementsFirst(ref node));
            }
        }
    }

    public Node[] Nodes { get; }

    public int[] Lists { get; private set; }

    /// <summary>Where the free end of <see cref="Lists"/> begins.</summary>
    public int Used { get; set; }

    [MethodImpl(Jit.Inline)]
    public void Enqueue(ref Node node, int variable, int score)
    {
        ref int head = ref heads[score];
        node.Next = head;
        node.Previous = ~score;
        if (head != None)
        {
            Nodes[head].Previous = variable;
        }

        head = variable;
        lowest = Math.Min(lowest, score);
    }

    [MethodImpl(Jit.Inline)]
    public void Dequeue(ref Node node)
    {
        if (node.Next != None)
        {
            Nodes[node.Next].Previous = node.Previous;
        }

        if (node.Previous >= 0)
        {
            Nodes[node.Previous].Next = node.Next;
        }
        else
        {
            heads[~node.Previous] = node.Next;
        }
    }

    [MethodImpl(Jit.Inline)]
    public int DequeueLowest()
    {
        while (heads[lowest] == None)
        {
            lowest++;
        }

        int variable = heads[lowest];
        Dequeue(ref Nodes[variable]);
        return variable;
    }

    /// <summary>Makes room for a new list, by dropping the lists that are no longer used.</summary>
    [MethodImpl(Jit.Inline)]
    public void Reserve(int length)
    {
        if (length > Lists.Length - Used)
        {
            Compact();
        }
    }

    /// <summary>Returns the variable's degree, in which each element counts for its other rows.</summary>
    [MethodImpl(Jit.Loop)]
    private int ListElementsFirst(ref Node variable)
    {
        Span<int> list = Lists.AsSpan(variable.Start, variable.Length);
        long degree = list.Length;
        foreach (ref int index in list)
        {
            if (Nodes[index].Weight == 0)
            {
                degree += Nodes[index].Degree - 2;
                (index, list[variable.Elements]) = (list[variable.Elements], index);
                variable.Elements++;
            }
        }

        return variable.Degree = (int)Math.Min(degree, Nodes.Length - 1);
    }

    [MethodImpl(Jit.Loop)]
    private void Compact()
    {
        int[] from = Lists, to = Counting.Rent(from.Length);
        int used = 0;
        foreach (ref Node node in Nodes.AsSpan())
        {
            if (node.Mark != 0)
            {
                from.AsSpan(node.Start, node.Length).CopyTo(to.AsSpan(used));
                node.Start = used;
                used += node.Length;
            }
        }

        (Lists, Used) = (to, used);
        Counting.Return(from);
    }

    /// <summary>A variable or an element, in half a cache line.</summary>
    internal struct Node
    {
        public int Start, Length;

        /// <summary>How many of a variable's list are elements.</summary>
        public int Elements;

        /// <summary>
        /// The rows that a variable stands for, negated while it is in the pivot's clique. Otherwise 0.
        /// </summary>
        public int Weight;

        /// <summary>A bound on the rows adjacent to a variable, or the number of rows in an element.</summary>
        public int Degree;

        /// <summary>A time stamp, or 0 once the node has been absorbed or merged.</summary>
        public int Mark;

        /// <summary>The first variable of a score has that score's complement for its Previous.</summary>
        public int Next, Previous;
    }
}
