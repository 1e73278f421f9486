using System.Runtime.CompilerServices;
using Ritz.Kernels;

namespace Ritz.Traces;

/// <summary>
/// The answer so far: the probes' mean, plus the deflated part and the offset. Its numbers are in units of
/// exp(<see cref="LogScale"/>).
/// </summary>
internal sealed class Tally
{
    /// <summary>Roundings in adding the offset.</summary>
    private const double OffsetRoundings = 4;

    private readonly Sampler sampler;
    private readonly ProbeSums sums, dominant;
    private readonly double offset, sumsScale, dominantScale, sumsBias, dominantBias;
    private readonly GradientSpread[] gradients;

    public Tally(Sampler sampler, ProbeSums sums, ProbeSums deflated)
    {
        (this.sampler, this.sums, dominant) = (sampler, sums, sums.Design.Kind == ProbeKind.Unit ? new() : deflated);
        offset = sampler.Problem.Offset;
        LogScale = Math.Max(
            sums.Quality.LogScale, dominant.Count > 0 ? dominant.Quality.LogScale : double.NegativeInfinity);
        LogScale = offset != 0 || LogScale <= ProbeQuality.NoScale ? 0 : LogScale;
        sumsScale = Math.Exp(sums.Quality.LogScale - LogScale);
        dominantScale = dominant.Count > 0 ? Math.Exp(dominant.Quality.LogScale - LogScale) : 0;
        Quality = sums.Quality.InUnitsOf(LogScale).Plus(dominant.Quality.InUnitsOf(LogScale));

        (double squares, double variance) = (0, 0);
        for (int channel = 0; channel < sampler.JudgedChannels; channel++)
        {
            (squares, variance) = (squares + (Mean(channel) * Mean(channel)), variance + sums.Variance(channel));
        }

        Magnitude = Math.Sqrt(squares);
        Deviation = InUnits(Math.Sqrt(variance * sums.Count));

        // Unlike a value, a diagonal has no logarithm to keep what underflows.
        double lost = sampler.ChannelsAreLocal ? Scaled.UnderflowError(sampler.JudgedChannels, LogScale) : 0;
        Rounding = Quality.Rounding + (OffsetRoundings * Ritz.Rounding.Double * Math.Abs(offset))
            + Math.Min(lost, Magnitude);
        double absolute = Math.Exp(Math.Log(sampler.Options.AbsoluteTolerance) - LogScale);
        Allowed = sampler.LogAllowed is double log
            ? Math.Exp(log - LogScale)
            : Math.Max(sampler.Tolerance * Magnitude, absolute);
        Hidden = new(sampler, sums, LogScale);
        double spread = InUnits(sums.HalfWidth(0, sampler.JudgedChannels, sampler.ChannelsAreLocal));
        spread *= sums.Design.Kind == ProbeKind.Colored && dominant.Count > 0 ? Student.HiddenSkew(sums.Count) : 1;
        ValueSampling = sampler.ChannelsAreLocal ? new(spread) : Hidden.InValue(spread, Allowed - Bias);
        sumsBias = sums.Quality.GradientBias * sumsScale;
        dominantBias = dominant.Quality.GradientBias * dominantScale;
        gradients = [.. sampler.Gradients.Select(channels => new GradientSpread(sampler, this, channels))];
        if (GradientRelativeError <= sampler.Options.GradientGoal)
        {
            Complete();
        }
    }

    public Sampler Sampler => sampler;

    public ProbeSums Sums => sums;

    public HiddenTerms Hidden { get; }

    public double LogScale { get; }

    public ProbeQuality Quality { get; }

    /// <summary>The Euclidean norm of the judged channels.</summary>
    public double Magnitude { get; }

    /// <summary>The standard deviation of one independent probe.</summary>
    public double Deviation { get; }

    /// <summary>The 95% half-width from sampling.</summary>
    public SamplingError ValueSampling { get; }

    public double Sampling => ValueSampling.Total;

    public double Rounding { get; }

    /// <summary>The error from truncation and rounding, which more probes do not lessen.</summary>
    public double Bias =>
        Quality.Truncation + Rounding is double bias && !double.IsNaN(bias) ? bias : double.PositiveInfinity;

    public double Error => Sampling + Bias;

