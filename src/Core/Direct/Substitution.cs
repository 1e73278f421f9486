using System.Runtime.CompilerServices;
using Ritz.Kernels;
using static Ritz.Direct.EliminationTree;

namespace Ritz.Direct;

/// <summary>The halves of a solve: with L, and then with Lᵀ.</summary>
[Flags]
internal enum Halves
{
    Forward = 1,
    Backward = 2,
    Both = Forward | Backward,
}

/// <summary>
/// Solves with a factor for some columns of a row-major block, in place. It retraces the factorisation: a front's
/// vectors are added to its parent's on the way up, and taken from them on the way down. Every column has its own
/// arithmetic, so its bits depend neither on the block around it nor on the threads.
/// </summary>
internal ref struct Substitution : IChunkJob
{
    private readonly Supernode[] nodes;
    private readonly int[] order;
    private readonly FrontLayout layout;
    private readonly SolvePlan plan;
    private readonly AlignedBuffer<double> factor;
    private readonly int columns;

    /// <summary>The block from the first of the columns at hand, and their number.</summary>
    private Span<double> block;
    private int width;
    private Region waiting;
    private bool isForward;

    private Substitution(SymbolicCholesky symbolic, AlignedBuffer<double> factor, int columns, int threads)
    {
        (nodes, order, layout, plan) = (symbolic.Nodes, symbolic.Order, symbolic.Layout, symbolic.SolvePlan(threads));
        (this.factor, this.columns) = (factor, columns);
    }

    /// <summary>The block must hold whole rows.</summary>
    public static void Solve(
        SymbolicCholesky symbolic, AlignedBuffer<double> factor, Span<double> block, Halves halves, int threads)
    {
        var job = new Substitution(symbolic, factor, block.Length / symbolic.Order.Length, threads);
        for (int first = 0; first < job.columns; first += FrontVectors.MostColumns)
        {
            job.block = block[first..];
            job.width = Math.Min(FrontVectors.MostColumns, job.columns - first);
            job.Solve(halves);
        }
    }

    /// <summary>One half of the solve, in one subtree.</summary>
    [MethodImpl(Jit.Loop)]
    public readonly void Run(int chunk)
    {
        using Lease lease = Rows(plan.StackRows);
        for (int root = plan.Queue[chunk], first = nodes[root].FirstDescendant, k = 0; k <= root - first; k++)
        {
            if (isForward)
            {
                Forward(first + k, lease.Region, threads: 1);
            }
            else
            {
                Backward(root - k, lease.Region, threads: 1);
            }
        }
    }

    private void Solve(Halves halves)
    {
        using Lease roots = Rows(plan.WaitingRows);
        waiting = roots.Region;
        if (isForward = (halves & Halves.Forward) != 0)
        {
            Workers.Run(this, plan.Queue.Length, plan.Threads);
            ForwardAbove();
        }

        isForward = false;
        if ((halves & Halves.Backward) != 0)
        {
            BackwardAbove();
            Workers.Run(this, plan.Queue.Length, plan.Threads);
        }
    }

    [MethodImpl(Jit.Loop)]
    private readonly void ForwardAbove()
    {
        using Lease lease = Rows(plan.StackRows);
        for (int s = 0, next = plan.Roots.Length - 1; s < nodes.Length; s++)
        {
            if (next >= 0 && nodes[plan.Roots[next]].FirstDescendant == s)
            {
                PassOn(s = plan.Roots[next--], lease.Region);
            }
            else
            {
                Forward(s, lease.Region, plan.Threads);
            }
        }
    }

    [MethodImpl(Jit.Loop)]
    private readonly void BackwardAbove()
    {
        using Lease lease = Rows(plan.StackRows);
        for (int s = nodes.Length - 1; s >= 0; s--)
        {
            if (IsWaiting(s))
            {
                Inherit(s, lease.Region);
                s = nodes[s].FirstDescendant;
            }
            else
            {
                Backward(s, lease.Region, plan.Threads);
            }
        }
    }

    [MethodImpl(Jit.Loop)]
    private readonly void Forward(int s, Region stack, int threads)
    {
        ref Supernode node = ref nodes[s];
        FrontVectors x = node.Children == 0 ? Open(s, stack) : VectorsOf(s, stack);
        PanelSolve.Forward(node.PanelIn(factor), x, threads);
        x.Write(block, columns, order.AsSpan(node.First, node.Pivots));
        if (!IsWaiting(s))
        {
            PassOn(s, stack);
        }
    }

    [MethodImpl(Jit.Loop)]
    private readonly void Backward(int s, Region stack, int threads)
    {
        ref Supernode node = ref nodes[s];
        if (!IsWaiting(s))
        {
            Inherit(s, stack);
        }

        FrontVectors x = VectorsOf(s, stack);
        x.Read(block, columns, order.AsSpan(node.First, node.Pivots));
        PanelSolve.Backward(node.PanelIn(factor), x, threads);
        x.Write(block, columns, order.AsSpan(node.First, node.Pivots));
    }

    [MethodImpl(Jit.Inline)]
    private readonly void PassOn(int s, Region stack)
    {
        ref Supernode node = ref nodes[s];
        if (node.Parent != NoParent)
        {
            bool isEldest = node.FirstDescendant == nodes[node.Parent].FirstDescendant;
            FrontVectors parent = isEldest ? Open(node.Parent, stack) : VectorsOf(node.Parent, stack);
            VectorsOf(s, stack).AddTo(parent, node.Pivots, layout.Places(node));
        }
    }

    [MethodImpl(Jit.Inline)]
    private readonly void Inherit(int s, Region stack)
    {
        ref Supernode node = ref nodes[s];
        FrontVectors x = VectorsOf(s, stack);
        x.Clear(node.Rows, node.Rows);
        if (node.Parent != NoParent)
        {
            x.TakeFrom(VectorsOf(node.Parent, stack), node.Pivots, layout.Places(node));
        }
    }

    [MethodImpl(Jit.Loop)]
    private readonly FrontVectors Open(int s, Region stack)
    {
        ref Supernode node = ref nodes[s];
        FrontVectors x = VectorsOf(s, stack);
        x.Read(block, columns, order.AsSpan(node.First, node.Pivots));
        x.Clear(node.Pivots, node.Rows);
        return x;
    }

    [MethodImpl(Jit.Inline)]
    private readonly bool IsWaiting(int s) => plan.Offsets[s] < 0;

    [MethodImpl(Jit.Inline)]
    private readonly FrontVectors VectorsOf(int s, Region stack) =>
        IsWaiting(s) ? new(waiting, ~plan.Offsets[s], width) : new(stack, plan.Offsets[s], width);

    private readonly Lease Rows(int rows) => new((long)rows * FrontVectors.StrideFor(width));
}
