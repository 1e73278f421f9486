using Ritz.Direct;

namespace Ritz.Planning;

/// <summary>
/// Chooses the method. It is a pure function of the job and the findings so far, so a choice never depends on a clock,
/// the thread count or an earlier call. A solver carries out each step, adds what it found, and asks again.
/// </summary>
internal static class Planner
{
    /// <summary>An exact trace is worth this many times the time of an estimate.</summary>
    private const double ExactWorth = 2;

    /// <summary>If Lanczos misses the tolerance, a direct solver may take this many times as long as it did.</summary>
    private const double RescueWorth = 30;

    /// <summary>Until a pilot has run, probes may be this many times as slow as on an easy matrix.</summary>
    private const double Uncertainty = 4;

    /// <summary>Each pilot probe may go this many times as deep as the last.</summary>
    private const int PilotGrowth = 4;

    /// <summary>
    /// The share of the direct solver's allowance that an analysis may take without a guess at the fill.
    /// </summary>
    private const double UnguessedShare = 0.1;

    /// <summary>A guess at the fill is usually this many times too high.</summary>
    private const double GuessExcess = 1.5;

    /// <summary>An analysis that gave up is tried again once it may take this many times as long.</summary>
    private const double RetryGrowth = 1.5;

    /// <summary>The share of its analysis that one call on a kept pattern is charged.</summary>
    private const double KeptShare = 0.05;

    /// <summary>Scaling a matrix pays for its copy when the diagonal varies this much.</summary>
    private const double WorthScaling = 4;

    public static Plan Next(in Job job, in Findings found) => job.Options.ChosenSolver switch
    {
        Solver.Lanczos => new(Iteration(job)),
        Solver.Direct => Direct(job, found),
        _ => DirectWithin(job, found, Allowance(job, found)) ?? Pilot(job, found) ?? new(Iteration(job)),
    };

    /// <summary>
    /// The iterative method. A solve takes conjugate gradients, unless an option describes a Lanczos run.
    /// </summary>
    public static Step Iteration(in Job job) =>
        job.DiagonalSpread == 0 || job.Options.LanczosOnly is not (null or nameof(LanczosOptions.MaxSteps))
            ? Step.Lanczos
            : job.DiagonalSpread >= WorthScaling ? Step.ScaledConjugateGradients : Step.ConjugateGradients;

    /// <summary>The time that Lanczos is predicted to need from here on.</summary>
    public static double Lanczos(in Job job, in Findings found)
    {
        if (job.IsProbed)
        {
            int steps = found.FailedAt ?? Math.Max(Costs.LikelySteps(job), found.Pilot?.Steps ?? 0);
            return found is { Round: Round round, FailedAt: null }
                ? Costs.Probing(job, round)
                : Costs.Probing(job, steps);
        }

        if (found is not { Convergence: Convergence run, FailedAt: null })
        {
            return Costs.Run(job, 0, found.FailedAt ?? Costs.EasySteps);
        }

        // A run that will not get there in time is charged as if it could go on.
        double needed = Costs.Depth(job, run), depth = Math.Min(needed, job.Options.MaxSteps);
        return needed / depth * Costs.Run(job, run.Steps, depth);
    }

    /// <summary>
    /// The dense method for a job, its time and its bytes, which are infinite beyond its largest size.
    /// </summary>
    public static (Step Step, double Time, double Bytes) Dense(in Job job, in Findings found)
    {
        double rows = job.A.RealRows;
        return job is { IsProbed: true, Use: FactorUse use } && !found.IsIndefinite
            ? (Step.DenseCholesky, Costs.DenseCholesky(job), DenseCholesky.PeakBytes(rows, use))
            : (Step.Eigendecomposition,
                Costs.Eigendecomposition(job),
                rows > DenseEigen.MaxRows ? double.PositiveInfinity : DenseEigen.PeakBytes(rows, job.NeedsVectors));
    }

    /// <summary>Whether the inverse on a factor's pattern is cheaper than this many solves.</summary>
    public static bool Inverts(FactorSize factor, int solves) =>
        solves > 0 && Costs.Inversion(factor.Work) <= Costs.Solves(factor.Length, solves);

