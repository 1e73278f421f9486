using Ritz.Direct;
using Ritz.Functions;
using Ritz.Krylov;
using Ritz.Planning;
using Ritz.Projection;
using Ritz.Rational;

namespace Ritz.Forms;

/// <summary>
/// The direct solver of forms and vectors. It factors the matrix when the planner says so, and keeps the latest
/// factors, so a workspace factors a matrix once. Whether it has them changes no plan.
/// </summary>
internal sealed class RationalSolver
{
    private readonly RationalRun run = new();
    private readonly RayleighRitz projector;
    private HermitianOperator a = null!;
    private Function f = null!;
    private (SparseMatrix Matrix, double Shift) b;
    private (ShiftedFactors? Factors, SparseMatrix? Matrix, double Shift, int Most) kept;
    private Consultation planner;
    private double origin;

    public RationalSolver() => projector = new(run);

    private LanczosOptions Options => planner.Job.Options;

    /// <summary>The matrix less the origin, and its factor, once the planner has called for that.</summary>
    public (CholeskyFactor Factor, SparseMatrix Matrix, double Shift) Unshifted =>
        (kept.Factors![0], b.Matrix, b.Shift);

    /// <summary>What the planner needs to know of a form or a vector.</summary>
    public static Job Describe(
        Question question, HermitianOperator a, ReadOnlySpan<Function> functions, LanczosOptions options)
    {
        FunctionShape first = functions[0].Shape;
        (bool serves, bool needsPoles) = (options.ChosenSolver != Solver.Lanczos, false);
        foreach (Function function in functions)
        {
            FunctionShape shape = function.Shape;
            bool isShiftedApart = shape.Origin != first.Origin;
            serves &= shape.Family == Family.Power;
            serves &= !(isShiftedApart && Math.Min(shape.Parameter, first.Parameter) < -1);
            needsPoles |= isShiftedApart || !shape.IsPole;
        }

        // Only a sparse matrix has another method to choose, so nothing more is asked of any other.
        serves = serves && a.Assembled() is not null;
        Operand operand = serves ? Operand.Of(a) : new(Storage.Products, a.Size, 0, a.Parts);
        return new(question, operand, options)
        {
            Use = serves ? FactorUse.Solves : null,
            Factored = serves ? operand : null,
            NeedsPoles = needsPoles,
            Tolerance = Target.Of(options, 0).Wanted,
        };
    }

    /// <summary>Starts on a problem, and says whether a rational run could serve it.</summary>
    public bool Begin(HermitianOperator a, ReadOnlySpan<Function> functions, in Job job)
    {
        origin = double.NegativeInfinity;
        foreach (Function function in functions)
        {
            origin = Math.Max(origin, function.Shape.Origin);
        }

        (this.a, f) = (a, functions[0]);
        b = job.Use is not null && a.Assembled() is var (matrix, shift) ? (matrix, shift - origin) : default;
        planner = new(job, b.Matrix);
        return job.Use is not null;
    }

    /// <summary>Factors the matrix for a caller who asked for the direct solver.</summary>
    public void Factor()
    {
        if (Options.Precision == Precision.Single)
        {
            throw new ArgumentException("The option Precision describes a Lanczos run, not the direct solver.");
        }

        planner.Next();
        if (MostFactors() == 0)
        {
            throw new InsufficientMemoryException(
                $"Several Cholesky factors of {Text.Megabytes(planner.Symbolic!.FactorBytes)} each do not fit the "
                + $"memory budget of {Text.Megabytes(Options.Memory)}. Use the Lanczos solver, or raise the budget.");
        }

        if (!TryFactor(out Breakdown breakdown))
        {
            throw breakdown.ToException(f.Shape.IsPole || f.Shape.Parameter > 0 ? null : f);
        }
    }

    /// <summary>Gives the planner these findings, and factors the matrix if that is the plan.</summary>
    public bool TryTakeOver(Findings found, int width)
    {
        if (!planner.After(found).IsDirect || MostFactors(width) == 0)
        {
            return false;
        }

        planner.Found = planner.Found with { IsIndefinite = !TryFactor(out _) };
        return !planner.Found.IsIndefinite;
    }

    /// <summary>The same for a run under way.</summary>
    public bool TryTakeOver(Factorizations lanczos, in ConvergenceWatch watch) =>
        TryTakeOver(planner.Found with { Convergence = watch.At(Condition(lanczos)) }, lanczos.Count);

    /// <summary>The same for a run that has ended short of its tolerance.</summary>
    public bool TryRescue(Factorizations lanczos) =>
        TryTakeOver(planner.Found with { FailedAt = lanczos.Steps }, lanczos.Count);

    /// <summary>A run on the factors, and what projects it.</summary>
    public (KrylovRun Run, IProjector Projector) Prepare(in MemoryPlan plan)
    {
        run.Factors = kept.Factors!;
        run.Prepare(a, plan);
        projector.Begin(origin);
        return (run, projector);
    }

    public void Release()
    {
        kept.Factors?.Dispose();
        kept = default;
        run.Release();
        projector.Release();
    }

    private double Condition(Factorizations lanczos)
    {
        double condition = 1;
        for (int c = 0; c < lanczos.Count; c++)
        {
            double reach = PowerBound.Reach(lanczos[c], f.Shape);
            condition = lanczos[c].IsInvariant
                ? condition
                : Math.Max(condition, reach / Inertia.Clearance(lanczos[c], origin, Rounding.Double * reach));
        }

        return condition;
    }

    /// <summary>The factors that fit the memory budget beside a deep basis, or 0 if they are too few.</summary>
    private int MostFactors(int width = 0)
    {
        const int FewestPoles = 4, MostPoles = 16, ComplexBasisBytes = 3 * RationalRun.UsualSteps * 2 * sizeof(double);
        (SymbolicCholesky symbolic, bool needsPoles) = (planner.Symbolic!, planner.Job.NeedsPoles);
        double basis = needsPoles && width > 0 ? (double)ComplexBasisBytes * (width + 2) * a.Size : 0;
        double spare = Options.Memory - symbolic.PeakBytes(FactorUse.Solves) - basis;
        int fitting = (int)Math.Clamp(spare / symbolic.FactorBytes, -1, MostPoles);
        return spare < 0 ? 0 : !needsPoles ? 1 : fitting < FewestPoles ? 0 : fitting;
    }

    private bool TryFactor(out Breakdown breakdown)
    {
        int most = MostFactors();
        breakdown = default;
        if (kept.Matrix == b.Matrix && kept.Shift == b.Shift && kept.Most == most
            && (kept.Factors is not null || Options.Solver != Solver.Direct))
        {
            return kept.Factors is not null;
        }

        kept.Factors?.Dispose();
        kept = default;
        var factors = ShiftedFactors.TryCreate(planner.Symbolic!, b, most, DirectRun.For(Options), out breakdown);
        kept = (factors, b.Matrix, b.Shift, most);
        return kept.Factors is not null;
    }
}
