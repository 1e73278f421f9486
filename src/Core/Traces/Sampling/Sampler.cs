using System.Runtime.CompilerServices;
using Ritz.Kernels;

namespace Ritz.Traces;

/// <summary>
/// Turns probes into samples: arrays of real channels whose mean is the answer. The first <see cref="JudgedChannels"/>
/// are those that the tolerance applies to.
/// </summary>
internal abstract class Sampler(TraceProblem problem, TraceOptions options)
{
    /// <summary>
    /// A sample beyond this size, or below its inverse, moves its size into the log scale, since powers of it are
    /// summed.
    /// </summary>
    protected const double Extreme = 1e60;

    private readonly Growable<double> firstOfPair = new();
    private ProbeQuality? firstQuality;

    public TraceProblem Problem => problem;

    public TraceOptions Options => options;

    public ProbeBatch Batch => field ??= new(problem, options);

    public abstract int JudgedChannels { get; }

    public abstract double Tolerance { get; }

    /// <summary>The runs of channels that are derivatives, each of which is judged by its norm.</summary>
    public virtual IEnumerable<GradientChannels> Gradients => [];

    /// <summary>
    /// Whether a channel hears from the probes of one colour only, and so needs more of them for its error bar.
    /// </summary>
    public virtual bool ChannelsAreLocal => false;

    /// <summary>
    /// Whether a coloured pair is the two parts of one probe c + i·s with random phases. An entry hears from few rows,
    /// whose signs may agree in every probe. But c∘F·s − s∘F·c varies as the estimate does, and is seldom near 0.
    /// </summary>
    public bool UsesPhases => ChannelsAreLocal && options.Distribution == ProbeDistribution.Rademacher;

    /// <summary>What multiplies f(A) in the trace.</summary>
    public Direction Observable { get; init; } = Direction.Identity;

    /// <summary>The log of the error that is allowed, where that does not follow from the answer's own size.</summary>
    public double? LogAllowed { get; init; }

    public ColorEvidence Evidence { get => field ??= new(); init; }

    /// <summary>What was deflated, if anything.</summary>
    public Deflated? Deflated { get; set; }

    /// <summary>
    /// The part of the tolerance left to truncation. Sampling needs most of it, unless the probes are coloured.
    /// </summary>
    public static double TruncationShare(ProbeKind kind) =>
        kind switch { ProbeKind.Random => 0.1, ProbeKind.Dominant => 0.02, _ => 0.25 };

    /// <summary>Moves an extreme size of some samples into the scale of their errors.</summary>
    public static ProbeQuality Moderate(Span<double> samples, ProbeQuality quality)
    {
        double size = Vectors.MaxMagnitude<double>(samples);
        if (IsExtreme(size))
        {
            Vectors.Copy<double, double>(1 / size, samples, 1, samples, 1, samples.Length);
            return quality.InUnitsOf(quality.LogScale + Math.Log(size));
        }

        return size == 0 ? quality.WithoutScaleIfExact() : quality;
    }

    public Coloring? ColoringFor(ProbeDesign design) =>
        design.Kind == ProbeKind.Colored ? Coloring.Of(problem.Pattern!, design.Terms, options) : null;

    public abstract ProbeOutput OutputFor(ProbeKind kind);

    /// <summary>
    /// Whether batches may run on several threads at once, so that no code of the caller's is involved.
    /// </summary>
    public virtual bool RunsSideBySide(ProbeDesign design) => OutputFor(design.Kind) == ProbeOutput.Value;

    /// <summary>A sampler of the same problem for another thread.</summary>
    public abstract Sampler Copy(TraceOptions options);

    /// <summary>Runs one batch and adds a sample for each of its columns.</summary>
    /// <param name="probes">The probes as drawn.</param>
    /// <param name="starts">The same after deflation.</param>
    /// <param name="batch">Which probes they are.</param>
    /// <param name="sums">Receives the samples.</param>
    public abstract void Sample(
        ReadOnlySpan<double> probes, ReadOnlySpan<double> starts, ProbeRange batch, ProbeSums sums);

