using System.Numerics;

namespace Ritz;

/// <summary>The form φ = u*·f(A)·v. Disposing of it frees its gradient's memory at once, which is optional.</summary>
public readonly struct FormResult : IDisposable
{
    private readonly Scaled value;
    private readonly Sensitivity? sensitivity;

    internal FormResult(Scaled value, int steps, Status status, Sensitivity? sensitivity) =>
        (this.value, Steps, Status, this.sensitivity) = (value, steps, status, sensitivity);

    /// <summary>The value; infinite if it overflows, when <see cref="LogValue"/> still holds it.</summary>
    /// <exception cref="InvalidOperationException">The form is complex.</exception>
    public double Value => value.Real;

    /// <summary>The value of a real or a complex form.</summary>
    public Complex ComplexValue => value.Value;

    /// <summary>Whether the form is complex: f is, or the data are and v is given.</summary>
    public bool IsComplex => value.IsComplex;

    /// <summary>log |φ|, which never overflows.</summary>
    public double LogValue => value.LogMagnitude;

    /// <summary>An estimate of the absolute error of the value, from truncation and rounding; infinite if too few steps were taken to tell.</summary>
    public double Error => value.Error;

    /// <summary><see cref="Error"/> over |φ|.</summary>
    public double RelativeError => value.RelativeError;

    /// <summary>The Lanczos steps taken.</summary>
    public int Steps { get; }

    /// <summary>Whether the value, and any gradient, reached the tolerance.</summary>
    public Status Status { get; }

    /// <summary>Whether <see cref="Status"/> is <see cref="Status.Converged"/>.</summary>
    public bool Converged => Status == Status.Converged;

    /// <summary>The gradient.</summary>
    /// <exception cref="InvalidOperationException">No gradient was asked for.</exception>
    public Sensitivity Sensitivity => sensitivity ?? throw new InvalidOperationException("This form was computed without its gradient.");

    /// <inheritdoc/>
    public void Dispose() => sensitivity?.ReleaseUnlessLent();
}
