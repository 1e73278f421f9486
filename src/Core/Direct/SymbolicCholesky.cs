using System.Runtime.CompilerServices;
using Ritz.Kernels;

namespace Ritz.Direct;

/// <summary>
/// What a pattern alone says about its Cholesky factor: the order, the supernodes, and the cost. The diagonal always
/// counts as stored, so one analysis serves every shift and all values. It is immutable, and takes memory in proportion
/// to the matrix until the first factorisation asks for the <see cref="Layout"/>.
/// </summary>
internal sealed class SymbolicCholesky
{
    private readonly Lock gate = new();
    private Func<int, FrontLayout>? makeLayout;
    private FrontLayout? layout;
    private SolvePlan? solvePlan;

    [MethodImpl(Jit.Loop)]
    public SymbolicCholesky(CsrPattern pattern, int parts, Adjacency graph, int[] order, int threads = 1)
    {
        (Pattern, Parts) = (pattern, parts);
        CsrPattern real = pattern;
        if (parts == 2)
        {
            real = RealForm.Pattern(pattern);
            (graph, order) = (Adjacency.Of(real), RealForm.Order(order));
        }

        var ordered = new OrderedGraph(graph, order, threads);
        (Nodes, Order) = Amalgamation.Group(new(ordered), order);
        foreach (ref readonly Supernode node in Nodes.AsSpan())
        {
            Flops += Supernode.FlopsOf(node.Pivots, node.Below);
            Work += node.Work;
            FactorLength += FactorPanel.Length(node.Pivots, node.Rows);
            StackLength = Math.Max(StackLength, node.StackLength);
            LargestFront = Math.Max(LargestFront, node.Rows);
        }

        makeLayout = threads => new(real, graph, ordered, Nodes, Order, threads);
    }

    public CsrPattern Pattern { get; }

    /// <summary>2 if the matrices are complex, and so factored in their <see cref="RealForm"/>; otherwise 1.</summary>
    public int Parts { get; }

    /// <summary>The real rows in the order of their elimination.</summary>
    public int[] Order { get; }

    public Supernode[] Nodes { get; }

    /// <summary>The arithmetic of one factorisation. Selected inversion takes twice as much.</summary>
    public double Flops { get; }

    /// <summary>The time of one factorisation, as flops at full speed.</summary>
    public double Work { get; }

    /// <summary>The numbers in the factor. A solve does four flops with each.</summary>
    public long FactorLength { get; }

    public long StackLength { get; }

    public int LargestFront { get; }

    public FrontLayout Layout => layout ?? LayOut(threads: 1);

    /// <summary>The bytes that each kept factor holds.</summary>
    public double FactorBytes => sizeof(double) * (double)FactorLength;

    /// <summary>The analysis that is kept with the matrix's pattern, or null if making it exceeds the budget.</summary>
    public static SymbolicCholesky? For(SparseMatrix a, AnalysisBudget budget) => KeptAnalysis.Of(a).Within(budget);

    /// <summary>The <see cref="Layout"/>, made on these threads if this is its first use.</summary>
    public FrontLayout LayOut(int threads)
    {
        lock (gate)
        {
            (layout, makeLayout) = (layout ?? makeLayout!(threads), null);
            return layout;
        }
    }

    /// <summary>The latest plan is kept, since a caller seldom changes its threads.</summary>
    public SolvePlan SolvePlan(int threads) =>
        solvePlan is { } kept && kept.Threads == threads ? kept : solvePlan = new(Nodes, threads);

    /// <summary>
    /// The most bytes in use at once, at any thread count. Infinite if a front is too large to index.
    /// </summary>
    public double PeakBytes(FactorUse use)
    {
        double entries = (double)Pattern.Entries * Parts * Parts, below = Nodes[^1].BelowStart;
        double layoutBytes = (14 * entries) + ((sizeof(int) + sizeof(ushort)) * below);
        double fronts = Subtrees.PeakLength(this) * (use == FactorUse.Inverse ? SelectedInversion.FrontGrowth : 1);
        double values = (3.0 * Order.Length) + (Parts == 2 ? entries : 0) + (use == FactorUse.Inverse ? entries : 0);
        double bytes = layoutBytes + (sizeof(double) * (fronts + values)) + (use == FactorUse.LogDet ? 0 : FactorBytes);
        return LargestFront > Front.MaxRows || below > Array.MaxLength ? double.PositiveInfinity : bytes;
    }
}

/// <summary>What a factorisation is for, which decides how much of it is kept.</summary>
internal enum FactorUse
{
    /// <summary>Only the pivots are kept.</summary>
    LogDet,

    Solves,

    /// <summary>Solves, and selected inversion.</summary>
    Inverse,
}
