namespace Ritz.Krylov;

/// <summary>
/// Krylov spaces of a Hermitian operator that grow together and share each pass over it. Their coefficients are real
/// even for complex data, so one step serves all: a complex vector is a real one of twice the length.
/// </summary>
internal abstract class KrylovRun : IRecurrence<Factorizations>, IBasis
{
    private readonly List<LanczosColumn> columns = [];

    public int Size => Operator.Size;

    public int Width => Plan.Width;

    public int Parts => (int)(Plan.Rows / Size);

    public bool IsComplex => Parts == 2;

    /// <summary>What to add to the diagonal of T.</summary>
    public double Shift { get; private set; }

    public int Steps { get; protected set; }

    public bool IsFinished
    {
        get
        {
            bool active = false;
            for (int column = 0; column < Width; column++)
            {
                active |= columns[column].IsActive;
            }

            return !active;
        }
    }

    public Factorizations Factorization => new(this, 0, Width);

    public LanczosOptions Options => Plan.Options;

    /// <summary>The spacing at 1 of the numbers in the basis.</summary>
    public abstract double Epsilon { get; }

    /// <inheritdoc cref="HermitianOperator.ProductRoundings"/>
    public double ProductRoundings { get; set; }

    protected HermitianOperator Operator { get; private set; } = null!;

    protected MemoryPlan Plan { get; private set; }

    public LanczosColumn this[int column] => columns[column];

    /// <summary>
    /// Forgets the last run. Every column then needs a start vector, followed by <see cref="Start"/>.
    /// </summary>
    public virtual void Prepare(HermitianOperator a, in MemoryPlan plan)
    {
        plan.RequireFit();
        (Operator, Shift) = a.Unshifted;
        ProductRoundings = Operator.ProductRoundings;
        (Plan, Steps) = (plan, 0);
        foreach (LanczosColumn column in columns.AtLeast(Width))
        {
            column.Reset();
        }
    }

    /// <summary>Sets one start vector, which must be finite.</summary>
    public abstract void SetStart(int column, InputVector vector);

    /// <summary>Measures the start vectors. A zero one is invariant from the outset.</summary>
    /// <param name="recordOverlaps">Whether column 1 records its overlaps with column 0's start vector.</param>
    public abstract void Start(bool recordOverlaps = false);

    public abstract void Step();

    public virtual void Anticipate(int steps)
    {
    }

    public void Retire(int column) => columns[column].IsActive = false;

    public ReadOnlySpan<double> Scales(int column) => columns[column].Scales.Span;

    public abstract void Combine(Combiner combiner);

    public abstract void Release();
}
