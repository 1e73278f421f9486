using System.Numerics;
using System.Runtime.CompilerServices;
using Ritz.Kernels;
using Ritz.Krylov;

namespace Ritz.Traces;

/// <summary>
/// Samples (f(A)·z)_i·conj(z_j), whose mean is entry (i, j) of f(A) (Bekas, Kokiopoulou and Saad), on the diagonal or
/// on a pattern. The channels are the real parts, followed by the imaginary parts where there are any.
/// </summary>
internal sealed class EntrySampler(TraceProblem problem, TraceOptions options, SparseMatrix? pattern = null)
    : Sampler(problem, options)
{
    public int Entries => pattern?.Pattern.Entries ?? Problem.Size;

    public bool IsComplex => Problem.F.IsComplex || (pattern is not null && Problem.Original.IsComplex);

    public override int JudgedChannels => Entries * (IsComplex ? 2 : 1);

    public override double Tolerance => Options.Tolerance ?? TraceOptions.DefaultDiagonalTolerance;

    public override bool ChannelsAreLocal => true;

    /// <summary>Whether f(A) is Hermitian or symmetric, so that a probe gives each entry twice.</summary>
    private bool IsMirrored => !(Problem.F.IsComplex && Problem.Original.IsComplex);

    /// <summary>A unit vector gives one entry as a quadratic form, which needs no basis and half the steps.</summary>
    public override ProbeOutput OutputFor(ProbeKind kind) =>
        kind == ProbeKind.Unit && pattern is null ? ProbeOutput.Value : ProbeOutput.Vector;

    public override bool RunsSideBySide(ProbeDesign design) => true;

    public override Sampler Copy(TraceOptions options) => new EntrySampler(Problem, options, pattern);

    /// <summary>What a probe's error is multiplied by in the norm, where errors add as squares.</summary>
    public static double Terms(ProbeDesign design) =>
        design.Kind == ProbeKind.Dominant ? design.Weight : Math.Sqrt(design.Weight);

    public override void Sample(
        ReadOnlySpan<double> probes, ReadOnlySpan<double> starts, ProbeRange batch, ProbeSums sums)
    {
        double terms = Terms(batch.Design);
        Batch.Solve(starts, TargetFor(batch, terms));
        ProbeQuality[] qualities =
            [.. Enumerable.Range(0, batch.Count).Select(c => Batch.Quality(c, terms * Batch.Run[c].StartNorm))];
        if (OutputFor(batch.Design.Kind) == ProbeOutput.Vector)
        {
            Add(probes, Batch.Products(), qualities, batch, sums);
            return;
        }

        using Temporary sample = new(JudgedChannels);
        for (int c = 0; c < batch.Count; c++)
        {
            sample.Span.Clear();
            Accumulate(sample.Span, batch.First + c, batch.Design.Weight * Batch[c].Value.Value);
            Add(sums, sample.Span, qualities[c], batch.Slice(c, 1));
        }
    }

    /// <summary>Adds a batch from its block of f(A)·z, whose columns each have their own scale.</summary>
    public void Add(
        ReadOnlySpan<double> probes, OutputBlock products, ProbeQuality[] qualities, ProbeRange batch, ProbeSums sums)
    {
        (int size, int width) = (Problem.Size, products.Columns);
        var z = new Coefficients(probes, size, batch.Count, probes.Length / size, Problem.Probed.IsComplex);
        var y = new Coefficients(products.Span, size, width, width * products.Parts, products.IsComplex);
        using Temporary storage = new((batch.Design.Kind == ProbeKind.Colored ? 3 : 1) * JudgedChannels);
        if (batch.Design.Kind != ProbeKind.Colored)
        {
            for (int c = 0; c < batch.Count; c++)
            {
                storage.Span.Clear();
                Multiply(z, y, c, batch.Design.Weight, storage.Span);
                Add(sums, storage.Span, qualities[c], batch.Slice(c, 1));
            }

            return;
        }

        ProbeQuality all = ProbeQuality.Mean(qualities);
        double largest = Vectors.MaxMagnitude<double>(products.Span);
        all = largest == 0 ? all.WithoutScaleIfExact()
            : IsExtreme(largest) ? all.InUnitsOf(all.LogScale + Math.Log(largest))
            : all;
        double[] weights = Array.ConvertAll(
            qualities, own => largest == 0 ? 0 : batch.Design.Weight * Math.Exp(own.LogScale - all.LogScale));
        storage.Span.Clear();
        int channels = JudgedChannels;
        var moments = new PairMoments(
            storage.Span[..channels], storage.Span.Slice(channels, channels), storage.Span[(2 * channels)..]);
        MultiplyPairs(new(z, y, weights, UsesPhases), batch, moments);
        sums.Add(new(batch.Count, all, batch.Design), moments.Means, moments.Squares, moments.Fourths);
    }

    /// <summary>The entries of a row: the first, and their columns.</summary>
    [MethodImpl(Jit.Inline)]
    private ReadOnlySpan<int> Row(in int row, out int first)
    {
        first = pattern?.Arrays.RowStarts[row] ?? row;
        return pattern is null ? new(in row) : pattern.Columns[first..pattern.Arrays.RowStarts[row + 1]];
    }

    [MethodImpl(Jit.Inline)]
    private void Accumulate(Span<double> channels, int entry, Complex value)
    {
        channels[entry] += value.Real;
        if (channels.Length > Entries)
        {
            channels[Entries + entry] += value.Imaginary;
        }
    }

    [MethodImpl(Jit.Inline)]
    private Complex Mirror(Complex entry) => Problem.Original.IsComplex ? Complex.Conjugate(entry) : entry;

    [MethodImpl(Jit.Loop)]
    private void Multiply(Coefficients z, Coefficients y, int c, int weight, Span<double> sample)
    {
        bool isMirrored = IsMirrored;
        for (int i = 0; i < z.Steps; i++)
        {
            ReadOnlySpan<int> columns = Row(in i, out int entry);
            foreach (int j in columns)
            {
                Complex own = y[i, c] * Complex.Conjugate(z[j, c]);
                own = isMirrored && i != j ? (own + Mirror(y[j, c] * Complex.Conjugate(z[i, c]))) / 2 : own;
                Accumulate(sample, entry++, weight * own);
            }
        }
    }

    /// <summary>An entry hears only from the pairs of its column's colour, and of its row's if mirrored.</summary>
    [MethodImpl(Jit.Loop)]
    private void MultiplyPairs(Pairs pairs, ProbeRange batch, PairMoments moments)
    {
        ReadOnlySpan<ushort> colors = ColoringFor(batch.Design)!.Colors;
        (int count, int terms, bool isMirrored) = (batch.Count / 2, batch.Design.Terms, IsMirrored);
        int offset = terms - ((batch.First - batch.Design.Spent) / 2 % terms);
        for (int i = 0; i < colors.Length; i++)
        {
            ReadOnlySpan<int> columns = Row(in i, out int entry);
            int ofRow = FirstPair(colors[i]);
            foreach (int j in columns)
            {
                // Within one colour the two errors go together, so one side's gap stands for both.
                bool isTwice = isMirrored && i != j, isAlike = colors[i] == colors[j];
                for (int p = FirstPair(colors[j]); p < count; p += terms)
                {
                    (Complex mean, Complex gap) = pairs.At(i, j, 2 * p);
                    Note(moments, entry, mean / (isTwice ? 2 * count : count), isTwice && !isAlike ? gap / 2 : gap);
                }

                for (int p = ofRow; isTwice && p < count; p += terms)
                {
                    (Complex mean, Complex gap) = pairs.At(j, i, 2 * p);
                    Note(moments, entry, Mirror(mean) / (2 * count), isAlike ? 0 : gap / 2);
                }

                entry++;
            }
        }

        int FirstPair(int color) => color + offset - (color + offset >= terms ? terms : 0);
    }

    [MethodImpl(Jit.Inline)]
    private void Note(PairMoments moments, int entry, Complex mean, Complex gap)
    {
        (double x, double y) = (gap.Real * gap.Real, gap.Imaginary * gap.Imaginary);
        Accumulate(moments.Means, entry, mean);
        Accumulate(moments.Squares, entry, new(x, y));
        Accumulate(moments.Fourths, entry, new(x * x, y * y));
    }

    /// <summary>A batch of coloured probes, which are real, with their products.</summary>
    private readonly ref struct Pairs(Coefficients z, Coefficients y, double[] weights, bool usesPhases)
    {
        private readonly Coefficients z = z, y = y;

        /// <summary>The mean of a pair's samples, and a number of mean 0 that varies as much.</summary>
        [MethodImpl(Jit.Inline)]
        public (Complex Mean, Complex Gap) At(int i, int j, int c)
        {
            (Complex first, Complex second) = (weights[c] / 2 * y[i, c], weights[c + 1] / 2 * y[i, c + 1]);
            (double u, double v) = (z[j, c].Real, z[j, c + 1].Real);
            return ((u * first) + (v * second), usesPhases ? (v * first) - (u * second) : (u * first) - (v * second));
        }
    }
}
