using Ritz.Kernels;

namespace Ritz.Direct;

/// <summary>When an analysis gives up. The limits are counts, so the outcome never depends on a clock.</summary>
/// <param name="Flops">The most arithmetic that the factorisation may need.</param>
/// <param name="Visits">The most list entries that the ordering may read.</param>
/// <param name="Cancellation">Checked every few thousand entries, or after each round of a dissection's cuts.</param>
internal readonly record struct AnalysisBudget(double Flops, double Visits, CancellationToken Cancellation = default)
{
    public static AnalysisBudget Unlimited => new(double.PositiveInfinity, double.PositiveInfinity);

    /// <summary>The most rows that a front may have.</summary>
    public double FrontRows { get; init; } = Front.MaxRows;

    /// <summary>The most threads to use; 0 means every performance core. They do not change the order.</summary>
    public int Threads { get; init; }

    public bool Allows(Effort effort) =>
        effort.Flops <= Flops && effort.Visits <= Visits && effort.FrontRows <= FrontRows;
}

/// <summary>
/// What an ordering has read, and the least that its factor will need. All three only grow as it goes on.
/// </summary>
internal readonly record struct Effort(double Flops, double Visits, double FrontRows)
{
    /// <summary>The effort of this part of an ordering and another.</summary>
    public Effort Then(Effort next) =>
        new(Flops + next.Flops, Visits + next.Visits, Math.Max(FrontRows, next.FrontRows));

    public Effort AtLeast(Effort other) =>
        new(Math.Max(Flops, other.Flops), Math.Max(Visits, other.Visits), Math.Max(FrontRows, other.FrontRows));
}
