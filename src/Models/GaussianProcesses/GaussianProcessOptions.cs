namespace Ritz.Models;

/// <summary>How the kernel matrix is solved with.</summary>
public enum GaussianProcessMethod
{
    /// <summary>Exact while that is the faster, or when nothing else can meet the options; Lanczos otherwise.</summary>
    Auto,

    /// <summary>
    /// Conjugate gradients and a stochastic Lanczos log determinant: O(n²) time, and O(n) memory if need be.
    /// </summary>
    Lanczos,

    /// <summary>Dense Cholesky: O(n³) time and O(n²) memory.</summary>
    Exact,

    /// <summary>
    /// Vecchia's approximation, in which a row depends only on its nearest neighbours: O(n) time and memory. It is a
    /// model of its own, and its results are not within any tolerance of the exact process's.
    /// </summary>
    Vecchia,
}

/// <summary>
/// How a likelihood or a prediction is computed. <see cref="LanczosOptions.Tolerance"/> bounds the error of the loss
/// over max(1, |loss|), and is 5e-3 by default. The predictions' solves reach a thousandth of it.
/// </summary>
public sealed record GaussianProcessOptions : LanczosOptions
{
    /// <summary>The rows from which Lanczos at the default tolerance is faster than Cholesky.</summary>
    private const int Crossover = 2500;

    private const double DefaultTolerance = 5e-3;

    /// <summary>The rows above which Vecchia's loss is so much the cheaper that it is worth minimising first.</summary>
    private const int GuidedRows = 1000;

    /// <summary>From here on the dense factor outgrows most memories, and variances by solves take hours.</summary>
    private const int HugeRows = 50_000;

    private const int UsualNeighbors = 30, MostNeighbors = 512;

    /// <summary>The defaults.</summary>
    public GaussianProcessOptions()
    {
    }

    /// <summary>With the options that all methods share.</summary>
    internal GaussianProcessOptions(LanczosOptions shared)
        : base(shared)
    {
    }

    /// <summary>Exact, Lanczos or Vecchia.</summary>
    public GaussianProcessMethod Method { get; init; }

    /// <summary>A fixed number of probes for the log determinant; by default the tolerance decides.</summary>
    public int? Probes { get; init; }

    /// <summary>Fixes the probes.</summary>
    public long Seed { get; init; }

    /// <summary>
    /// The most columns of the pivoted-Cholesky preconditioner. By default a 32nd of the rows, from 32 to 512.
    /// </summary>
    public int? PreconditionerRank { get; init; }

    /// <summary>
    /// The neighbours of a point in Vecchia's factor: up to 512, or all rows. By default 30, and 100 for a prediction.
    /// </summary>
    public int? Neighbors { get; init; }

    /// <summary>The bytes that the Lanczos method may spend on storing the kernel matrix.</summary>
    public long StorageBudget { get; init; } = KernelMatrix.DefaultStorageBudget;

    internal double Accuracy => Tolerance ?? DefaultTolerance;

    internal GaussianProcessMethod ChosenMethod => Method;

    /// <summary>The tolerance of the solves behind a prediction.</summary>
    internal double SolveAccuracy => Math.Max(Accuracy / 1000, 1e-13);

    internal static GaussianProcessOptions Checked(GaussianProcessOptions? options)
    {
        options ??= new();
        options.CancellationToken.ThrowIfCancellationRequested();
        ArgumentOutOfRangeException.ThrowIfNegative(options.Threads, nameof(Threads));
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(options.MaxSteps, nameof(MaxSteps));
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(options.Steps ?? 1, nameof(Steps));
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(options.Probes ?? 1, nameof(Probes));
        ArgumentOutOfRangeException.ThrowIfNegative(options.PreconditionerRank ?? 0, nameof(PreconditionerRank));
        ArgumentOutOfRangeException.ThrowIfGreaterThan(
            options.PreconditionerRank ?? 0, 8192, nameof(PreconditionerRank));
        ArgumentOutOfRangeException.ThrowIfLessThan(
            options.Neighbors ?? 1, options.Method == GaussianProcessMethod.Vecchia ? 1 : 0, nameof(Neighbors));
        return options.Accuracy is not (> 0 and < 1) ? throw new ArgumentException(
            "The tolerance must lie between 0 and 1.")
            : !Enum.IsDefined(options.Method) ? throw new ArgumentException(
                "The method is not one of Auto, Lanczos, Exact and Vecchia.")
            : options;
    }

    internal double AllowedError(double loss) => Accuracy * Math.Max(1, Math.Abs(loss));

    /// <summary>The neighbours of a point that has some candidates.</summary>
    internal int NeighborsAmong(int candidates) =>
        Math.Min(Neighbors ?? UsualNeighbors, candidates) is <= MostNeighbors and int count
        ? count
        : throw new ArgumentException(
            $"A point can have up to {MostNeighbors} neighbours, or all rows, but not {Neighbors}.");

    /// <summary>
    /// With every candidate as a neighbour it is the exact process, which one large factor gives sooner.
    /// </summary>
    internal bool IsVecchia(int candidates) =>
        Method == GaussianProcessMethod.Vecchia && !(Neighbors >= candidates && candidates > MostNeighbors);

    internal bool CanBeGuided(int rows) => rows > GuidedRows && Neighbors is null or (> 0 and <= MostNeighbors);

    internal GaussianProcessOptions ForFit(int rows) =>
        ChosenMethod == GaussianProcessMethod.Auto && Steps is null && Probes is null && rows >= HugeRows
            ? this with { Method = GaussianProcessMethod.Vecchia }
            : this;

    /// <summary>
    /// Whether a likelihood takes the exact method. Asking for a depth or for probes is asking for Lanczos.
    /// </summary>
    internal bool IsExact(int size, double noise)
    {
        // Cholesky's cost over a probe's grows as n. The probes needed grow as 1/(n·tolerance²), from a least of one
        // batch.
        double rows = Crossover * Math.Max(1, DefaultTolerance / Accuracy);
        return Method == GaussianProcessMethod.Auto
            ? noise == 0 || (Steps is null && Probes is null && size < rows && CholeskyFactor.Fits(size, this))
            : Method != GaussianProcessMethod.Lanczos;
    }

    internal TraceOptions ForLogDet(Preconditioner preconditioner, double tolerance) => new()
    {
        Preconditioner = preconditioner,
        Tolerance = tolerance,
        GradientTolerance = double.PositiveInfinity,
        Probes = Probes,
        Seed = Seed,
        Steps = Steps,
        MaxSteps = MaxSteps,
        Reorthogonalization = Reorthogonalization,
        Basis = Basis,
        Precision = Precision,
        MemoryBudget = MemoryBudget,
        Threads = Threads,
        Progress = Progress,
        CancellationToken = CancellationToken,
    };
}