    /// <summary>Is told of each range before its batches run.</summary>
    public virtual void Prepare(ProbeRange range, ProbeSource source)
    {
    }

    /// <summary>The plain trace of each real function, from a few random probes.</summary>
    public virtual Tally[] TryTraces(TraceOptions options, int probes)
    {
        if (problem.F.IsComplex)
        {
            return [];
        }

        var trial = new TraceSampler(problem, options, gradient: false);
        var source = new ProbeSource(trial);
        var tally = new Tally(trial, source.Sample(new(0, probes)), new());
        source.Release();
        trial.Release();
        return [tally];
    }

    public virtual void Release() => Batch.Release();

    /// <summary>
    /// What one probe must reach, when an error of 1 in each would make one of <paramref name="terms"/> in the answer.
    /// </summary>
    protected ProbeTarget TargetFor(ProbeRange batch, double terms)
    {
        ProbeKind kind = batch.Design.Kind;
        if (kind == ProbeKind.Unit && batch.LogAllowed is null)
        {
            // A matrix too small to have had other probes first is cheap enough to solve to rounding.
            return new(OutputFor(kind), Rounding.Double) { IsStrict = true };
        }

        double share = TruncationShare(kind), logAllowed = batch.LogAllowed ?? Math.Log(Options.AbsoluteTolerance);
        return new(
            OutputFor(kind), batch.LogAllowed is null ? share * Tolerance : 0, logAllowed + Math.Log(share / terms))
        {
            Offset = Problem.Offset / batch.Design.Weight,
            Lowest = batch.Design.IsSampled ? Deflated?.Lowest : null,
            IsStrict = kind == ProbeKind.Unit,
            IsSingle = batch.Design.IsSingle,
        };
    }

    protected static bool IsExtreme(double size) => size is > Extreme or (> 0 and < 1 / Extreme);

    /// <summary>Adds a sample, which is spoilt. A coloured one waits for the other of its pair.</summary>
    protected void Add(ProbeSums sums, Span<double> sample, ProbeQuality quality, ProbeRange probe)
    {
        quality = Moderate(sample, quality);
        if (probe.Design.Kind != ProbeKind.Colored)
        {
            sums.Add(new(1, quality, probe.Design), sample, [], []);
        }
        else if ((probe.First - probe.Design.Spent) % 2 == 0)
        {
            sample.CopyTo(firstOfPair.Resize(sample.Length));
            firstQuality = quality;
        }
        else
        {
            AddPair(sums, sample, quality, probe.Design);
        }
    }

    [MethodImpl(Jit.Loop)]
    private void AddPair(ProbeSums sums, Span<double> second, ProbeQuality secondQuality, ProbeDesign design)
    {
        ProbeQuality quality = firstQuality!.Value.Mixed(secondQuality, 0.5);
        double firstScale = Math.Exp(firstQuality.Value.LogScale - quality.LogScale) / 2;
        double secondScale = Math.Exp(secondQuality.LogScale - quality.LogScale) / 2;
        Span<double> first = firstOfPair.Span;
        using Temporary fourths = new(first.Length);
        for (int i = 0; i < first.Length; i++)
        {
            (double x, double y) = (firstScale * first[i], secondScale * second[i]);
            (first[i], second[i]) = (x + y, (x - y) * (x - y));
            fourths.Span[i] = second[i] * second[i];
        }

        sums.Add(new(2, quality, design), first, second, fourths.Span);
    }
}

/// <summary>A run of channels that are derivatives.</summary>
/// <param name="First">The first channel.</param>
/// <param name="Count">Their number.</param>
/// <param name="Scales">What each is multiplied by in the norm, repeated as needed; or null for 1.</param>
/// <param name="Along">The direction of each, repeated as needed; or none, if they are not known.</param>
internal readonly record struct GradientChannels(int First, int Count, double[]? Scales, Direction[] Along);
