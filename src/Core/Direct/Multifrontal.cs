using System.Runtime.CompilerServices;
using Ritz.Kernels;
using static Ritz.Direct.EliminationTree;

namespace Ritz.Direct;

/// <summary>
/// One numeric factorisation by the multifrontal method (Duff and Reid 1983). From the leaves up, each supernode is
/// eliminated in a dense front, and what remains of that is added to its parent's.
/// </summary>
internal sealed class Multifrontal(
    SymbolicCholesky symbolic, SparseMatrix a, double shift, AlignedBuffer<double>? factor, DirectRun run)
{
    /// <summary>A pivot that rounding may have moved by this share of itself cannot be told from zero.</summary>
    public const double SingularError = 0.25;

    private const int Sound = -1;

    private readonly Supernode[] nodes = symbolic.Nodes;
    private readonly FrontLayout layout = symbolic.LayOut(run.Threads);
    private readonly double[] values = symbolic.Layout.FromPattern(a.IsComplex ? RealForm.Values(a) : a.Arrays.Real);
    private readonly WorkMeter meter = new(run, symbolic.Work);

    /// <summary>The squares of the factor's diagonal, in the order of elimination.</summary>
    public double[] Pivots { get; } = new double[symbolic.Order.Length];

    /// <summary>For each supernode, the sum of its pivots' relative errors from rounding.</summary>
    public double[] PivotErrors { get; } = new double[symbolic.Nodes.Length];

    /// <summary>
    /// For each root, the relative error that rounding leaves in the inverse of its part of the matrix.
    /// </summary>
    public double[] InverseErrors { get; } = new double[symbolic.Nodes.Length];

    /// <summary>Returns the first column whose pivot is not positive beyond rounding, or -1.</summary>
    public int Run()
    {
        int threads = Front.ThreadsFor((long)symbolic.Work, run.Threads);
        using var subtrees = new Subtrees(symbolic, threads, growth: 1);
        var failures = new int[subtrees.Count];
        subtrees.ForEach((k, stack) => failures[k] = FactorSubtree(subtrees.Root(k), subtrees.Place(k), stack));
        return FactorRest(subtrees, failures, new(subtrees.StackAbove(), NoParent, default, threads));
    }

    /// <summary>
    /// The root mean square of the products of different right-hand sides estimates the Frobenius norm of the scaled
    /// inverse, which bounds its 2-norm. It is doubled, since it rests on eight samples.
    /// </summary>
    [MethodImpl(Jit.Loop)]
    public static double InverseError(ReadOnlySpan<double> corner)
    {
        const int Side = Tiled.Side, Pairs = Side * (Side - 1) / 2;
        double squares = 0;
        for (int column = 0; column < Side; column++)
        {
            foreach (double product in corner[((column * Side) + column + 1)..((column + 1) * Side)])
            {
                squares += product * product;
            }
        }

        return 2 * Rounding.Double * Math.Sqrt(squares / Pairs);
    }

    [MethodImpl(Jit.Loop)]
    private int FactorSubtree(int root, Region place, FrontStack stack)
    {
        var walk = new Walk(stack, root, place, threads: 1);
        for (int s = nodes[root].FirstDescendant; s <= root; s++)
        {
            if (Factor(s, ref walk) is not Sound and int failure)
            {
                return failure;
            }
        }

        meter.Report(walk.Pending);
        return Sound;
    }

    [MethodImpl(Jit.Loop)]
    private int FactorRest(Subtrees subtrees, int[] failures, Walk walk)
    {
        for (int s = 0, next = subtrees.Count - 1; s < nodes.Length; s++)
        {
            bool isDone = next >= 0 && nodes[subtrees.Root(next)].FirstDescendant == s;
            if ((isDone ? failures[next] : Factor(s, ref walk)) is not Sound and int failure)
            {
                return failure;
            }

            if (isDone)
            {
                s = subtrees.Root(next);
                PassOn(s, new(subtrees.Place(next--), nodes[s].Pivots, nodes[s].Rows), ref walk);
            }
        }

        return Sound;
    }

    [MethodImpl(Jit.Loop)]
    private int Factor(int s, ref Walk walk)
    {
        ref Supernode node = ref nodes[s];
        Front front = node.Children == 0 ? Open(s, ref walk) : FrontOf(s, ref walk);
        double errors = 0;
        for (int first = 0; first < node.Pivots; first += TileMultiply.Depth)
        {
            Span<double> pivots = Pivots.AsSpan(node.First + first, Math.Min(TileMultiply.Depth, node.Pivots - first));
            front.Eliminate(first, pivots, walk.Threads);
            for (int j = first; j < first + pivots.Length; j++)
            {
                // After a pivot that is not positive, this is infinite or NaN.
                double error = Rounding.Double * front.Response(j);
                if (!(error < SingularError))
                {
                    return node.First + j;
                }

                errors += error;
            }

            meter.Add(ref walk.Pending, Supernode.FlopsOf(pivots.Length, node.Rows - first - pivots.Length));
        }

        PivotErrors[s] = errors;
        walk.Pending += node.Work - Supernode.FlopsOf(node.Pivots, node.Below);
        if (factor is not null)
        {
            front.CopyTo(node.PanelIn(factor), walk.Threads);
        }

        if (s != walk.Root)
        {
            PassOn(s, front, ref walk);
            walk.Stack.Pop(node.AtHighEnd, Front.Length(node.Rows));
        }

        return Sound;
    }

    [MethodImpl(Jit.Inline)]
    private void PassOn(int s, Front front, ref Walk walk)
    {
        ref Supernode node = ref nodes[s];
        if (node.Parent == NoParent)
        {
            InverseErrors[s] = InverseError(front.Corner);
            return;
        }

        bool isEldest = node.FirstDescendant == nodes[node.Parent].FirstDescendant;
        Front parent = isEldest ? Open(node.Parent, ref walk) : FrontOf(node.Parent, ref walk);
        FrontAssembly.AddChild(parent, front, layout.Places(node), walk.Threads);
    }

    [MethodImpl(Jit.Loop)]
    private Front Open(int s, ref Walk walk)
    {
        ref Supernode node = ref nodes[s];
        if (s != walk.Root)
        {
            walk.Stack.Push(node.AtHighEnd, Front.Length(node.Rows));
        }

        // The roundings in a long inner product mostly cancel. Those from adding many like children need not.
        double roundings = 2 + Math.Sqrt(node.Rows) + (0.25 * node.Children);
        Front front = FrontOf(s, ref walk);
        FrontAssembly.Start(front, layout.Entries(s), values, shift, node.First, roundings, walk.Threads);
        return front;
    }

    [MethodImpl(Jit.Inline)]
    private Front FrontOf(int s, ref Walk walk) =>
        new(walk.Find(s, nodes[s], growth: 1), nodes[s].Pivots, nodes[s].Rows);
}
