namespace Ritz.Models;

/// <summary>How the kernel matrix is solved with.</summary>
public enum GaussianProcessMethod
{
    /// <summary>Exact while that takes at most twice as long, or if there is no noise; Lanczos otherwise.</summary>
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
/// <see cref="LanczosOptions.AbsoluteTolerance"/> is an error of the loss that is also enough.
/// <see cref="LanczosOptions.Spectrum"/> holds the eigenvalues of the kernel matrix with its noise.
/// <see cref="LanczosOptions.Solver"/> is another way to choose between the exact method and Lanczos.
/// </summary>
public sealed record GaussianProcessOptions : LanczosOptions
{
    internal const double DefaultTolerance = 5e-3;

    internal const int UsualNeighbors = 30, MostNeighbors = 512;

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
    /// The most columns of the preconditioner's pivoted Cholesky factor. By default Ritz chooses. Giving a rank leaves
    /// Vecchia's factor out of the preconditioner, unless <see cref="Neighbors"/> are given too.
    /// </summary>
    public int? PreconditionerRank { get; init; }

    /// <summary>
    /// The neighbours of a point in Vecchia's factor: up to 512, or all rows. By default 30 for the model, 100 for its
    /// predictions, and for a preconditioner as many as Ritz predicts to be best. There, 0 leaves the factor out.
    /// </summary>
    public int? Neighbors { get; init; }

    /// <summary>The bytes that the Lanczos method may spend on storing the kernel matrix.</summary>
    public long StorageBudget { get; init; } = KernelMatrix.DefaultStorageBudget;

    internal double Accuracy => Math.Max(Tolerance ?? DefaultTolerance, Math.Min(AbsoluteTolerance, 0.5));

    internal GaussianProcessMethod ChosenMethod => Solver switch
    {
        Solver.Auto => Method,
        Solver.Direct => GaussianProcessMethod.Exact,
        _ => GaussianProcessMethod.Lanczos,
    };

    /// <summary>The tolerance of the solves behind a prediction.</summary>
    internal double SolveAccuracy => Math.Max((Tolerance ?? DefaultTolerance) / 1000, 1e-13);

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
        string? fault = options.Tolerance is not (null or (> 0 and < 1)) ? "The tolerance must lie between 0 and 1."
            : options.AbsoluteTolerance is not (>= 0 and < double.PositiveInfinity)
                ? "The absolute tolerance must be a finite number that is not negative."
            : !Enum.IsDefined(options.Method) ? "The method is not one of Auto, Lanczos, Exact and Vecchia."
            : !Enum.IsDefined(options.Solver) ? "The solver is not one of Auto, Lanczos and Direct."
            : options.Method != GaussianProcessMethod.Auto && options.Method != options.ChosenMethod
                ? $"The method {options.Method} does not go with the solver {options.Solver}."
            : null;
        return fault is null ? options : throw new ArgumentException(fault);
    }

    internal double AllowedError(double loss) =>
        Math.Max((Tolerance ?? DefaultTolerance) * Math.Max(1, Math.Abs(loss)), AbsoluteTolerance);

    /// <summary>An entry of the diagonal lies within the spectrum.</summary>
    internal void CheckSpectrum(double diagonal)
    {
        if (Spectrum is { } limits && !(limits.Lowest <= diagonal && diagonal <= limits.Highest))
        {
            throw new ArgumentException("The limits of the spectrum are wrong: the diagonal lies outside them.");
        }
    }

    /// <summary>A number at or below the spectrum of a kernel matrix.</summary>
    internal double Floor(double noise) => Math.Max(noise, Spectrum?.Lowest ?? 0);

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

    internal LanczosOptions ForFactor() => new()
    {
        MemoryBudget = MemoryBudget,
        Threads = Threads,
        Progress = Progress,
        CancellationToken = CancellationToken,
    };

    /// <summary>The depth, the basis and the precision are those of the probes alone.</summary>
    internal LanczosOptions ForSolve(double tolerance) =>
        ForFactor() with { Tolerance = tolerance, MaxSteps = MaxSteps, Spectrum = Spectrum };

    /// <summary>
    /// log det K may well be 0, so its tolerance is absolute. The relative one sets the depth that the gradient gets.
    /// It asks no less of the value, which is no larger than its bound.
    /// </summary>
    internal TraceOptions ForLogDet(Preconditioner preconditioner, double allowedError, double bound) => new(this)
    {
        Solver = Solver.Lanczos,
        Preconditioner = preconditioner,
        Tolerance = Math.Min(allowedError / bound, 0.1),
        AbsoluteTolerance = allowedError,
        GradientTolerance = double.PositiveInfinity,
        Seed = Seed,
    };
}
