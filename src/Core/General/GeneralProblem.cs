using Ritz.Functions;
using Ritz.Krylov;
using Ritz.Operators;
using Ritz.Projection;

namespace Ritz.General;

/// <summary>What every run of one call shares, and how deep a run may go.</summary>
/// <param name="Operator">The operator, whose shift has moved into the formula.</param>
/// <param name="Formula">The function.</param>
/// <param name="IsComplex">Whether the operator or a vector is complex.</param>
/// <param name="Options">The caller's options.</param>
internal sealed record GeneralProblem(
    ILinearOperator Operator, MatrixFormula Formula, bool IsComplex, LanczosOptions Options)
{
    /// <summary>Up to this size a run may fill the whole space, which ends it however stiff the matrix is.</summary>
    private const int SmallSize = 1000;

    /// <summary>Filling a space of n rows takes about as long as time steps through a t·‖A‖ of n³ over this.</summary>
    private const double FillRatio = 1e4;

    /// <summary>The t·‖A‖ that a time step covers at least. The step limit applies to those too.</summary>
    private const double StepReach = 8;

    /// <summary>
    /// Beyond this depth, Gram-Schmidt and the small exponential cost more than dividing the time does.
    /// </summary>
    private const int DeepestExponential = 128;

    /// <summary>
    /// What the bases of an exponential may take unless there is a budget, and the depth that they get anyway.
    /// </summary>
    private const double ExponentialBytes = 1 << 30, UsefulDepth = 16;

    /// <summary>Vectors beside the bases: the next candidates, copies of u and v, and results.</summary>
    private const int OtherVectors = 7;

    /// <summary>With fewer steps than this, a time step would be too short to get anywhere.</summary>
    private const int LeastDepth = 8;

    public int Size => Operator.Size;

    public bool ResultIsComplex => IsComplex || Formula.Family == FormulaFamily.ExpI;

    /// <summary>Whether a run that is too short can be made up for by dividing the time.</summary>
    public bool DividesTime => Formula.Family == FormulaFamily.Exp && Options.Steps is null;

    /// <summary>The largest entry of t·A for exp of a stored matrix at no fixed depth, and otherwise 0.</summary>
    public double StoredExponent =>
        DividesTime && Operator is GeneralMatrix a ? Math.Abs(Formula.Parameter) * a.LargestEntry : 0;

    public double Tolerance => Target.Of(Options, 0).Wanted;

    /// <summary>For a form, the log of u's length, which the solvers leave out.</summary>
    public double LogUnit { get; init; }

    /// <summary>The H of a <see cref="RandomRun"/>, if the start vectors call for one. Inner runs share it.</summary>
    public Lazy<Matrix>? Sample { get; private init; }

    private double VectorBytes => (double)Size * (IsComplex ? 2 : 1) * sizeof(double);

    private double Budget => Options.Memory;

    /// <exception cref="ArgumentException">f has no meaning for a matrix that is not Hermitian.</exception>
    public static GeneralProblem Create(
        ILinearOperator a, double shift, Function f, bool isComplex, LanczosOptions options)
    {
        ArgumentNullException.ThrowIfNull(f);
        Check(options);
        MatrixFormula formula = f.Formula ?? throw new ArgumentException(
            $"{f} is only defined for Hermitian matrices. Use exp, expi, cos, sin, log, inv, sqrt, invsqrt or pow.",
            nameof(f));
        return new(a, formula with { Shift = formula.Shift + shift }, isComplex || a.IsComplex, options);
    }

    public static void Check(LanczosOptions options)
    {
        options.Validate();
        options.CancellationToken.ThrowIfCancellationRequested();
        if (options.Solver == Solver.Direct)
        {
            throw new ArgumentException(
                "There is no direct solver for a general matrix, or for a forward derivative.", nameof(options));
        }
    }

    /// <summary>The problem for a start vector. Near a cut, an <see cref="IResolvent"/> looks instead.</summary>
    public GeneralProblem From(InputVector start) =>
        Formula is { Family: FormulaFamily.Log } or { Family: FormulaFamily.Power, Parameter: <= 1 }
        || RandomRun.TouchesEveryRow(start)
            ? this
            : this with { Sample = new(() => RandomRun.Hessenberg(this)) };

    /// <summary>How an estimate stands against the tolerance.</summary>
    /// <param name="error">The error of an answer's mantissa.</param>
    /// <param name="magnitude">The size of that mantissa.</param>
    /// <param name="exhausted">Whether only rounding is left in the error.</param>
    /// <param name="exponent">The answer's power of two; null for a gradient, which has no absolute tolerance.</param>
    public Verdict Judge(double error, double magnitude, bool exhausted, double? exponent)
    {
        Target target = exponent is double power
            ? Target.Of(Options, LogUnit + (power * Math.Log(2)))
            : Target.Of(Options, 0).Relative;
        var measure = new Measure(magnitude, exhausted ? error : 0, 0);
        Verdict verdict = target.Judge(measure, new(Math.Log(exhausted ? 0 : error), IsBound: false), isFinal: false);
        return exhausted && verdict.WantsSteps ? verdict with { Status = Status.RoundingLimit } : verdict;
    }

    /// <summary>The depth for each of so many runs.</summary>
    /// <exception cref="InsufficientMemoryException">Not even a short run fits the budget.</exception>
    public int Depth(int runs)
    {
        double wanted = Math.Min(Options.StepLimit, Size);
        double room = Math.Floor(((Budget / VectorBytes) - OtherVectors) / runs);
        RequireRoom(runs * (Options.Steps is null ? Math.Min(wanted, LeastDepth) : wanted));
        if (DividesTime && Size > SmallSize)
        {
            double affordable = Math.Max(UsefulDepth, (Options.MemoryBudget ?? ExponentialBytes) / VectorBytes / runs);
            wanted = Math.Min(wanted, Math.Min(DeepestExponential, affordable));
        }

        return (int)Math.Min(wanted, room);
    }

    /// <summary>The depth, up to the wanted one, that fits beside so many vectors.</summary>
    public int DepthBeside(int vectors, int wanted) => (int)Math.Clamp(
        (Budget / VectorBytes) - OtherVectors - vectors, 1, Math.Min(wanted, Math.Min(Options.MaxSteps, Size)));

    /// <summary>Whether a run that could go on to fill a small space had better give way to time steps.</summary>
    public bool PrefersTimeSteps(int steps, double norm) =>
        DividesTime && Size <= SmallSize && steps >= DeepestExponential
        && Math.Abs(Formula.Parameter) * norm < Math.Min(Math.Pow(Size, 3) / FillRatio, StepReach * Options.MaxSteps);

    /// <summary>Whether a run missed its tolerance at a depth below the one that the caller allowed.</summary>
    public bool WasCutShort(Verdict verdict, int steps) => verdict.WantsSteps && IsShort(steps);

    public bool IsShort(int steps) => steps < Math.Min(Options.StepLimit, Size);

    public void RequireRoom(double vectors)
    {
        double bytes = (vectors + OtherVectors) * VectorBytes;
        if (bytes > Budget)
        {
            throw new InsufficientMemoryException(
                $"The run needs at least {Text.Megabytes(bytes)}, over the memory budget of {Text.Megabytes(Budget)}. "
                + "Arnoldi stores its whole basis. Raise the budget, or loosen the tolerance.");
        }
    }

    /// <summary>Refuses an exponent so large that rounding alone moves it by more than 1.</summary>
    public void RequireResolvable(double norm)
    {
        double exponent = Math.Abs(Formula.Parameter) * (norm + Math.Abs(Formula.Shift));
        if (Formula.Family is not (FormulaFamily.Log or FormulaFamily.Power) && !(exponent * Rounding.Double < 1))
        {
            throw new ArgumentException(
                $"The norm of t·A is at least {Text.Of(exponent, "G3")}, so rounding would leave no correct digit. "
                + "Use a shorter time.");
        }
    }

    /// <summary>The same problem for an inner run, which has to be more accurate than the whole.</summary>
    public GeneralProblem To(double tolerance) =>
        this with { Options = Options with { Tolerance = tolerance, AbsoluteTolerance = 0 } };
}
