using Ritz.Kernels;

namespace Ritz.Direct;

/// <summary>
/// What is known of one pattern's factor, attempts that were given up included. Each question gets the answer that it
/// would get if it were the first, so keeping this saves time and never changes which solver is chosen.
/// </summary>
internal sealed class KeptAnalysis(CsrPattern pattern, int parts)
{
    /// <summary>
    /// With this many flops for each entry, trying a second order costs less than it is likely to save.
    /// </summary>
    private const double FlopsToDissect = 20_000;

    private readonly Lock gate = new();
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
                var graph = Adjacency.Of(pattern);
                int[]? order = Ordering.Find(graph, MayGoOn);
                symbolic = order is null
                    ? null
                    : Improved(new(pattern, parts, graph, order), graph, budget.Cancellation);
            }

            return budget.Allows(furthest) ? symbolic : null;
        }

        bool MayGoOn(Effort effort)
        {
            budget.Cancellation.ThrowIfCancellationRequested();
            effort = new(FlopsPerFlop * effort.Flops, effort.Visits, parts * effort.FrontRows);
            furthest = effort.Visits >= furthest.Visits ? effort : furthest;
            return budget.Allows(effort);
        }
    }

    /// <summary>A <see cref="FillGuess"/> at the flops of the factorisation.</summary>
    public double GuessedFlops => FlopsPerFlop * guess.Value;

    private SymbolicCholesky Improved(SymbolicCholesky first, Adjacency graph, CancellationToken cancellation)
    {
        int[]? order = first.Flops > FlopsToDissect * pattern.Entries ? Ordering.Dissect(graph, cancellation) : null;
        SymbolicCholesky second = order is null ? first : new(pattern, parts, graph, order);
        return second.Work < first.Work ? second : first;
    }
}
