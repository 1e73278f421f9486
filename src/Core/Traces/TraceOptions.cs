namespace Ritz;

/// <summary>
/// Options for the estimates made from random probes. Their tolerance applies to the 95% half-width of the value.
/// </summary>
public sealed record TraceOptions : LanczosOptions
{
    internal const double DefaultTolerance = 5e-4, DefaultDiagonalTolerance = 1e-2, DefaultGradientGoal = 2e-2;

    /// <summary>The probes that may be spent on the default goal for a gradient.</summary>
    internal const int DefaultGradientProbes = 256;

    private const int DefaultMaxProbes = 8192;

    /// <summary>The defaults.</summary>
    public TraceOptions()
    {
    }

    /// <summary>Takes from other options those that every kind has.</summary>
    public TraceOptions(LanczosOptions shared)
        : base(shared)
    {
    }

    /// <summary>
    /// A fixed number of probes; by default the tolerance decides. Whenever that would be as many as the matrix has
    /// rows, the unit vectors are used instead, which leaves no sampling error.
    /// </summary>
    public int? Probes { get; init; }

    /// <summary>The most probes that a tolerance may call for.</summary>
    public int MaxProbes { get; init; } = DefaultMaxProbes;

    /// <summary>
    /// The relative error that a gradient and derivatives must reach for the result to count as converged; see
    /// <see cref="TraceResult.GradientRelativeError"/>. By default Ritz aims for 2e-2 within 256 probes, but does not
    /// require it. Infinity leaves the number of probes to the value alone.
    /// </summary>
    public double? GradientTolerance { get; init; }

    /// <summary>Which kind of probe is used.</summary>
    public Probing Probing { get; init; }

    /// <summary>With its index, this fixes each probe.</summary>
    public long Seed { get; init; }

    /// <summary>What the entries of a probe are drawn from.</summary>
    public ProbeDistribution Distribution { get; init; }

    /// <summary>
    /// How many dominant directions of f(A) are found and summed exactly, before the rest is probed (Hutch++). Each
    /// costs two probes. By default a few probes decide, except that a log determinant uses none.
    /// </summary>
    public int? Deflation { get; init; }

    /// <summary>For a log determinant only. The default is <see cref="Preconditioner.Jacobi"/>.</summary>
    public Preconditioner Preconditioner { get; init; } = Preconditioner.Jacobi;

    /// <summary>Hermitian matrices along which a trace or a log determinant is differentiated.</summary>
    public IReadOnlyList<HermitianOperator> Directions { get; init; } = [];

    /// <summary>The relative error that a gradient aims for.</summary>
    internal double GradientGoal => GradientTolerance ?? DefaultGradientGoal;

    internal override string? LanczosOnly =>
        Probes is not null ? nameof(Probes)
        : MaxProbes != DefaultMaxProbes ? nameof(MaxProbes)
        : Probing != default ? nameof(Probing)
        : Distribution != default ? nameof(Distribution)
        : Deflation is not null ? nameof(Deflation)
        : Preconditioner != Preconditioner.Jacobi ? nameof(Preconditioner)
        : base.LanczosOnly;

    internal override void Validate()
    {
        base.Validate();
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(Probes ?? 1, nameof(Probes));
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(MaxProbes);
        ArgumentOutOfRangeException.ThrowIfNegative(Deflation ?? 0, nameof(Deflation));
        ArgumentNullException.ThrowIfNull(Preconditioner);
        ArgumentNullException.ThrowIfNull(Directions);
        if (Solver == Solver.Direct && LanczosOnly is string name)
        {
            throw new ArgumentException($"The option {name} describes a Lanczos run, not the direct solver.");
        }

        if (GradientTolerance is not (null or > 0))
        {
            throw new ArgumentOutOfRangeException(
                nameof(GradientTolerance), "The gradient's tolerance must be above 0.");
        }

        if (!Enum.IsDefined(Probing))
        {
            throw new ArgumentOutOfRangeException(nameof(Probing), "Probing must be Auto, Coloring or Random.");
        }

        if (2L * Deflation >= (Probes ?? MaxProbes))
        {
            throw new ArgumentException(
                "Each deflated direction costs two probes, and some must be left for the rest.", nameof(Deflation));
        }
    }
}

/// <summary>The kinds of probe.</summary>
public enum Probing
{
    /// <summary>Colouring where the operator's pattern is known, and random probes elsewhere.</summary>
    Auto,

    /// <summary>
    /// Each probe has random signs on rows that lie far apart in the matrix's graph, and zeros elsewhere. That needs
    /// far fewer probes. It is for sparse matrices, their shifts and their linear combinations.
    /// </summary>
    Coloring,

    /// <summary>Each probe is random in every row.</summary>
    Random,
}

/// <summary>What the entries of a probe are drawn from.</summary>
public enum ProbeDistribution
{
    /// <summary>±1, which has the least variance.</summary>
    Rademacher,

    /// <summary>The standard normal distribution.</summary>
    Gaussian,
}
