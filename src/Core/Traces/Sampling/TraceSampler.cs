using System.Numerics;
using Ritz.Factors;
using Ritz.Forms;
using Ritz.Kernels;
using Ritz.Krylov;

namespace Ritz.Traces;

/// <summary>
/// Samples z*·f(A)·z and its derivatives. The channels are the value, the derivative along each direction, and the
/// gradient's entries; each of the three has its real parts, followed by its imaginary parts when f is complex.
/// </summary>
internal sealed class TraceSampler(TraceProblem problem, TraceOptions options, bool gradient)
    : Sampler(problem, options)
{
    /// <summary>
    /// Up to this many parameters, the probes of a batch are contracted in one call, so that the operator can share
    /// work.
    /// </summary>
    private const int FewParameters = 4096;

    /// <summary>
    /// A probe's gradient may be off by this share of the error that is aimed for, or that sampling leaves.
    /// </summary>
    private const double GradientShare = 0.4;

    /// <summary>
    /// A derivative along a direction is as deep as the value needs, within the slack of a gradient's bound.
    /// </summary>
    private const double BoundSlack = 4;

    private readonly List<ThinFactors> factorSets = [];
    private Direction[]? directions, terms;

    public int Parts => Problem.F.IsComplex ? 2 : 1;

    public int Directions => Options.Directions.Count;

    public int Parameters => gradient ? Problem.Original.ParameterCount : 0;

    public override int JudgedChannels => Parts;

    public override double Tolerance => Options.Tolerance ?? TraceOptions.DefaultTolerance;

    public GradientChannels DirectionChannels =>
        new(Parts, Parts * Directions, null, directions ??= Describe(Options.Directions));

    public GradientChannels ParameterChannels => new(
        Parts * (1 + Directions),
        Parts * Parameters,
        gradient ? Problem.EntryScales : null,
        terms ??= Describe(gradient && Problem.Original.Unshifted.Inner is LinearCombination sum ? sum.Terms : []));

    public override IEnumerable<GradientChannels> Gradients =>
        ((GradientChannels[])[DirectionChannels, ParameterChannels]).Where(channels => channels.Count > 0);

    public override ProbeOutput OutputFor(ProbeKind kind) =>
        Directions + Parameters > 0 ? ProbeOutput.Gradient : ProbeOutput.Value;

    public override bool RunsSideBySide(ProbeDesign design) =>
        Directions == 0 && (Parameters == 0 || Problem.Pattern is not null);

    public override Sampler Copy(TraceOptions options) => new TraceSampler(Problem, options, gradient);

    public override void Sample(
        ReadOnlySpan<double> probes, ReadOnlySpan<double> starts, ProbeRange batch, ProbeSums sums)
    {
        Batch.Solve(starts, TargetFor(batch));
        if (!TryAddPairsAtOnce(batch, sums))
        {
            AddOneByOne(batch, sums);
        }
    }

    public override void Release()
    {
        base.Release();
        factorSets.ForEach(set => set.Release());
    }

    private static bool IsModerate(double x) => Math.Abs(Math.Log(x)) < Math.Log(Extreme) / 4;

    private Direction[] Describe(IReadOnlyList<HermitianOperator> all) =>
        [.. all.Select(direction => Direction.Of(direction, Problem, Options))];

    private ProbeTarget TargetFor(ProbeRange batch)
    {
        ProbeTarget target = TargetFor(batch, batch.Design.Weight);
        if (batch.Design.Kind == ProbeKind.Unit && batch.LogAllowed is null)
        {
            return target;
        }

        bool isLocal = Directions == 0 && Problem.Pattern is not null && batch.Design.IsSampled;
        double allowed = GradientShare * Math.Min(
            Options.GradientGoal, batch.GradientSampling ?? double.PositiveInfinity);
        allowed = isLocal && double.IsFinite(allowed) ? allowed : Math.Min(allowed, BoundSlack * Tolerance);
        return target with { Gradient = Math.Min(allowed, GradientShare), GradientIsLocal = isLocal };
    }

    private double Weight(int column, ProbeRange batch) =>
        batch.Design.Weight * Batch.Run[column].StartNorm * Batch.Run[column].StartNorm;

    /// <summary>
    /// The usual case, a real sparse matrix's own entries, takes one pass for a whole batch of coloured pairs.
    /// </summary>
    private bool TryAddPairsAtOnce(ProbeRange batch, ProbeSums sums)
    {
        bool isUsual = gradient && Directions == 0 && Parts == 1 && batch.Design.Grain == 2 && batch.Count % 2 == 0;
        if (!isUsual || Problem.Original.Unshifted.Inner is not SparseMatrix { IsComplex: false } matrix
            || Problem.Factor is not (null or DiagonalFactor))
        {
            return false;
        }

        ProbeQuality[] qualities =
            [.. Enumerable.Range(0, batch.Count).Select(c => Batch.Quality(c, Weight(c, batch)))];
        ProbeQuality all = ProbeQuality.Mean(qualities);
        (double least, double most) = Problem.Factor?.Limits ?? new(1, 1);
        if (!IsModerate(Math.Sqrt(least)) || !IsModerate(Math.Sqrt(most)) || !IsModerate(all.GradientSize))
        {
            return false;
        }

        double[] weights =
            [.. qualities.Select((quality, c) => Weight(c, batch) * Math.Exp(quality.LogScale - all.LogScale))];
        int rank = Chunking.Count(LargestRank(), Simd<double>.Count) * Simd<double>.Count, channels = 1 + Parameters;
        ThinFactors set = MakeFactors(batch.Count, rank, weights)[0];
        using Temporary storage = new(3 * channels);
        var moments = new PairMoments(
            storage.Span[..channels], storage.Span.Slice(channels, channels), storage.Span[(2 * channels)..]);
        moments.Set(0, [.. weights.Select((weight, c) => weight * Batch[c].Value.Value.Real)]);
        ReadOnlySpan<double> rowScales = Problem.Factor is DiagonalFactor scaling ? scaling.Scales : [];
        PairedContraction.Run(
            matrix.Pattern, set.Left.Span, set.Weights, rank, rowScales, moments.From(1), Options.Threads);
        sums.Add(new(batch.Count, all, batch.Design), moments.Means, moments.Squares, moments.Fourths);
        return true;
    }

    private void AddOneByOne(ProbeRange batch, ProbeSums sums)
    {
        int together = Parameters <= FewParameters ? batch.Count : 1;
        bool derivatives = Directions + Parameters > 0;
        double[] weights = [.. Enumerable.Range(0, batch.Count).Select(c => Weight(c, batch))];
        Span<ThinFactors> sets = derivatives ? MakeFactors(together, LargestRank(), weights) : [];
        Span<Complex> along = new Complex[Directions * together];
        using Temporary sample = new(
            Parts * (1 + Directions + Parameters)), gradients = new(Parts * together * Parameters);
        for (int c = 0; c < batch.Count; c++)
        {
            if (derivatives && c % together == 0)
            {
                Contract(sets[c / together], together, along, gradients.Span);
            }

            Complex value = weights[c] * Batch[c].Value.Value;
            for (int part = 0; part < Parts; part++)
            {
                sample.Span[part] = part == 0 ? value.Real : value.Imaginary;
                for (int d = 0; d < Directions; d++)
                {
                    Complex derivative = along[(d * together) + (c % together)];
                    sample.Span[Parts + (part * Directions) + d] = part == 0 ? derivative.Real : derivative.Imaginary;
                }

                Span<double> own = gradients.Span.Slice(((part * together) + (c % together)) * Parameters, Parameters);
                own.CopyTo(sample.Span[((Parts * (1 + Directions)) + (part * Parameters))..]);
            }

            Add(sums, sample.Span, Batch.Quality(c, weights[c]), batch.Slice(c, 1));
        }
    }

    private int LargestRank() => Enumerable.Range(0, Batch.Run.Width).Max(c => Batch[c].Gradient.Factors.Rank);

    /// <summary>
    /// The probes' factors, side by side in sets of <paramref name="together"/>, all padded to one rank.
    /// </summary>
    private Span<ThinFactors> MakeFactors(int together, int rank, double[] weights)
    {
        (LanczosRun run, bool isComplex) = (Batch.Run, Problem.F.IsComplex);
        Span<ThinFactors> sets = factorSets.AtLeast(run.Width / together);
        for (int c = 0; c < run.Width; c++)
        {
            ThinFactors set = sets[c / together];
            if (c % together == 0)
            {
                set.Declare(Batch.Combiner, run, together * rank, !isComplex, !Problem.Original.IsComplex, isComplex);
            }

            set.Add(Batch.Combiner, Batch[c].Gradient.Factors, c, c, weights[c], c % together * rank, rank);
        }

        run.Combine(Batch.Combiner);
        return sets;
    }

    private void Contract(ThinFactors set, int together, Span<Complex> along, Span<double> gradients)
    {
        if (Problem.Factor is not null)
        {
            set.Transform(Problem.Factor);
        }

        for (int d = 0; d < Directions; d++)
        {
            set.Along(Options.Directions[d], along.Slice(d * together, together));
        }

        for (int part = 0; part < Parts && Parameters > 0; part++)
        {
            Span<double> own = gradients.Slice(part * together * Parameters, together * Parameters);
            set.Contract(Problem.Original, own, imaginary: part == 1);
        }
    }
}
