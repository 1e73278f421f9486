namespace Ritz.Krylov;

/// <summary>A run of three-term recurrences, in either precision. Its columns hold T, and it can be replayed.</summary>
internal abstract class LanczosRun : KrylovRun
{
    /// <summary>What a replay reports, apart from its steps.</summary>
    public LanczosProgress ReplayProgress { get; set; }

    public override void Prepare(HermitianOperator a, in MemoryPlan plan)
    {
        base.Prepare(a, plan);
        ReplayProgress = new(0, 0, double.PositiveInfinity);
    }

    /// <summary>Sets every start vector from a block whose entries are of moderate size.</summary>
    public abstract void SetStart(ReadOnlySpan<double> block);

    /// <summary>After the start, gives blocks for <see cref="LanczosColumn.Observed"/>.</summary>
    public abstract void Observe(ReadOnlySpan<double> blocks);
}
