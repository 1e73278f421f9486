namespace Ritz;

/// <summary>Compares the errors of a form or a vector with the tolerance, and keeps the worst outcome.</summary>
internal struct Goal(LanczosOptions options)
{
    private readonly double wanted = Wanted(options);

    /// <summary>A default tolerance gives way to rounding, up to here; one that the caller chose does not.</summary>
    private readonly double accepted = options.Tolerance ?? (options.Precision == Precision.Single ? 1e-2 : 1e-6);

    public Status Status { get; private set; }

    public double RelativeError { get; private set; }

    /// <summary>The relative error that cutting a gradient's rank may add. A fixed depth with no tolerance is cut at rounding.</summary>
    public static double Cut(LanczosOptions options) => options is { Steps: not null, Tolerance: null } ? 0 : Wanted(options) / 32;

    /// <summary>Takes one quantity's error, its size, and whether only rounding is left in it.</summary>
    public void Judge(double error, double magnitude, bool exhausted)
    {
        double relative = Scaled.Ratio(error, magnitude);
        Include(relative, relative <= wanted || (exhausted && relative <= accepted) ? Status.Converged : exhausted ? Status.RoundingLimit : Status.StepLimit);
    }

    public void Include(double relativeError, Status status) =>
        (RelativeError, Status) = (Math.Max(RelativeError, relativeError), status > Status ? status : Status);

    /// <summary>Notes the error for the run's progress reports, and says whether the run is over.</summary>
    public readonly bool Ends(LanczosRun run)
    {
        run.Progress = run.Progress with { RelativeError = RelativeError };
        return run.IsFinished || (run.Options.Steps is null && Status != Status.StepLimit && run.Steps >= run.FewestSteps);
    }

    public static double Wanted(LanczosOptions options) => options.Tolerance ?? (options.Precision == Precision.Single ? 1e-5 : 1e-10);
}
