namespace Ritz;

/// <summary>How f(A)·v turned out. For several functions, each figure is the worst among them.</summary>
public readonly struct ApplyResult
{
    internal ApplyResult(double error, double relativeError, int steps, Status status) => (Error, RelativeError, Steps, Status) = (error, relativeError, steps, status);

    /// <summary>An estimate of the Euclidean norm of the error; infinite if too few steps were taken to tell.</summary>
    public double Error { get; }

    /// <summary><see cref="Error"/> over the norm of the result.</summary>
    public double RelativeError { get; }

    /// <inheritdoc cref="FormResult.Steps"/>
    public int Steps { get; }

    /// <summary>Whether the vector reached the tolerance.</summary>
    public Status Status { get; }

    /// <inheritdoc cref="FormResult.Converged"/>
    public bool Converged => Status == Status.Converged;
}
