namespace Ritz.Krylov;

/// <summary>How an answer stands against its tolerance.</summary>
/// <param name="Status">Anything but <see cref="Status.StepLimit"/> ends the run.</param>
/// <param name="RelativeError">The error over the size of the answer.</param>
/// <param name="Bounded">Whether that error is a proven bound.</param>
internal readonly record struct Verdict(Status Status, double RelativeError, bool Bounded)
{
    public static Verdict Exact => new(Status.Converged, 0, Bounded: true);

    public static Verdict Unknown => new(Status.StepLimit, double.PositiveInfinity, Bounded: false);

    /// <summary>Whether the run is to end short of its tolerance, since another method takes over.</summary>
    public bool IsAbandoned { get; init; }

    public bool WantsSteps => Status == Status.StepLimit && !IsAbandoned;

    /// <summary>The verdict on two answers together, which is the worse in each respect.</summary>
    public Verdict And(Verdict other) => new(
        other.Status > Status ? other.Status : Status,
        Math.Max(RelativeError, other.RelativeError),
        Bounded && other.Bounded);
}
