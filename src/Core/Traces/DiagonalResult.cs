using Ritz.Direct;
using Ritz.Traces;

namespace Ritz;

/// <summary>
/// An estimate of the diagonal of f(A). The tolerance applies to its Euclidean norm, so small entries may be far less
/// accurate.
/// </summary>
public sealed class DiagonalResult
{
    private readonly double[] values, errors;

    internal DiagonalResult(Tally tally, EntrySampler sampler, int probes)
    {
        (int size, bool isComplex) = (sampler.Entries, sampler.IsComplex);
        values = [.. Enumerable.Range(0, isComplex ? 2 * size : size).Select(tally.Mean)];
        Scaled.Unscale(values, tally.LogScale);

        // Truncation is only known as a norm, and any one entry could hold all of it.
        errors = new double[size];
        double least = tally.Hidden.InEntry(tally.Sampling / Math.Sqrt(size));
        for (int i = 0; i < size; i++)
        {
            double sampling = double.Hypot(tally.HalfWidth(i), isComplex ? tally.HalfWidth(size + i) : 0);
            errors[i] = Scaled.Unscale(Math.Max(sampling, least) + tally.Bias, tally.LogScale);
        }

        (Error, RelativeError) =
            (Scaled.Unscale(tally.Error, tally.LogScale), Scaled.Ratio(tally.Error, tally.Magnitude));
        (Probes, Steps, Status, Bounded) = (probes, tally.Quality.Steps, tally.Status, tally.IsBounded);
    }

    internal DiagonalResult(ExactAnswer exact)
    {
        (values, errors) = ([.. exact.Entries, .. exact.ImaginaryEntries], exact.EntryErrors);
        Error = Scaled.Unscale(exact.Error, exact.LogScale);
        RelativeError = Scaled.Ratio(exact.Error, exact.Value.Magnitude);
        (Solver, Status) = (Solver.Direct, exact.Status);
    }

    /// <inheritdoc cref="TraceResult.Solver"/>
    public Solver Solver { get; } = Solver.Lanczos;

    /// <summary>The real parts of the entries.</summary>
    public ReadOnlySpan<double> Values => values.AsSpan(0, errors.Length);

    /// <summary>Their imaginary parts; empty unless f is complex.</summary>
    public ReadOnlySpan<double> ImaginaryValues => values.AsSpan(errors.Length);

    /// <summary>The 95% half-width of each entry, with truncation.</summary>
    public ReadOnlySpan<double> Errors => errors;

    /// <summary>The same for the Euclidean norm of the error.</summary>
    public double Error { get; }

    /// <summary><see cref="Error"/> over the norm of the diagonal.</summary>
    public double RelativeError { get; }

    /// <inheritdoc cref="TraceResult.Bounded"/>
    public bool Bounded { get; } = true;

    /// <inheritdoc cref="TraceResult.Probes"/>
    public int Probes { get; }

    /// <inheritdoc cref="TraceResult.Steps"/>
    public int Steps { get; }

    /// <summary>Whether the diagonal reached the tolerance.</summary>
    public Status Status { get; }

    /// <inheritdoc cref="FormResult.Converged"/>
    public bool Converged => Status == Status.Converged;
}