    /// <summary>
    /// The most flops at which a factor on a wider pattern, with its inverse, is cheaper than this many solves. It is 0
    /// if even one without more fill would not be.
    /// </summary>
    public static double FlopsToWiden(Operand a, FactorSize factor, int solves)
    {
        var job = new Job(Question.Diagonal, a, new()) { Use = FactorUse.Inverse, Factored = a };
        double flops = Costs.AffordableFlops(job, Costs.Solves(factor.Length, solves) - Costs.Analysis(a));
        return solves > 0 && flops > factor.Work ? flops : 0;
    }

    private static bool IsSparse(in Job job, in Findings found) => job.Factored is not null && !found.IsIndefinite;

    /// <summary>Whether the depth of the probes is still a guess.</summary>
    private static bool NeedsPilot(in Job job, in Findings found) =>
        job is { IsProbed: true, Rows: not { IsDominant: true } }
        && found is { Round: null, FailedAt: null }
        && (found.Pilot is not (int steps, int limit) || (steps >= limit && limit < job.Options.MaxSteps));

    /// <summary>The time that a direct solver may take. A form or a vector first lets Lanczos show its rate.</summary>
    private static double Allowance(in Job job, in Findings found) =>
        found.FailedAt is not null ? RescueWorth * Lanczos(job, found)
        : job.IsProbed ? ExactWorth * Lanczos(job, found)
        : found.Convergence is null ? 0
        : Lanczos(job, found);

    private static Plan Direct(in Job job, in Findings found)
    {
        if (IsSparse(job, found) && found is { Factor: null, AbandonedAnalysis: < double.PositiveInfinity })
        {
            return new(Step.Analyse) { Budget = (double.PositiveInfinity, double.PositiveInfinity) };
        }

        (Step step, _, double bytes) = IsSparse(job, found)
            ? (Step.SparseCholesky, 0, found.Factor?.PeakBytes ?? double.PositiveInfinity)
            : Dense(job, found);
        return new(step) { Excess = bytes > job.Options.Memory ? bytes : null };
    }

    /// <summary>
    /// The next step toward a direct solver, unless that is predicted to take too long or not to fit.
    /// </summary>
    private static Plan? DirectWithin(in Job job, in Findings found, double allowance)
    {
        // A dense method is the slower wherever a sparse factor serves.
        if (!IsSparse(job, found))
        {
            (Step step, double time, double bytes) = Dense(job, found);
            return job.IsProbed && time <= allowance && bytes <= job.Options.Memory ? new(step) : null;
        }

        if (found.Factor is FactorSize factor)
        {
            bool wins = Costs.SparseCholesky(job, factor) <= allowance && factor.PeakBytes <= job.Options.Memory;
            return wins ? new(Step.SparseCholesky) : null;
        }

        Operand a = job.Factored!.Value;
        double share = a.IsKept ? KeptShare : 1, analysis = share * Costs.Analysis(a);
        double longest = (NeedsPilot(job, found) && found.Pilot is null ? Uncertainty / ExactWorth : 1) * allowance;
        double unguessed = UnguessedShare * allowance / share, least = RetryGrowth * found.AbandonedAnalysis;

        // An analysis is begun if its time is likely to be won back. Once that time is spent, it no longer counts.
        double worthwhile = Costs.AffordableFlops(job, longest - analysis), flops = Costs.AffordableFlops(job, longest);
        return worthwhile <= 0 ? null
            : Costs.Analysis(a) <= unguessed && unguessed > least ? new(Step.Analyse) { Budget = (flops, unguessed) }
            : longest / share <= least ? null
            : found.GuessedFlops is not double guess ? new(Step.GuessFill)
            : guess <= GuessExcess * worthwhile ? new(Step.Analyse) { Budget = (flops, longest / share) }
            : null;
    }

    /// <summary>A pilot is only worth its time if a deeper probe could change the choice.</summary>
    private static Plan? Pilot(in Job job, in Findings found)
    {
        if (!NeedsPilot(job, found))
        {
            return null;
        }

        (_, double time, double bytes) = Dense(job, found);
        bool couldChange = IsSparse(job, found)
            || (bytes <= job.Options.Memory && time <= ExactWorth * Costs.Probing(job, job.Options.MaxSteps));
        int depth = Math.Min(PilotGrowth * (found.Pilot?.Limit ?? Costs.EasySteps), job.Options.MaxSteps);
        return couldChange ? new(Step.Pilot) { Depth = depth } : null;
    }
}
