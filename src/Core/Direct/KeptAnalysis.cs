using Ritz.Kernels;

namespace Ritz.Direct;

/// <summary>
/// What is known of one pattern's factor, attempts that were given up included. Each question gets the answer that it
/// would get if it were the first, so keeping this saves time and never changes which solver is chosen.
/// </summary>
internal sealed class KeptAnalysis(CsrPattern pattern, int parts)
{
    /// <summary>
    /// With this many flops for each entry, dissection saves more than it costs: the first in place of minimum degree,
    /// and the second after it.
    /// </summary>
    private const double FlopsToDissect = 5000, FlopsToTryBoth = 20_000;

    /// <summary>
    /// With fewer entries than the first, a mesh is never dissected. With the second it always is, since threads and
    /// caches then make that the quicker order too.
    /// </summary>
    private const int FewEntries = 30_000, ManyEntries = 400_000;

    /// <summary>A network's core is one front with over this share of the flops, and has no separator.</summary>
    private const double CoreShare = 0.6;

    /// <summary>One caller analyses at a time, and one of its threads reports at a time.</summary>
    private readonly Lock gate = new(), progress = new();
    private readonly Lazy<double> guess = new(() => FillGuess.Flops(pattern));
    private SymbolicCholesky? symbolic;
    private Effort furthest;

    /// <summary>The flops of a <see cref="RealForm"/> for each of the pattern's own.</summary>
    private int FlopsPerFlop => parts * parts * parts;

    public static KeptAnalysis Of(SparseMatrix a) =>
        a.Analysis.Get(pattern => new KeptAnalysis(pattern, a.Parts), a.Parts);

    /// <summary>The symbolic analysis, or null if making it exceeds the budget.</summary>
    public SymbolicCholesky? Within(AnalysisBudget budget)
    {
        if (parts == 2 && (long)RealForm.EntriesPerEntry * Math.Max(pattern.Entries, pattern.Size) > Array.MaxLength)
        {
            return null;
        }

        lock (gate)
        {
            if (symbolic is null && budget.Allows(furthest))
            {
                symbolic = Analyze(Adjacency.Of(pattern), budget);
            }

            return budget.Allows(furthest) ? symbolic : null;
        }
    }

    /// <summary>A <see cref="FillGuess"/> at the flops of the factorisation.</summary>
    public double GuessedFlops => FlopsPerFlop * guess.Value;

    private SymbolicCholesky? Analyze(Adjacency graph, AnalysisBudget budget)
    {
        bool dissects = pattern.Entries >= FewEntries && Ordering.IsMesh(graph)
            && (pattern.Entries >= ManyEntries || guess.Value >= FlopsToDissect * pattern.Entries);
        if (dissects && Symbolic(Ordering.ByDissection(graph, budget.Threads, MayGoOn)) is { } dissected)
        {
            furthest = furthest.AtLeast(new(dissected.Flops, 0, dissected.LargestFront));
            return dissected;
        }

        SymbolicCholesky? first = budget.Allows(furthest) ? Symbolic(Ordering.ByDegree(graph, MayGoOn)) : null;
        if (first is null || dissects || first.Flops < FlopsToTryBoth * pattern.Entries
            || Supernode.FlopsOf(first.LargestFront, 0) > CoreShare * first.Flops)
        {
            return first;
        }

        // Any budget that allows the first order allows the second, so only cancellation stops it.
        int[]? other = Ordering.ByDissection(graph, budget.Threads, _ => !budget.Cancellation.IsCancellationRequested);
        budget.Cancellation.ThrowIfCancellationRequested();
        return Symbolic(other) is { } second && second.Work < first.Work ? second : first;

        SymbolicCholesky? Symbolic(int[]? order) =>
            order is null ? null : new(pattern, parts, graph, order, budget.Threads);

        bool MayGoOn(Effort effort)
        {
            budget.Cancellation.ThrowIfCancellationRequested();
            lock (progress)
            {
                furthest = furthest.AtLeast(new(FlopsPerFlop * effort.Flops, effort.Visits, parts * effort.FrontRows));
                return budget.Allows(furthest);
            }
        }
    }
}
