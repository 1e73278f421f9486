namespace Ritz;

/// <summary>
/// An estimate of f(A) at the stored entries of a pattern, in their order. The tolerance applies to their Euclidean
/// norm, so small entries may be far less accurate.
/// </summary>
public sealed class EntriesResult
{
    private readonly DiagonalResult entries;

    internal EntriesResult(DiagonalResult entries) => this.entries = entries;

    /// <inheritdoc cref="DiagonalResult.Values"/>
    public ReadOnlySpan<double> Values => entries.Values;

    /// <summary>Their imaginary parts; empty unless A or f is complex.</summary>
    public ReadOnlySpan<double> ImaginaryValues => entries.ImaginaryValues;

    /// <inheritdoc cref="DiagonalResult.Errors"/>
    public ReadOnlySpan<double> Errors => entries.Errors;

    /// <inheritdoc cref="DiagonalResult.Error"/>
    public double Error => entries.Error;

    /// <summary><see cref="Error"/> over the norm of the entries.</summary>
    public double RelativeError => entries.RelativeError;

    /// <inheritdoc cref="TraceResult.Solver"/>
    public Solver Solver => entries.Solver;

    /// <inheritdoc cref="TraceResult.Bounded"/>
    public bool Bounded => entries.Bounded;

    /// <inheritdoc cref="TraceResult.Probes"/>
    public int Probes => entries.Probes;

    /// <inheritdoc cref="TraceResult.Steps"/>
    public int Steps => entries.Steps;

    /// <summary>Whether the entries reached the tolerance.</summary>
    public Status Status => entries.Status;

    /// <inheritdoc cref="FormResult.Converged"/>
    public bool Converged => entries.Converged;
}
