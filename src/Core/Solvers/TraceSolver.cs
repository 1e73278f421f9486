using Ritz.Direct;
using Ritz.Factors;
using Ritz.Planning;

namespace Ritz.Solvers;

/// <summary>Carries out the planner's steps for a log determinant, a trace or a diagonal.</summary>
internal sealed class TraceSolver : IDisposable
{
    private readonly TraceTask task;
    private readonly SparseMatrix? sparse;
    private Consultation planner;
    private LowRankSketch? sketch;
    private Factor? sketched;

    public TraceSolver(TraceTask task)
    {
        (this.task, sparse) = (task, CholeskyTraces.MatrixFor(task));
        planner = new(task.Describe(sparse), sparse);
    }

    /// <summary>The task for the probes, with the latest preconditioner.</summary>
    private TraceTask Probed => sketched is null
        ? task
        : task with { Options = task.Options with { Preconditioner = new(sketched, floor: 0) } };

    public static TraceResult LogDet(HermitianOperator a, bool gradient, TraceOptions? options) =>
        Trace(new(Question.LogDet, a, Function.Log, gradient, options ?? new()));

    public static TraceResult Trace(HermitianOperator a, Function f, bool gradient, TraceOptions? options) =>
        Trace(new(Question.Trace, a, f, gradient, options ?? new()));

    public static DiagonalResult Diagonal(HermitianOperator a, Function f, TraceOptions? options)
    {
        var task = new TraceTask(Question.Diagonal, a, f, Gradient: false, options ?? new());
        return Solve(
            task,
            exact => new DiagonalResult(exact),
            _ => ProbeEstimator.ForDiagonal(a, f, task.Options),
            result => (result.Status, result.Steps));
    }

    /// <summary>Adds a finding, and says whether the plan is now to find all the eigenvalues.</summary>
    public bool Decomposes(Func<Findings, Findings> add)
    {
        Plan plan = planner.After(add(planner.Found));
        while (plan.Step == Step.Pilot)
        {
            plan = AfterPilot(plan.Depth);
        }

        return plan.Step == Step.Eigendecomposition;
    }

    public void Dispose() => sketched?.Dispose();

    private static TraceResult Trace(TraceTask task) =>
        Solve(task, exact => new TraceResult(exact), Estimator, result => (result.Status, result.Steps));

    private static TResult Solve<TResult>(
        TraceTask task,
        Func<ExactAnswer, TResult> describe,
        Func<TraceTask, ProbeEstimator<TResult>> estimator,
        Func<TResult, (Status Status, int Steps)> outcome)
        where TResult : class
    {
        ProbeEstimator.Validate(task.A, task.F, task.Gradient, task.IsDiagonal, task.Options);

        // Where the caller has chosen Lanczos, even describing the job is time lost.
        using TraceSolver? solver = task.Options.ChosenSolver == Solver.Lanczos && !task.MaySketch ? null : new(task);
        ExactAnswer? exact = solver?.TryExact(found => found);
        TResult? estimate = null;
        while (exact is null && estimate is null)
        {
            // The probes themselves tell best how many more are needed, so the planner is asked before each round.
            // A new preconditioner starts them again.
            Factor? factor = solver?.sketched;
            using ProbeEstimator<TResult> probes = estimator(solver?.Probed ?? task);
            estimate = probes.RunWhile(round =>
                (exact = solver?.TryExact(found => found with { Round = round })) is null
                && solver?.sketched == factor);
        }

        if (estimate is not null && outcome(estimate) is (Status.StepLimit or Status.ProbeLimit, int steps))
        {
            exact = solver?.TryExact(found => found with { FailedAt = steps });
        }

        return exact is null ? estimate! : describe(task.Judge(exact));
    }

    private static ProbeEstimator<TraceResult> Estimator(TraceTask task) => task.Question == Question.LogDet
        ? ProbeEstimator.ForLogDet(task.A, task.Gradient, task.Options)
        : ProbeEstimator.ForTrace(task.A, task.F, task.Gradient, task.Options);

    /// <summary>Adds a finding and follows the plans, until one gives the answer or calls for probes.</summary>
    private ExactAnswer? TryExact(Func<Findings, Findings> add)
    {
        for (Plan plan = planner.After(add(planner.Found)); plan.Step != Step.Lanczos;)
        {
            if (plan.Step == Step.Eigendecomposition)
            {
                return EigenTraces.Solve(task);
            }

            if (plan.Step == Step.Pilot)
            {
                plan = AfterPilot(plan.Depth);
                continue;
            }

            if (plan.Step == Step.Sketch)
            {
                plan = planner.After(Sketch(plan.Rank));
                continue;
            }

            if (CholeskyTraces.Solve(task, sparse, planner.Symbolic, out Breakdown breakdown) is ExactAnswer answer)
            {
                return answer;
            }

            // An indefinite matrix has no logarithm, but may still have an inverse.
            planner.Found = planner.Found with { IsIndefinite = true };
            plan = task.IsLog ? throw breakdown.ToException(task.F) : planner.Peek();
            if (plan.Excess is not null)
            {
                throw breakdown.ToException();
            }
        }

        return null;
    }

    /// <summary>What the probes found before does not hold for a new preconditioner.</summary>
    private Findings Sketch(int rank)
    {
        Factor? factor = (sketch ??= new(task.A, task.Options, task.Options.Seed)).Grow(rank);
        Findings found = planner.Found with { SketchRank = sketch.IsExhausted ? int.MaxValue : sketch.Rank };
        if (factor is null)
        {
            return found;
        }

        sketched?.Dispose();
        sketched = factor;
        return found with { IsPreconditioned = true, Pilot = null, Round = null };
    }

    private Plan AfterPilot(int limit) => planner.After(planner.Found with { Pilot = (PilotDepth(limit), limit) });

    private int PilotDepth(int limit)
    {
        TraceOptions options = Probed.Options with
        {
            Solver = Solver.Lanczos,
            Tolerance = task.Tolerance,
            MaxSteps = limit,
            Probes = 1,
            Probing = Probing.Random,
            Deflation = 0,
            Directions = [],
            Progress = null,
        };
        using ProbeEstimator<TraceResult> pilot = Estimator(task with { Gradient = false, Options = options });
        return pilot.Run().Steps;
    }
}
