using Ritz.Functions;
using Ritz.Krylov;

namespace Ritz.Projection;

/// <summary>
/// One function's answer from a run, at the latest depth that was examined. Most checks only glance at the error, in
/// O(m), and compare it with the size that the answer had then. The answer is examined again, in O(m²) or more, when a
/// glance says that the run may stop, and whenever the depth has doubled or tripled.
/// </summary>
internal abstract class Approximation
{
    /// <summary>
    /// An oscillating f is at most 1, so up to this depth its size can be guessed and needs no examination.
    /// </summary>
    private const int WaveGuessSteps = 128;

    /// <summary>The guess, low enough that the first examination is usually the only one.</summary>
    private const double WaveGuess = 1.0 / 8;

    /// <summary>
    /// An f without a bound has nothing to glance at, so it is examined when the depth grows by this factor.
    /// </summary>
    private const double SampledGrowth = 1.15;

    /// <summary>From this depth on, a run has had the time to show how its lowest Ritz value moves.</summary>
    private const int LongRun = 1000;

    /// <summary>A stall is not this flat, so an estimate this small is believed at any depth.</summary>
    private const double BeyondStalls = 1e-8;

    /// <summary>
    /// An answer that misses its tolerance through rounding has settled if it has this relative error.
    /// </summary>
    private const double Settled = 1e-3;

    /// <summary>
    /// An examination costs the depth squared, so from here on the depth triples between those that are due.
    /// </summary>
    private const int DearSteps = 32;

    private int due;

    public Verdict Verdict { get; private set; }

    /// <summary>What it needs of a decomposition.</summary>
    public RitzExtras Extras => Errors.Extras | (NeedsRitzVectors ? RitzExtras.Vectors : RitzExtras.None);

    public ErrorModel Errors { get; set; }

    /// <summary>Whether a run may stop on a presumed error, as one probe among many may.</summary>
    protected bool Presumes { get; set; }

    /// <summary>What a message calls the spectrum.</summary>
    protected string Subject { get; set; } = "spectrum";

    protected bool DepthIsFixed { get; private set; }

    protected RoundingModel Rounding { get; private set; }

    protected Function F => Errors.F;

    /// <summary>What a glance takes a value or a vector to be before any examination.</summary>
    protected static Measure Guess => new(WaveGuess, 0, 0);

    protected abstract bool NeedsRitzVectors { get; }

    protected virtual bool NeedsSlope => false;

    public bool IsDue(int steps) => steps >= due;

    /// <summary>Judges the run against the last examination.</summary>
    public Verdict Glance(Factorizations run) => Judge(new(run, [], isFinal: false) { Presumes = Presumes });

    /// <summary>Examines the run without decomposing T, where that is possible.</summary>
    public bool TryExamine(Factorizations run, bool isFinal)
    {
        bool projected = TryProject(run);
        if (projected)
        {
            Conclude(new(run, [], isFinal));
        }

        return projected;
    }

    /// <summary>Brings the answer to the run's depth, and judges it.</summary>
    public void Examine(Factorizations run, ReadOnlySpan<RitzPairs> ritz, bool isFinal)
    {
        using IDisposable? batch = Lookahead.Begin(F);
        foreach (RitzPairs column in ritz)
        {
            Lookahead.Slopes(F, column.Nodes);
            if (!Domain.Admits(F, column, NeedsSlope, isFinal, Subject))
            {
                (Verdict, due) = (Verdict.Unknown, (int)(SampledGrowth * run.Steps));
                return;
            }
        }

        Project(run, ritz);
        Conclude(new(run, ritz, isFinal));
    }

    /// <summary>
    /// Judges the answer of the last examination. The errors of the last judgement are those that are reported.
    /// </summary>
    public void Conclude(Evidence evidence)
    {
        bool isSampled = Errors.IsSampled(Presumes);
        int steps = evidence.Run.Steps;
        due = (int)Math.Ceiling((isSampled ? SampledGrowth : steps < DearSteps ? 2 : 3) * steps);
        evidence = evidence with { Presumes = Presumes, IsFine = evidence.IsFinal };
        Verdict = Judge(evidence);
        if (isSampled && !Verdict.WantsSteps && !evidence.IsFine)
        {
            Verdict = Judge(evidence with { IsFine = true });
        }

        if (evidence.IsFinal && Verdict.WantsSteps && !Presumes)
        {
            Verdict presumed = Judge(evidence with { Presumes = true });
            Verdict = Believes(presumed, steps) ? presumed : Judge(evidence);
        }
    }

    protected void Begin(ErrorModel errors, bool keepsSigns, LanczosOptions options, int size)
    {
        (Errors, Rounding, Verdict) = (errors, new(errors.F, keepsSigns && !errors.F.IsComplex), Verdict.Unknown);
        DepthIsFixed = options.Steps is not null;

        // A Krylov space that nears the whole space converges sooner than a glance shows.
        due = errors.Shape.Family == Family.Wave ? Math.Min(WaveGuessSteps, size / 2) : 0;
    }

    /// <summary>
    /// No relative error can be reached for a zero, so an exact one, such as log 1, counts as it is. In single
    /// precision a zero may also be all that storing the matrix has left of a small eigenvalue.
    /// </summary>
    protected static bool IsExactZero(Measure measure, in Factorization run) =>
        measure is { Magnitude: 0, LogScale: 0 }
        && run.IsInvariant
        && (run.Epsilon == Ritz.Rounding.Double || measure.Rounding <= RoundingModel.SumRoundings * run.Epsilon);

    protected virtual bool TryProject(Factorizations run) => false;

    protected abstract void Project(Factorizations run, ReadOnlySpan<RitzPairs> ritz);

    /// <summary>
    /// Compares the error at the evidence's depth with the target, for the answer that was last projected.
    /// </summary>
    protected abstract Verdict Judge(in Evidence evidence);

    /// <summary>
    /// Whether a run that has no more steps reports its presumed error, in place of a bound that fell short.
    /// </summary>
    private bool Believes(Verdict presumed, int steps)
    {
        bool hasNoBound = double.IsPositiveInfinity(Verdict.RelativeError) && !Verdict.Bounded;
        bool isSettled = presumed.Status == Status.Converged
            || (presumed.Status == Status.RoundingLimit && presumed.RelativeError <= Settled);
        return !isSettled
            ? hasNoBound || (DepthIsFixed && Verdict.RelativeError >= 1)
            : steps >= LongRun || presumed.RelativeError <= BeyondStalls || Errors.Shape.Family == Family.Exponential;
    }
}
