using Ritz.Kernels;
using Ritz.Krylov;
using Ritz.Operators;
using Ritz.Planning;

namespace Ritz.Forms;

/// <summary>Solves by preconditioned conjugate gradients, and leaves them if the planner prefers a factor.</summary>
internal sealed class LinearSolver : IGoal<ConjugateGradients>
{
    /// <summary>The columns that share each pass over the matrix.</summary>
    public const int Width = 16;

    private const double Extreme = 1e280;

    private readonly ConjugateGradients run = new();
    private readonly SolveGoal goal = new();
    private (HermitianOperator? A, double Origin, HermitianOperator Shifted, double Spread, Whitening? Scaled) kept;
    private Consultation? planner;
    private ConvergenceWatch watch;

    public bool ChecksAreCheap => true;

    /// <summary>If the latest solve was left for a direct solver, the findings that led to that.</summary>
    public Findings? Handover { get; private set; }

    public static bool IsSolve(ReadOnlySpan<Function> functions) =>
        functions is [Function f] && f.Shape with { Origin = 0 } == Function.Inverse.Shape;

    /// <summary>The <see cref="Job.DiagonalSpread"/> of an operator.</summary>
    public static double DiagonalSpread(HermitianOperator a)
    {
        using Temporary diagonal = new(a.Size);
        (double least, double most) = (double.PositiveInfinity, 0);
        foreach (double entry in a.TryGetDiagonal(diagonal.Span) ? diagonal.Span : [])
        {
            (least, most) = (double.MinNative(least, entry), double.MaxNative(most, entry));
        }

        return least > 0 && double.IsFinite(most) ? most / least : 0;
    }

    /// <summary>Solves with the caller's preconditioner, to a tolerance in the norm of A.</summary>
    public void Solve(
        HermitianOperator a,
        Preconditioner preconditioner,
        InputVector b,
        OutputVector x,
        Span<ApplyResult> results,
        LanczosOptions options)
    {
        (planner, Handover) = (null, null);
        Whitening whitening = preconditioner.Apply(a, options.Spectrum);
        if (!TryRun((a, whitening, SolveNorm.Energy), b, x, results, options))
        {
            throw new DomainException(
                "Conjugate gradients broke down: the matrix is not positive definite to rounding, or its size is "
                + "extreme.",
                double.NaN);
        }
    }

    /// <summary>
    /// Writes f(A)·b for the inverse f, if the planner chooses conjugate gradients and they get as far as Lanczos
    /// would.
    /// </summary>
    public bool TryApply(
        HermitianOperator a, Function f, InputVector b, OutputVector x, Span<ApplyResult> results, Job job)
    {
        double origin = f.Shape.Origin;
        Handover = null;
        if (kept.A != a || kept.Origin != origin || a.Assembled() is null)
        {
            HermitianOperator shifted = origin == 0 ? a : a.Shifted(-origin);
            kept = (a, origin, shifted, DiagonalSpread(shifted), null);
        }

        // Limits that are wrong would go unnoticed here, and Lanczos would notice.
        job = job with { DiagonalSpread = job.Options.Spectrum is null ? kept.Spread : 0 };
        Step step = Planner.Iteration(job);
        if (job.Options.Solver == Solver.Direct || step == Step.Lanczos)
        {
            return false;
        }

        planner = new(job, a.Assembled()?.Matrix);
        kept.Scaled ??= (step == Step.ConjugateGradients ? Preconditioner.None : Preconditioner.Jacobi)
            .Apply(kept.Shifted, null);
        return TryRun((kept.Shifted, kept.Scaled.Value, SolveNorm.Euclidean), b, x, results, job.Options);
    }

    public bool IsMet(int column) => goal.IsMet(column);

    public Verdict Check(ConjugateGradients factorization, bool isFinal)
    {
        Verdict verdict = goal.Check(factorization, isFinal);
        bool hasFailed = verdict.Status != Status.Converged && (isFinal || !verdict.WantsSteps);
        if (planner is Consultation asked && !run.HasBrokenDown
            && (hasFailed || (verdict.WantsSteps && watch.IsDue(run.Steps, verdict.RelativeError))))
        {
            Findings found = hasFailed
                ? asked.Found with { FailedAt = run.Steps }
                : asked.Found with { Convergence = watch.At(Condition()) };
            Handover = asked.After(found).IsDirect ? asked.Found : null;
            planner = asked;
        }

        return verdict with { IsAbandoned = Handover is not null };
    }

    public void Release()
    {
        run.Release();
        goal.Release();
        kept = default;
    }

    private double Condition()
    {
        double condition = 1;
        for (int c = 0; c < run.Width; c++)
        {
            condition = IsMet(c) ? condition : Math.Max(condition, 2 * run[c].NormEstimate / run[c].Lowest());
        }

        return condition;
    }

    /// <summary>
    /// Lanczos keeps extreme sizes in a logarithm. Unless scaling has helped here, it also has the finer estimate of
    /// rounding.
    /// </summary>
    private bool SuitsLanczos(int column, Whitening whitening)
    {
        (double length, Verdict verdict, double magnitude) = goal.Columns[column];
        bool isLimited = verdict.Status == Status.RoundingLimit || !double.IsFinite(verdict.RelativeError);
        bool isModerate = length is > 1 / Extreme and < Extreme && length * magnitude is > 1 / Extreme and < Extreme;
        return length > 0 && (!isModerate || (isLimited && whitening.Factor is null));
    }

    /// <summary>Writes nothing unless it succeeds, since the destination may be the right side.</summary>
    private bool TryRun(
        (HermitianOperator A, Whitening Whitening, SolveNorm Norm) problem,
        InputVector b,
        OutputVector x,
        Span<ApplyResult> results,
        LanczosOptions options)
    {
        (int size, int columns) = (problem.A.Size, results.Length);
        int parts = problem.Whitening.Operator.IsComplex || b.IsComplex ? 2 : 1;
        x.Validate((long)size * columns, parts == 2, nameof(x));
        using Temporary all = new(size * parts * columns);
        b.CopyTo(all.Span);
        Blocks.TransposeEach(all.Span, columns, parts);
        for (int first = 0; first < columns; first += Width)
        {
            int width = Math.Min(Width, columns - first);
            using Temporary block = new(size * parts * width);
            Blocks.CopyColumns(all.Span[first..], columns, block.Span, width, size * parts, width);
            goal.Start(run, problem, block.Span, width, options);
            watch = default;
            KrylovLoop.Run(run, this);
            for (int c = 0; c < width; c++)
            {
                (double length, Verdict verdict, double magnitude) = goal.Columns[c];
                if (run.HasBrokenDown || Handover is not null
                    || (planner is not null && SuitsLanczos(c, problem.Whitening)))
                {
                    return false;
                }

                Vectors.Copy(length, goal.Solutions[c..], width, all.Span[(first + c)..], columns, size * parts);
                results[first + c] = new(length * magnitude * verdict.RelativeError, run.Steps, verdict);
            }
        }

        if (Require.IndexOfNonFinite(all.Span) >= 0)
        {
            throw new OverflowException("The solution does not fit a double.");
        }

        Blocks.TransposeEach(all.Span, parts, columns);
        x.Set(all.Span, 0);
        return true;
    }
}
