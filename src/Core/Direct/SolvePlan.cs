using System.Runtime.CompilerServices;
using Ritz.Kernels;
using static Ritz.Direct.EliminationTree;

namespace Ritz.Direct;

/// <summary>
/// How so many threads share a solve: the subtrees that they take whole, and the row of a stack at which each front's
/// vectors lie. It is kept, so that a solve allocates nothing.
/// </summary>
internal sealed class SolvePlan
{
    /// <summary>Several subtrees for each thread even out their sizes.</summary>
    private const int PerThread = 6;

    /// <summary>In numbers of the factor: what a front costs, and the least subtree worth handing over.</summary>
    private const int FrontOverhead = 200, LeastLength = 8000;

    [MethodImpl(Jit.Loop)]
    public SolvePlan(Supernode[] nodes, int threads)
    {
        (Threads, Offsets) = (threads, Counting.Unset(nodes.Length));
        long Length(int first, int last) => nodes[last].PanelStart - nodes[first].PanelStart
            + FactorPanel.Length(nodes[last].Pivots, nodes[last].Rows) + (FrontOverhead * (last - first + 1L));
        long most = Length(0, nodes.Length - 1) / (PerThread * threads);
        List<int> roots = [];
        for (int s = nodes.Length - 1; s >= 0 && threads > 1; s--)
        {
            if (Length(nodes[s].FirstDescendant, s) is long length && length <= most)
            {
                if (length >= Math.Max(LeastLength, most / 64))
                {
                    roots.Add(s);
                }

                s = nodes[s].FirstDescendant;
            }
        }

        StackRows = Stack(nodes);
        foreach (int root in roots)
        {
            Offsets[root] = ~WaitingRows;
            WaitingRows += Padded(nodes[root]);
        }

        Roots = [.. roots];
        Queue = [.. roots.OrderByDescending(root => Length(nodes[root].FirstDescendant, root))];
    }

    public int Threads { get; }

    /// <summary>The roots of the subtrees, from the last to the first.</summary>
    public int[] Roots { get; }

    /// <summary>The same, from the largest subtree to the smallest.</summary>
    public int[] Queue { get; }

    /// <summary>Each front's first row in a stack, or the complement of that where a subtree's root waits.</summary>
    public int[] Offsets { get; }

    public int StackRows { get; }

    public int WaitingRows { get; }

    private static int Padded(in Supernode node) => Tiled.Cover(node.Rows) * Tiled.Side;

    /// <summary>
    /// Places the fronts as a <see cref="FrontStack"/> would, and returns its rows. A parent is open during the
    /// subtrees of all its children but the eldest.
    /// </summary>
    [MethodImpl(Jit.Loop)]
    private int Stack(Supernode[] nodes)
    {
        // The rows under each front at the end that is not its own, which is its children's.
        int[] opposite = Counting.Unset(nodes.Length);
        int rows = 0;
        for (int s = nodes.Length - 1; s >= 0; s--)
        {
            int parent = nodes[s].Parent;
            (Offsets[s], opposite[s]) = parent == NoParent ? (0, 0) : (opposite[parent], Offsets[parent]);
            bool isEldest = parent == NoParent || nodes[s].FirstDescendant == nodes[parent].FirstDescendant;
            opposite[s] += isEldest ? 0 : Padded(nodes[parent]);
            int above = parent != NoParent && isEldest ? Padded(nodes[parent]) : 0;
            rows = Math.Max(rows, Offsets[s] + Padded(nodes[s]) + opposite[s] + above);
        }

        for (int s = 0; s < nodes.Length; s++)
        {
            Offsets[s] = nodes[s].AtHighEnd ? rows - Offsets[s] - Padded(nodes[s]) : Offsets[s];
        }

        return rows;
    }
}