    /// <summary>The error that the tolerances allow.</summary>
    public double Allowed { get; }

    public double Shortfall => Scaled.Ratio(Error, Allowed);

    /// <summary>
    /// The relative error that sampling leaves in the gradient, or in the derivatives if theirs is larger.
    /// </summary>
    public SamplingError GradientSampling =>
        gradients.Select(gradient => gradient.Relative).DefaultIfEmpty().MaxBy(error => error.Total);

    public double GradientRelativeError => double.Hypot(GradientSampling.Total, Quality.GradientBias);

    public bool IsBounded => !sums.Design.IsSampled && !Quality.IsEstimated && double.IsFinite(Error);

    /// <summary>An exact zero, such as log det I, can reach no relative error and counts as it is.</summary>
    public Status ValueStatus => Error <= Allowed || (Magnitude == 0 && Sampling == 0 && !Quality.WasCut)
        ? Status.Converged
        : Reason(Sampling, Quality.Truncation, Rounding, Allowed);

    /// <summary>
    /// A gradient has to reach a tolerance that the caller set. Otherwise its probes only have to be deep enough.
    /// </summary>
    public Status GradientStatus
    {
        get
        {
            double goal = sampler.Options.GradientGoal, bias = Quality.GradientBias;
            if (sampler.Options.GradientTolerance is double tolerance && GradientRelativeError > tolerance)
            {
                return Reason(
                    GradientSampling.Total, Quality.WasCut ? bias : 0, Quality.WasCut ? 0 : bias, tolerance);
            }

            return Quality.WasCut && bias > Math.Min(goal, TraceOptions.DefaultGradientGoal)
                ? Status.StepLimit
                : Status.Converged;
        }
    }

    public Status Status => ValueStatus > GradientStatus ? ValueStatus : GradientStatus;

    [MethodImpl(Jit.Inline)]
    public double Mean(int channel) =>
        (sumsScale * sums.Means[channel])
        + (dominant.Count > 0 ? dominantScale * dominant.Means[channel] : 0)
        + (channel == 0 ? offset : 0);

    [MethodImpl(Jit.Loop)]
    public double[] Means(GradientChannels channels)
    {
        double[] means = GC.AllocateUninitializedArray<double>(channels.Count);
        for (int i = 0; i < means.Length; i++)
        {
            means[i] = Mean(channels.First + i);
        }

        return means;
    }

    /// <summary>The 95% half-width of one channel from sampling.</summary>
    public double HalfWidth(int channel) => InUnits(sums.HalfWidth(channel, 1, sampler.ChannelsAreLocal));

    /// <summary>The error of each derivative in a run of channels.</summary>
    public double[] Errors(GradientChannels channels) => channels.Count == 0
        ? []
        : Array.Find(gradients, gradient => gradient.Channels.First == channels.First)!.Errors();

    /// <summary>Does the costly part of finding a gradient's error, which a round that must go on can skip.</summary>
    public void Complete() => Array.ForEach(gradients, gradient => gradient.Complete());

    /// <summary>The variance of one channel's mean, by its spread, times the square of a scale.</summary>
    [MethodImpl(Jit.Inline)]
    public double Variance(int channel, double scale) =>
        scale * sumsScale * (scale * sumsScale * sums.Variance(channel));

    /// <summary>A derivative's truncation, if it is as large for its size as it is in the probes' gradients.</summary>
    [MethodImpl(Jit.Inline)]
    public double GradientTruncation(int channel) =>
        (sumsBias * sums.Typical(channel)) + (dominant.Count > 0 ? dominantBias * dominant.Typical(channel) : 0);

    /// <summary>The reason for missing a tolerance is the error that has to shrink.</summary>
    private Status Reason(double sampling, double truncation, double rounding, double allowed) =>
        rounding > allowed && rounding > truncation && rounding > sampling ? Status.RoundingLimit
        : Quality.WasCut && truncation > allowed / 2 ? Status.StepLimit
        : sampling > rounding || truncation > rounding || (sampling > 0 && rounding < allowed / 2) ? Status.ProbeLimit
        : Status.RoundingLimit;

    private double InUnits(double spread) => double.IsInfinity(spread) ? spread : sumsScale * spread;
}
