using System.CommandLine;

namespace Ritz.Cli;

/// <summary>The options that say how a run is carried out.</summary>
internal sealed class RunFlags
{
    private const int MostSteps = 20_000;
    private const double UsualTolerance = 1e-10;

    private readonly Option<int?> maxSteps =
        Flags.Count("--max-steps", "M", "Give up at this depth. Default: 3000.", most: MostSteps);
    private readonly Option<Reorthogonalization?> reorthogonalization =
        Flags.Choice<Reorthogonalization>("--reorth", "Reorthogonalisation. Default: none.");
    private readonly Option<BasisStorage?> basis =
        Flags.Choice<BasisStorage>("--basis", "Store the basis, or compute it twice. Default: auto.");
    private readonly Option<Precision?> precision =
        Flags.Choice<Precision>("--precision", "The precision of the long vectors. Default: double.");
    private readonly Option<int?> memory =
        Flags.Count("--memory", "MB", "The memory that a run may use beyond the matrix.");
    private readonly Option<SpectrumLimits?> spectrum =
        Flags.Limits("--spectrum", "Limits that hold every eigenvalue, after any shift. They tighten error bounds.");
    private readonly Option<Solver?> solver =
        Flags.Choice<Solver>("--solver", "Default: auto, which takes the one that it predicts to be faster.");

    public Option<double?> Tolerance { get; } =
        Flags.Number("--tol", "T", "The relative error to reach.", above: 0, below: 1);

    public Option<double?> AbsoluteTolerance { get; } =
        Flags.Number("--atol", "E", "An absolute error that is also enough, for an answer near zero.", above: 0);

    public Option<int?> Steps { get; } =
        Flags.Count("--steps", "M", "A fixed depth instead of a tolerance.", most: MostSteps);

    public Option<int?> Threads { get; } = Flags.Count("--threads", "N", "Default: every performance core.");

    /// <summary>The options of every command that runs Lanczos.</summary>
    public IEnumerable<Symbol> All =>
        [Tolerance, Steps, maxSteps, reorthogonalization, basis, precision, memory, Threads];

    /// <summary>Those of a command that applies a function of the user's choice to the user's matrix.</summary>
    public IEnumerable<Symbol> OfMatrix => [AbsoluteTolerance, spectrum, solver];

    /// <summary>Those of a command that only factors the matrix.</summary>
    public IEnumerable<Symbol> OfFactor => [memory, Threads];

    /// <summary>A flag that describes a Lanczos run selects that solver, even when it repeats a default.</summary>
    public static Solver Implied(Solver chosen, params object?[] flags) =>
        chosen == Solver.Auto && flags.Any(flag => flag is not null) ? Solver.Lanczos : chosen;

    public bool DepthIsFixed(Invocation call) => call.Get(Steps) is not null;

    /// <summary>How a run ended, with what the user could change about it.</summary>
    public Outcome Outcome(Invocation call, int steps, Status status) => new(steps, status, DepthIsFixed(call))
    {
        IsSingle = call.Get(precision) == Precision.Single,
        IsDeepest = steps >= MostSteps,
    };

    /// <summary>Sets the flags on any kind of options. Progress goes to the bar, if there is one.</summary>
    public TOptions Apply<TOptions>(Invocation call, TOptions options, ProgressBar? bar)
        where TOptions : LanczosOptions
    {
        (int? steps, double tolerance) = (call.Get(Steps), call.Get(Tolerance) ?? UsualTolerance);

        // The error falls about geometrically with the depth, so its digits measure the way.
        bar?.Tolerance = steps is null ? call.Get(Tolerance) : null;
        bar?.Fraction = at => steps is not null ? (double)at.Steps / steps
            : at.RelativeError < 1 ? Math.Log(at.RelativeError) / Math.Log(tolerance)
            : null;
        return options with
        {
            Solver = Implied(call.Get(solver) ?? options.Solver, call.Get(maxSteps), call.Get(reorthogonalization)),
            Tolerance = call.Get(Tolerance) ?? options.Tolerance,
            AbsoluteTolerance = call.Get(AbsoluteTolerance) ?? options.AbsoluteTolerance,
            Spectrum = call.Get(spectrum) ?? options.Spectrum,
            Steps = steps ?? options.Steps,
            MaxSteps = call.Get(maxSteps) ?? options.MaxSteps,
            Reorthogonalization = call.Get(reorthogonalization) ?? options.Reorthogonalization,
            Basis = call.Get(basis) ?? options.Basis,
            Precision = call.Get(precision) ?? options.Precision,
            MemoryBudget = (long?)call.Get(memory) << 20,
            Threads = call.Get(Threads) ?? call.DefaultThreads,
            Progress = bar,
            CancellationToken = call.Cancellation,
        };
    }
}
