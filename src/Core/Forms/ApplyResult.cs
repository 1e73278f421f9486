using Ritz.Krylov;

namespace Ritz;

/// <summary>How f(A)·v turned out. For several functions, each figure is the worst among them.</summary>
public readonly struct ApplyResult
{
    internal ApplyResult(double error, int steps, Verdict verdict) =>
        (Error, Steps, (Status, RelativeError, Bounded)) = (error, steps, verdict);

    /// <summary>The Euclidean norm of the error; infinite if the run cannot tell.</summary>
    public double Error { get; }

    /// <inheritdoc cref="FormResult.Bounded"/>
    public bool Bounded { get; }

    /// <summary><see cref="Error"/> over the norm of the result.</summary>
    public double RelativeError { get; }

    /// <inheritdoc cref="FormResult.Steps"/>
    public int Steps { get; }

    /// <summary>The solver that was used.</summary>
    public Solver Solver { get; internal init; } = Solver.Lanczos;

    /// <summary>Whether the vector reached the tolerance.</summary>
    public Status Status { get; }

    /// <inheritdoc cref="FormResult.Converged"/>
    public bool Converged => Status == Status.Converged;

    /// <summary>
    /// How a block turned out as a whole: the error is its Frobenius norm, and all else is the worst.
    /// </summary>
    public static ApplyResult Combine(ReadOnlySpan<ApplyResult> columns)
    {
        (double error, int steps, Verdict verdict, Solver solver) = (0, 0, Verdict.Exact, Solver.Lanczos);
        foreach (ApplyResult column in columns)
        {
            (error, steps) = (double.Hypot(error, column.Error), Math.Max(steps, column.Steps));
            verdict = verdict.And(new(column.Status, column.RelativeError, column.Bounded));
            solver = column.Solver == Solver.Direct ? Solver.Direct : solver;
        }

        return new(error, steps, verdict) { Solver = solver };
    }
}
