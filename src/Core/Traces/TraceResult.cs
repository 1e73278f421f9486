using System.Numerics;
using Ritz.Direct;
using Ritz.Traces;

namespace Ritz;

/// <summary>
/// An estimate of tr f(A) or log det A. Every error here is a 95% half-width that includes truncation. A gradient has
/// its own accuracy, which is usually far lower than the value's: see <see cref="GradientRelativeError"/>.
/// </summary>
public sealed class TraceResult
{
    private readonly Scaled value;
    private readonly Complex[] derivatives;
    private readonly double[] derivativeErrors, gradient, imaginaryGradient, gradientErrors;
    private readonly bool overflows;

    internal TraceResult(Tally tally, TraceSampler sampler, int probes)
    {
        (bool isComplex, int directions, int parameters) = (sampler.Parts == 2, sampler.Directions, sampler.Parameters);
        value = new(new(tally.Mean(0), isComplex ? tally.Mean(1) : 0), tally.Error, tally.LogScale, isComplex);
        (Probes, Steps, Status, Bounded) = (probes, tally.Quality.Steps, tally.Status, tally.IsBounded);
        double[] along = Means(sampler.DirectionChannels), entries = Means(sampler.ParameterChannels);
        derivatives = [.. along[..directions].Select((x, d) => new Complex(x, isComplex ? along[directions + d] : 0))];
        (gradient, imaginaryGradient) = isComplex ? (entries[..parameters], entries[parameters..]) : (entries, []);
        (derivativeErrors, gradientErrors) = (Errors(sampler.DirectionChannels), Errors(sampler.ParameterChannels));
        GradientRelativeError = tally.GradientRelativeError;
        overflows = Require.IndexOfNonFinite(along) >= 0 || Require.IndexOfNonFinite(entries) >= 0;

        double[] Means(GradientChannels channels) => Unscaled(tally.Means(channels));

        double[] Errors(GradientChannels channels)
        {
            double[] errors = tally.Errors(channels);
            return Unscaled(isComplex ? [.. errors.Zip(errors[(errors.Length / 2)..], double.Hypot)] : errors);
        }

        double[] Unscaled(double[] numbers) =>
            tally.LogScale == 0 ? numbers : Array.ConvertAll(numbers, x => Scaled.Unscale(x, tally.LogScale));
    }

    internal TraceResult(ExactAnswer exact)
    {
        value = new(exact.Value, exact.Error, exact.LogScale, exact.IsComplex);
        (Solver, Status) = (Solver.Direct, exact.Status);
        (derivatives, derivativeErrors) = (exact.Derivatives, exact.DerivativeErrors);
        (gradient, imaginaryGradient, gradientErrors) = (exact.Entries, exact.ImaginaryEntries, exact.EntryErrors);
        GradientRelativeError = exact.GradientRelativeError;
        overflows = !Array.TrueForAll(derivatives, Complex.IsFinite) || Require.IndexOfNonFinite(gradient) >= 0;
    }

    /// <summary>The solver that was used. A direct one takes no probes or steps, and its errors are rounding.</summary>
    public Solver Solver { get; internal init; } = Solver.Lanczos;

    /// <inheritdoc cref="FormResult.Value"/>
    public double Value => value.Real;

    /// <summary>The value for a real or a complex f.</summary>
    public Complex ComplexValue => value.Value;

    /// <summary>Whether f is complex.</summary>
    public bool IsComplex => value.IsComplex;

    /// <summary>The log of the absolute value, which never overflows.</summary>
    public double LogValue => value.LogMagnitude;

    /// <summary>The absolute error of the value; infinite if there were too few probes or steps to tell.</summary>
    public double Error => value.Error;

    /// <summary><see cref="Error"/> over the absolute value.</summary>
    public double RelativeError => value.RelativeError;

    /// <summary>
    /// The probes that were computed, with those of deflation and of coarser colourings; or the unit vectors.
    /// </summary>
    public int Probes { get; internal init; }

    /// <summary>The most steps that a probe took.</summary>
    public int Steps { get; internal init; }

    /// <summary>Whether the value reached its tolerance, and the gradient any that was set for it.</summary>
    public Status Status { get; }

    /// <inheritdoc cref="FormResult.Converged"/>
    public bool Converged => Status == Status.Converged;

    /// <summary>The derivative along each of <see cref="TraceOptions.Directions"/>.</summary>
    /// <exception cref="OverflowException">The derivatives do not fit a double.</exception>
    public ReadOnlySpan<Complex> Derivatives => Checked(derivatives);

    /// <summary>The error of each derivative.</summary>
    public ReadOnlySpan<double> DerivativeErrors => derivativeErrors;

    /// <summary>
    /// The gradient of the real part with respect to the operator's parameters; empty unless it was asked for.
    /// </summary>
    /// <exception cref="OverflowException">The derivatives do not fit a double.</exception>
    public ReadOnlySpan<double> Gradient => Checked(gradient);

    /// <summary>The gradient of the imaginary part; empty unless f is complex too.</summary>
    public ReadOnlySpan<double> ImaginaryGradient => imaginaryGradient;

    /// <summary>The error of each entry of the gradient.</summary>
    public ReadOnlySpan<double> GradientErrors => gradientErrors;

    /// <summary>
    /// The error of the whole gradient over its size, in the Euclidean norm; or that of the derivatives, if it is
    /// larger. For a sparse matrix with a positive diagonal, entry (i, j) is first multiplied by √(A_ii·A_jj). It is 0
    /// if there is neither.
    /// </summary>
    public double GradientRelativeError { get; }

    /// <summary>
    /// Whether nothing was left to chance or presumed, so that the error is a bound plus an estimate of rounding.
    /// Otherwise it is a 95% half-width.
    /// </summary>
    public bool Bounded { get; internal init; } = true;

    private T[] Checked<T>(T[] values) => overflows ? throw Scaled.Overflow(value.LogScale) : values;
}
