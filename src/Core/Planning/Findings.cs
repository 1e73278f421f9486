using Ritz.Direct;

namespace Ritz.Planning;

/// <summary>What the steps of a call have found so far. A call begins with none.</summary>
internal readonly record struct Findings
{
    /// <summary>A <see cref="FillGuess"/> at the flops of a sparse factorisation.</summary>
    public double? GuessedFlops { get; init; }

    /// <summary>What the analysis found, if it was finished.</summary>
    public FactorSize? Factor { get; init; }

    /// <summary>The time that was allowed to the latest analysis that gave up.</summary>
    public double AbandonedAnalysis { get; init; }

    /// <summary>Whether a Cholesky factorisation broke down.</summary>
    public bool IsIndefinite { get; init; }

    /// <summary>The depth of the latest pilot probe, and the depth that it was allowed.</summary>
    public (int Steps, int Limit)? Pilot { get; init; }

    /// <summary>The rank of the sketch so far; the largest integer if a higher one would not pay.</summary>
    public int SketchRank { get; init; }

    /// <summary>Whether a sketch has given a preconditioner. Only a round can then tell what probes cost.</summary>
    public bool IsPreconditioned { get; init; }

    /// <summary>Where the probes of a trace stand.</summary>
    public Round? Round { get; init; }

    /// <summary>Where the run of a form or a vector stands.</summary>
    public Convergence? Convergence { get; init; }

    /// <summary>The depth at which Lanczos ended without reaching the tolerance, if it did.</summary>
    public int? FailedAt { get; init; }
}

/// <summary>The size of a sparse factor.</summary>
/// <param name="Work">The time of one factorisation, as flops at full speed.</param>
/// <param name="Length">The numbers in the factor.</param>
/// <param name="PeakBytes">The most bytes in use at once, for the job's use of the factor.</param>
internal readonly record struct FactorSize(double Work, double Length, double PeakBytes)
{
    public static FactorSize Of(SymbolicCholesky symbolic, FactorUse use) =>
        new(symbolic.Work, symbolic.FactorLength, symbolic.PeakBytes(use));
}

/// <summary>An estimate between two rounds of probes.</summary>
/// <param name="Probes">The probes that it rests on.</param>
/// <param name="Steps">The depth of the deepest.</param>
/// <param name="Shortfall">Its error over the error that is allowed.</param>
/// <param name="NextProbes">The probes of the next round, which need not be the last.</param>
internal readonly record struct Round(int Probes, int Steps, double Shortfall, int NextProbes);

/// <summary>A run under way.</summary>
/// <param name="Steps">Its depth.</param>
/// <param name="Condition">The condition number that it has met.</param>
/// <param name="Error">The bound on its relative error.</param>
/// <param name="Rate">What the logarithm of that bound has lately lost in each step.</param>
internal readonly record struct Convergence(int Steps, double Condition, double Error, double Rate);

/// <summary>Follows a run's error, and says when the planner is next to be asked.</summary>
internal struct ConvergenceWatch
{
    /// <summary>The depth at which the rate is first measured. Each later depth is half as much again.</summary>
    public const int FirstDepth = 8;

    private (int Steps, double Error) earlier, latest;

    public bool IsDue(int steps, double error)
    {
        if (steps < Math.Max(FirstDepth, 1.5 * latest.Steps))
        {
            return false;
        }

        (earlier, latest) = (latest, (steps, error));
        return earlier.Steps > 0;
    }

    public readonly Convergence At(double condition) => new(
        latest.Steps, condition, latest.Error, Math.Log(earlier.Error / latest.Error) / (latest.Steps - earlier.Steps));
}
