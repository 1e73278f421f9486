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

    /// <summary>A sketch may find nothing, so it gets only this share of the best other method's time.</summary>
    private const double SketchShare = 0.25;

    /// <summary>The ranks of a sketch, and how far one may grow before probes have tried it.</summary>
    private const int LowestRank = 64, HighestRank = 1024, RankGrowth = 4;

    /// <summary>Below this, a sketch and its probes take nearly as many products as the whole matrix does.</summary>
    private const int FewestSketchedRows = 4096;

    /// <summary>A sketch holds its basis, the products and two copies of the factor, in half the budget.</summary>
    private const double SketchBytesPerEntry = 2 * 4 * sizeof(double);

    public static Plan Next(in Job job, in Findings found) => Sketch(job, found) ?? job.Options.ChosenSolver switch
    {
        Solver.Lanczos => (job.MaySketch ? Pilot(job, found) : null) ?? new(Iteration(job)),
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

    private static bool IsCutShort(in Findings found) => found.Pilot is (int steps, int limit) && steps >= limit;

    /// <summary>Whether the depth of the probes is still a guess.</summary>
    private static bool NeedsPilot(in Job job, in Findings found) =>
        job is { IsProbed: true, Rows: not { IsDominant: true } }
        && found is { Round: null, FailedAt: null }
        && (found.Pilot is not (int steps, int limit) || (steps >= limit && limit < job.Options.MaxSteps));

    /// <summary>The time that a direct solver may take. A form or a vector first lets Lanczos show its rate.</summary>
    private static double Allowance(in Job job, in Findings found) =>
        found.FailedAt is not null ? RescueWorth * Lanczos(job, found)
        : found is { IsPreconditioned: true, Round: null } && !IsCutShort(found) ? 0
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

    /// <summary>
    /// A sketch waits for evidence that the job is slow: a round, a pilot that was cut short, or a dense factor's cost.
    /// </summary>
    private static Plan? Sketch(in Job job, in Findings found)
    {
        int rank = job.MaySketch && found.FailedAt is null ? SketchRank(job, found, Lanczos(job, found)) : 0;
        bool isSlow = found.Round is not null || IsCutShort(found);
        return rank > 0 && (isSlow || DirectWithin(job, found, Allowance(job, found)) is not null)
            ? new(Step.Sketch) { Rank = rank }
            : null;
    }

    /// <summary>The highest new rank that is worth trying against probes that take this long, or 0.</summary>
    private static int SketchRank(in Job job, in Findings found, double probing)
    {
        (_, double dense, double bytes) = Dense(job, found);
        bool hasDense = job.Options.ChosenSolver == Solver.Auto && bytes <= job.Options.Memory;
        if (!job.MaySketch || (hasDense && job.A.RealRows < FewestSketchedRows))
        {
            return 0;
        }

        double time = SketchShare * (hasDense ? Math.Min(dense, probing) : probing);
        double numbers = Math.Min(job.Options.Memory / SketchBytesPerEntry, Array.MaxLength);
        double most = Math.Min(Math.Min(job.A.RealRows / 4, numbers / job.A.RealRows), HighestRank);
        most = Math.Min(most, RankGrowth * Math.Max(found.SketchRank, LowestRank / 2.0));
        int rank = 0;
        for (int next = LowestRank; next <= most && Costs.Sketch(job.A, next) <= time; next *= 2)
        {
            rank = next > found.SketchRank ? next : 0;
        }

        return rank;
    }

    /// <summary>A pilot is only worth its time if a deeper probe could change the choice.</summary>
    private static Plan? Pilot(in Job job, in Findings found)
    {
        if (!NeedsPilot(job, found))
        {
            return null;
        }

        (_, double time, double bytes) = Dense(job, found);
        double slowest = Costs.Probing(job, job.Options.MaxSteps);
        bool isFree = job.Options.ChosenSolver == Solver.Auto;
        bool couldChange = IsSparse(job, found) || SketchRank(job, found, slowest) > 0
            || (isFree && bytes <= job.Options.Memory && time <= ExactWorth * slowest);
        int depth = Math.Min(PilotGrowth * (found.Pilot?.Limit ?? Costs.EasySteps), job.Options.MaxSteps);
        return couldChange ? new(Step.Pilot) { Depth = depth } : null;
    }
}
