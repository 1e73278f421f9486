using Ritz.Direct;
using Ritz.Planning;

namespace Ritz.Solvers;

/// <summary>One call for a log determinant, a trace or a diagonal.</summary>
internal sealed record TraceTask(
    Question Question, HermitianOperator A, Function F, bool Gradient, TraceOptions Options)
{
    /// <summary>
    /// By default a log determinant has converged once the determinant itself has this relative error.
    /// </summary>
    private const double DeterminantTolerance = 1e-6;

    /// <summary>Whether it is planned for a whole family, which no factor serves.</summary>
    public bool IsMember { get; init; }

    /// <summary>Whether there is an observable or a pattern.</summary>
    public bool Observed { get; init; }

    public bool IsDiagonal => Question == Question.Diagonal;

    public bool HasDerivatives => Gradient || Options.Directions.Count > 0;

    /// <summary>Whether it needs more of the matrix than its eigenvalues.</summary>
    public bool NeedsEntries => IsDiagonal || HasDerivatives || Observed;

    public double Tolerance =>
        Options.Tolerance ?? (IsDiagonal ? TraceOptions.DefaultDiagonalTolerance : TraceOptions.DefaultTolerance);

    /// <summary>Whether f is the logarithm, perhaps shifted.</summary>
    public bool IsLog => F.Shape with { Origin = 0 } == Function.Log.Shape;

    /// <summary>Whether f is the inverse, perhaps shifted.</summary>
    public bool IsInverse => F.Shape with { Origin = 0 } == Function.Inverse.Shape;

    /// <inheritdoc cref="Job.Use"/>
    public FactorUse? Use => IsMember ? null
        : IsLog && !IsDiagonal ? HasDerivatives ? FactorUse.Inverse : FactorUse.LogDet
        : IsInverse && !HasDerivatives ? FactorUse.Inverse
        : null;

    /// <summary>The terms, if the gradient is the derivative along each of them.</summary>
    public IReadOnlyList<HermitianOperator> Terms =>
        Gradient && A.Unshifted.Inner is LinearCombination combination ? combination.Terms : [];

    /// <inheritdoc cref="Job.MaySketch"/>
    public bool MaySketch => Question == Question.LogDet
        && Options is { Solver: Solver.Auto, Steps: null, Probes: null, Deflation: null }
        && Options.Preconditioner == Preconditioner.Jacobi
        && Operand.Of(A).Storage == Storage.Products;

    /// <summary>What the planner needs to know.</summary>
    /// <param name="sparse">The matrix that a sparse factorisation would take, if one serves.</param>
    public Job Describe(SparseMatrix? sparse) => new(Question, Operand.Of(A), Options)
    {
        Use = Use,
        Factored = sparse is null ? null : Operand.Of(sparse),
        HasDerivatives = HasDerivatives || (Observed && !IsDiagonal),
        Tolerance = Tolerance,
        MaxProbes = Options.MaxProbes,
        GradientProbes = Gradient ? TraceOptions.DefaultGradientProbes : 0,
        Rows = Question == Question.LogDet ? RowSample.Of(A) : null,
        MaySketch = MaySketch,
    };

    /// <summary>How a direct solver runs the part of the work from one share of the whole to another.</summary>
    public DirectRun Run(double from = 0, double to = 1) => DirectRun.For(Options, from, to);

    /// <summary>The answer with its status.</summary>
    public ExactAnswer Judge(ExactAnswer answer)
    {
        double absolute = Question == Question.LogDet && Options.Tolerance is null ? DeterminantTolerance : 0;
        bool converged = answer.Error <= Tolerance * answer.Value.Magnitude
            || Scaled.Unscale(answer.Error, answer.LogScale) <= Math.Max(absolute, Options.AbsoluteTolerance);
        converged &= !(answer.GradientRelativeError > Options.GradientTolerance);
        return answer with { Status = converged ? Status.Converged : Status.RoundingLimit };
    }
}
