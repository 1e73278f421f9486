using System.Runtime.CompilerServices;
using Ritz.Kernels;
using static Ritz.Direct.EliminationTree;

namespace Ritz.Direct;

/// <summary>
/// The inverse on the matrix's own pattern, from its factor (Takahashi, Fagan and Chin 1973). It retraces the
/// factorisation from the roots down, and each front needs only its parent's, so the rest of the inverse is never kept.
/// </summary>
internal sealed class SelectedInversion(SymbolicCholesky symbolic, AlignedBuffer<double> factor, DirectRun run)
{
    /// <summary>These fronts hold both triangles.</summary>
    public const int FrontGrowth = 2;

    private readonly Supernode[] nodes = symbolic.Nodes;
    private readonly FrontLayout layout = symbolic.Layout;
    private readonly WorkMeter meter = new(run, symbolic.Work);
    private readonly double[] entries = GC.AllocateUninitializedArray<double>(symbolic.Layout.EntryCount);

    public double[] Diagonal { get; } = new double[symbolic.Order.Length];

    /// <summary>Returns the inverse at each stored entry of the real matrix that was factored.</summary>
    public double[] Run()
    {
        int threads = Front.ThreadsFor((long)symbolic.Work, run.Threads);
        using var subtrees = new Subtrees(symbolic, threads, FrontGrowth);
        InvertTop(subtrees, new(subtrees.StackAbove(), NoParent, default, threads));
        subtrees.ForEach((k, stack) => InvertSubtree(new(stack, subtrees.Root(k), subtrees.Place(k), threads: 1)));
        return layout.ToPattern(entries);
    }

    [MethodImpl(Jit.Loop)]
    private void InvertTop(Subtrees subtrees, Walk walk)
    {
        for (int s = nodes.Length - 1, next = 0; s >= 0; s--)
        {
            if (next < subtrees.Count && subtrees.Root(next) == s)
            {
                Inherit(s, new(subtrees.Place(next++), nodes[s].Pivots, nodes[s].Rows), ref walk);
                s = nodes[s].FirstDescendant;
            }
            else
            {
                Invert(s, ref walk);
            }
        }
    }

    [MethodImpl(Jit.Loop)]
    private void InvertSubtree(Walk walk)
    {
        for (int s = walk.Root; s >= nodes[walk.Root].FirstDescendant; s--)
        {
            Invert(s, ref walk);
        }

        meter.Report(walk.Pending);
    }

    [MethodImpl(Jit.Loop)]
    private void Invert(int s, ref Walk walk)
    {
        const int Block = InverseFront.BlockPivots;
        ref Supernode node = ref nodes[s];
        if (s != walk.Root)
        {
            walk.Stack.Push(node.AtHighEnd, FrontGrowth * Front.Length(node.Rows));
            Inherit(s, FrontOf(s, ref walk), ref walk);
        }

        InverseFront front = FrontOf(s, ref walk);
        int blocks = Chunking.Count(node.Pivots, Block);
        for (int block = blocks - 1; block >= 0; block--)
        {
            front.Extend(node.PanelIn(factor), block * Block, walk.Threads);
            meter.Add(ref walk.Pending, node.Work / blocks);
        }

        foreach (FrontEntry entry in layout.Entries(s))
        {
            entries[entry.Source] = entries[entry.Mirror] = front.At(entry.Row, entry.Column);
        }

        for (int j = 0; j < node.Pivots; j++)
        {
            Diagonal[symbolic.Order[node.First + j]] = front.At(j, j);
        }

        if (node.Children == 0)
        {
            Close(s, ref walk);
        }
    }

    [MethodImpl(Jit.Inline)]
    private void Inherit(int s, InverseFront front, ref Walk walk)
    {
        ref Supernode node = ref nodes[s];
        bool isRoot = node.Parent == NoParent;
        front.Start(isRoot ? default : FrontOf(node.Parent, ref walk), layout.Places(node), walk.Threads);
        if (!isRoot && node.FirstDescendant == nodes[node.Parent].FirstDescendant)
        {
            Close(node.Parent, ref walk);
        }
    }

    [MethodImpl(Jit.Inline)]
    private void Close(int s, ref Walk walk) =>
        walk.Stack.Pop(nodes[s].AtHighEnd, s == walk.Root ? 0 : FrontGrowth * Front.Length(nodes[s].Rows));

    [MethodImpl(Jit.Inline)]
    private InverseFront FrontOf(int s, ref Walk walk) =>
        new(walk.Find(s, nodes[s], FrontGrowth), nodes[s].Pivots, nodes[s].Rows);
}
