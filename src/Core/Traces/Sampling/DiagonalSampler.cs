using System.Numerics;
using System.Runtime.CompilerServices;
using Ritz.Kernels;
using Ritz.Krylov;

namespace Ritz.Traces;

/// <summary>
/// Samples conj(z)∘f(A)·z, whose mean is the diagonal of f(A) (Bekas, Kokiopoulou and Saad). The channels are its real
/// parts, followed by its imaginary parts when f is complex.
/// </summary>
internal sealed class DiagonalSampler(TraceProblem problem, TraceOptions options) : Sampler(problem, options)
{
    public override int JudgedChannels => Problem.Size * (Problem.F.IsComplex ? 2 : 1);

    public override double Tolerance => Options.Tolerance ?? TraceOptions.DefaultDiagonalTolerance;

    public override bool ChannelsAreLocal => true;

    /// <summary>
    /// An entry hears from few rows, whose signs may agree in every probe. For z = c + i·s with random phases, the
    /// imaginary part c∘F·s − s∘F·c has the mean 0 and the variance of the real part, and never vanishes by chance.
    /// </summary>
    public override bool UsesPhases => Options.Distribution == ProbeDistribution.Rademacher;

    /// <summary>A unit vector gives one entry as a quadratic form, which needs no basis and half the steps.</summary>
    public override ProbeOutput OutputFor(ProbeKind kind) =>
        kind == ProbeKind.Unit ? ProbeOutput.Value : ProbeOutput.Vector;

    public override bool RunsSideBySide(ProbeDesign design) => true;

    public override Sampler Copy(TraceOptions options) => new DiagonalSampler(Problem, options);

    public override void Sample(
        ReadOnlySpan<double> probes, ReadOnlySpan<double> starts, ProbeRange batch, ProbeSums sums)
    {
        // The errors of separate entries add as squares.
        (ProbeKind kind, int weight) = (batch.Design.Kind, batch.Design.Weight);
        double terms = kind == ProbeKind.Dominant ? weight : Math.Sqrt(weight);
        Batch.Solve(starts, TargetFor(batch, terms));
        OutputBlock? products = kind == ProbeKind.Unit ? null : Batch.Products();
        using Temporary sample = new(JudgedChannels * (UsesPhases && kind == ProbeKind.Colored ? 2 : 1));
        for (int c = 0; c < batch.Count; c++)
        {
            if (products is null)
            {
                sample.Span.Clear();
                Set(sample.Span, Problem.Size, batch.First + c, weight * Batch[c].Value.Value);
            }
            else
            {
                Multiply(probes, products, c, batch.Slice(c, 1), sample.Span);
            }

            Add(sums, sample.Span, Batch.Quality(c, terms * Batch.Run[c].StartNorm), batch.Slice(c, 1));
        }
    }

    [MethodImpl(Jit.Inline)]
    private static void Set(Span<double> sample, int size, int row, Complex value)
    {
        sample[row] = value.Real;
        if (sample.Length > size)
        {
            sample[size + row] = value.Imaginary;
        }
    }

    [MethodImpl(Jit.Loop)]
    private void Multiply(
        ReadOnlySpan<double> probes, OutputBlock products, int column, ProbeRange probe, Span<double> sample)
    {
        int size = Problem.Size, width = products.Columns;
        var z = new Coefficients(probes, size, width, probes.Length / size, Problem.Probed.IsComplex);
        var y = new Coefficients(products.Span, size, width, width * products.Parts, products.IsComplex);
        Span<double> own = sample[..JudgedChannels], crossed = sample[own.Length..];
        (int weight, int other) = (probe.Design.Weight, probe.First - probe.Design.Spent + 1);
        ulong key = ProbeGenerator.PairKey(probe, Options);
        crossed.Clear();
        for (int row = 0; row < size; row++)
        {
            Set(own, size, row, weight * Complex.Conjugate(z[row, column]) * y[row, column]);
            if (!crossed.IsEmpty && z[row, column].Real != 0)
            {
                Set(crossed, size, row, weight * ProbeGenerator.PhasePart(key, row, other) * y[row, column]);
            }
        }
    }
}
