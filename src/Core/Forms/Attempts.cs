using Ritz.Functions;
using Ritz.Krylov;
using Ritz.Limits;
using Ritz.Operators;
using Ritz.Planning;
using Ritz.Projection;

namespace Ritz.Forms;

/// <summary>
/// The runs that a form or a vector takes: usually one. It starts again in double precision if single precision cannot
/// resolve the spectrum, on the direct solver once the planner says so, and with a smaller estimate of rounding once an
/// operator's products have been seen not to cancel.
/// </summary>
internal sealed class Attempts<T>(Engine engine, SpectrumFinder finder, RationalSolver rational)
    : IGoal<Factorizations>
    where T : Approximation, new()
{
    /// <summary>
    /// Single precision is not expected to reach tolerances below this, so missing them starts no second run.
    /// </summary>
    private const double SingleReach = 1e-6;

    /// <summary>A run that ends within this many steps may not have seen how large the entries are.</summary>
    private const int FewSteps = 4;

    /// <summary>Entries this many times larger than T shows are worth a second look at the rounding.</summary>
    private const double Cancellation = 2;

    /// <summary>A run that rounding stopped would have gone on for at most about this many times its depth.</summary>
    private const int WitnessDepths = 4;

    /// <summary>
    /// A block's product adds a row's terms one after another. A constant vector makes them alike, and every so many
    /// then lose a whole rounding.
    /// </summary>
    private const double TermsPerRounding = 16;

    private HermitianOperator a = null!;
    private KrylovRun run = null!;
    private MemoryPlan plan;
    private Enclosure enclosure;
    private bool isRational, mayTurnRational, magnifies;
    private ConvergenceWatch watch;
    private int witnessedSign;

    public ProjectionGoal<T> Goal { get; } = new();

    /// <summary>The options of the next run.</summary>
    public LanczosOptions Options { get; private set; } = null!;

    public Solver Solver => isRational || Options.Solver == Solver.Direct ? Solver.Direct : Solver.Lanczos;

    /// <summary>Whether the matrix has been factored for the next run.</summary>
    public bool IsFactored => isRational;

    public bool ChecksAreCheap => true;

    /// <summary>Starts on a job. Findings from another method's run may already call for the direct solver.</summary>
    public void Begin(HermitianOperator a, ReadOnlySpan<Function> functions, in Job job, Findings? found = null)
    {
        LanczosOptions options = job.Options;
        mayTurnRational = rational.Begin(a, functions, job);
        isRational = mayTurnRational && options.Solver == Solver.Direct;
        (this.a, Options, watch, witnessedSign, magnifies) = (a, options, default, 0, false);
        foreach (Function f in functions)
        {
            magnifies |= f.Shape.Magnifies;
        }

        if (found is Findings findings)
        {
            isRational = rational.TryTakeOver(findings, width: 1);
        }
        else if (isRational)
        {
            rational.Factor();
        }
        else if (options.Solver == Solver.Direct)
        {
            Options = Exhaustive(options, a.Size);
        }
    }

    /// <summary>
    /// Readies a run, whose start vectors the caller then sets, and a goal with an approximation for each function.
    /// </summary>
    public KrylovRun Prepare(in MemoryPlan plan, ReadOnlySpan<Function> functions)
    {
        IProjector? projector = null;
        (run, projector) = isRational ? rational.Prepare(plan) : (engine.Prepare(a, plan), projector);
        if (run.Width * run.Parts > 1 && a.Assembled() is (SparseMatrix matrix, _))
        {
            run.ProductRoundings = Math.Max(run.ProductRoundings, matrix.Pattern.LongestRow / TermsPerRounding);
        }

        for (int column = 0; column < run.Width; column++)
        {
            run[column].PassesBreakdown = magnifies;
        }

        engine.Combiner.Begin(run);
        (this.plan, enclosure) = (plan, isRational ? new(SpectrumLimits.Unknown) : finder.Find(a, functions, Options));
        Goal.Begin(functions.Length, projector);
        return run;
    }

    /// <summary>How a function's errors are found in the run that has been prepared.</summary>
    public ErrorModel Errors(Function f) => new(f, enclosure, Goal.Projector);

    /// <summary>Whether f is an exponential whose Taylor series on A, once shifted, has no negative entry.</summary>
    public bool KeepsSigns(Function f) =>
        f.Shape is { Family: Family.Exponential, Parameter: double t and not 0 }
        && (a.Assembled() is (SparseMatrix matrix, _)
            ? matrix.Discs.HasOnlySign(Math.Sign(t))
            : witnessedSign == Math.Sign(t));

    /// <summary>Runs the loop. Returns false if the caller is to prepare another run.</summary>
    public bool TryReach(FormVectors vectors, ReadOnlySpan<Function> functions)
    {
        if (isRational)
        {
            KrylovLoop.Run(run, Goal);
            return true;
        }

        try
        {
            Reach(vectors, functions);
        }
        catch (DomainException failure) when (failure.BlamesSinglePrecision && CanDouble())
        {
            Options = InDouble(Options);
            return false;
        }

        Status status = Goal.Verdict.Status;
        bool fallsShort = status == Status.RoundingLimit && Options is { Steps: null, Tolerance: not < SingleReach };
        if (Options.Precision == Precision.Single && (fallsShort || MayHaveLostModes()) && CanDouble())
        {
            Options = InDouble(Options);
            return false;
        }

        if (status == Status.RoundingLimit && witnessedSign == 0 && TryWitness(vectors, functions[0].Shape))
        {
            return false;
        }

        bool hasFailed = status != Status.Converged && run.Steps >= ConvergenceWatch.FirstDepth;
        isRational = isRational || (hasFailed && mayTurnRational && rational.TryRescue(run.Factorization));
        return !isRational;
    }

    public Verdict Check(Factorizations factorization, bool isFinal)
    {
        Verdict verdict = Goal.Check(factorization, isFinal);
        isRational = verdict.WantsSteps && !isFinal && mayTurnRational
            && watch.IsDue(run.Steps, verdict.RelativeError) && rational.TryTakeOver(factorization, watch);
        return verdict with { IsAbandoned = isRational };
    }

    /// <summary>
    /// Lanczos with full reorthogonalisation, run to its end, is a dense eigendecomposition for the start vector.
    /// </summary>
    private static LanczosOptions Exhaustive(LanczosOptions options, int size) => size <= LanczosOptions.MostSteps
        ? options with { Steps = size, Reorthogonalization = Reorthogonalization.Full, Basis = BasisStorage.Auto }
        : throw new InsufficientMemoryException(
            $"Here the direct solver is a dense eigendecomposition, which takes at most "
            + $"{LanczosOptions.MostSteps} rows. Use the Lanczos solver.");

    private static LanczosOptions InDouble(LanczosOptions options) =>
        options with { Precision = Precision.Double, Tolerance = options.Tolerance ?? Target.Of(options, 0).Wanted };

    private bool CanDouble() =>
        (plan with { Options = InDouble(Options) }).Fits
        && !SingleProducts.AreMadeBy(a.Unshifted.Inner, Options.Threads);

    /// <summary>
    /// Rounding a start vector to single precision can remove a faint mode altogether. If the rest spans an invariant
    /// subspace, no step will show that mode, however much f magnifies it. A callback may itself round to single.
    /// </summary>
    private bool MayHaveLostModes()
    {
        bool endsEarly = false;
        for (int column = 0; column < run.Width; column++)
        {
            endsEarly |= run[column] is { IsInvariant: true, Steps: > 0 and int steps } && steps < run.Size;
        }

        return endsEarly && magnifies && a.Unshifted.Inner.IsKnownHermitian;
    }

    private bool TryWitness(FormVectors vectors, FunctionShape shape)
    {
        if (shape.Family != Family.Exponential || a.IsComplex || a.Assembled() is not null || !vectors.HaveOneSign
            || Options.Steps is not null)
        {
            return false;
        }

        // No diagonal entry lies below the spectrum, so this shift leaves none negative.
        (int sign, int depth) = (Math.Sign(shape.Parameter), WitnessDepths * run.Steps);
        double shift = Math.Max(0, -enclosure.Likely.Times(sign).Lowest);
        bool keeps = double.IsFinite(shift) && SignWitness.KeepsSign(a, sign, shift, vectors.U, depth, Options)
            && (vectors.IsQuadratic || SignWitness.KeepsSign(a, sign, shift, vectors.V, depth, Options));
        witnessedSign = keeps ? sign : 0;
        return witnessedSign != 0;
    }

    private void Reach(FormVectors vectors, ReadOnlySpan<Function> functions)
    {
        Verdict verdict = KrylovLoop.Run(run, this);
        if (run.Steps <= FewSteps && (run.IsFinished || !verdict.WantsSteps))
        {
            AllowForCancellation(vectors);
        }
        else if (verdict.WantsSteps && SpectrumFinder.MayScout(Options))
        {
            EstimateExponentials(functions);
        }
    }

    /// <summary>
    /// A constant vector is an eigenvector of a Laplacian plus a small shift. T then holds only the shift, but the
    /// product has rounded at the size of the entries that cancelled.
    /// </summary>
    private void AllowForCancellation(FormVectors vectors)
    {
        if (a.Unshifted.Inner.Assembled() is not (SparseMatrix matrix, _))
        {
            return;
        }

        bool hasCancelled = false;
        for (int column = 0; column < run.Width; column++)
        {
            double size = matrix.Discs.Gain(column == 0 || vectors.IsQuadratic ? vectors.U : vectors.V);
            if (run is { Steps: 1, Width: 1, IsComplex: false } && vectors.IsQuadratic)
            {
                // Whole numbers cancel exactly, so after a single step it pays to measure what was lost.
                double lost = ExactResidual.Of(matrix, vectors.U.Numbers, run[0].Alphas[0]);
                size = double.MinNumber(size, lost / run.Epsilon);
            }

            if (run[column].Steps > 0 && size > Cancellation * run[column].NormEstimate)
            {
                (run[column].NormEstimate, hasCancelled) = (size, true);
            }
        }

        if (hasCancelled)
        {
            Goal.Check(run.Factorization, isFinal: true);
        }
    }

    /// <summary>
    /// Proven limits may be so wide that an exponential's bound is still large at the last step, though the answer is
    /// right. Likely limits then give an estimate.
    /// </summary>
    private void EstimateExponentials(ReadOnlySpan<Function> functions)
    {
        Enclosure? scouted = null;
        foreach (T approximation in Goal.Approximations)
        {
            ErrorModel errors = approximation.Errors;
            if (approximation.Verdict.WantsSteps && errors.Shape.Family == Family.Exponential)
            {
                scouted ??= finder.Scout(a, functions, errors.Enclosure.Proven, Options);
                approximation.Errors = errors with { Enclosure = scouted.Value };
                approximation.Conclude(new(run.Factorization, Goal.Ritz, isFinal: true));
            }
        }
    }
}
