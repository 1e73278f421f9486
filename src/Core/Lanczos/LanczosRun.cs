namespace Ritz;

/// <summary>
/// Independent Lanczos recurrences that advance together and share each pass over the operator. Their coefficients
/// are real even for complex data, so one loop serves all: a complex vector is a real one of twice the length.
/// </summary>
internal abstract class LanczosRun
{
    private readonly List<LanczosColumn> columns = [];

    public int Size => Operator.Size;

    public int Width => Plan.Width;

    public int Parts => (int)(Plan.Rows / Size);

    public bool IsComplex => Parts == 2;

    /// <summary>What to add to the diagonal of T.</summary>
    public double Shift { get; private set; }

    /// <summary>Steps taken by the columns that went furthest.</summary>
    public int Steps { get; protected set; }

    /// <summary>Whether no column can take another step.</summary>
    public bool IsFinished
    {
        get
        {
            bool active = false;
            for (int column = 0; column < Width; column++)
            {
                active |= columns[column].IsActive;
            }

            return !active || Steps == Options.StepLimit;
        }
    }

    public LanczosOptions Options => Plan.Options;

    /// <summary>The depth before which a small change does not count as convergence.</summary>
    public int FewestSteps { get; set; }

    /// <summary>The next progress report, apart from its steps.</summary>
    public LanczosProgress Progress { get; set; }

    /// <summary>The spacing at 1 of the numbers in the basis.</summary>
    public abstract double Epsilon { get; }

    protected HermitianOperator Operator { get; private set; } = null!;

    protected MemoryPlan Plan { get; private set; }

    public LanczosColumn this[int column] => columns[column];

    /// <summary>The size of the change to A that would explain the rounding in a column's T, and a residual that it dropped.</summary>
    public double BackwardError(int index)
    {
        LanczosColumn column = columns[index];
        return Math.Max((Epsilon * column.NormEstimate) + (Rounding.Double * Math.Abs(Shift)), column is { IsInvariant: true, Steps: > 0 } ? column.Betas.Span[^1] : 0);
    }

    /// <summary>Forgets the last run. Every column then needs a start vector, followed by <see cref="Start"/>.</summary>
    public virtual void Prepare(HermitianOperator a, in MemoryPlan plan)
    {
        plan.RequireFit();
        (Operator, Shift) = a.Unshifted;
        (Plan, Steps, FewestSteps, Progress) = (plan, 0, 0, new(0, 0, double.PositiveInfinity));
        foreach (LanczosColumn column in columns.AtLeast(Width))
        {
            column.Reset();
        }
    }

    /// <summary>Sets one start vector, which must be finite.</summary>
    public abstract void SetStart(int column, InputVector vector);

    /// <summary>Sets every start vector from a block whose entries are of moderate size.</summary>
    public abstract void SetStart(ReadOnlySpan<double> block);

    /// <summary>Measures the start vectors. A zero one is invariant from the outset.</summary>
    /// <param name="watchFirst">Whether column 1 records its overlaps with column 0's start vector.</param>
    public abstract void Start(bool watchFirst = false);

    /// <summary>Steps on to a depth, or until <see cref="IsFinished"/>.</summary>
    public abstract void Advance(int steps);

    /// <summary>Carries out products with the basis, replaying it if it was not stored. This ends the run.</summary>
    public abstract void Combine(Combiner combiner);

    public abstract void Release();
}
