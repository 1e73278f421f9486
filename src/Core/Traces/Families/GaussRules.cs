using System.Numerics;
using System.Runtime.CompilerServices;
using Ritz.Functions;
using Ritz.Kernels;
using Ritz.Krylov;
using Ritz.Projection;

namespace Ritz.Traces;

/// <summary>
/// One probe's quadrature rules, which serve any f. They share their nodes: the first gives z*·f(A)·z, and each further
/// one the real part of z*·O·f(A)·z for an observable O.
/// </summary>
/// <param name="Nodes">The Ritz values.</param>
/// <param name="Weights">Those of each rule.</param>
/// <param name="Rounding">How far rounding may have moved a node.</param>
/// <param name="Qualities">Each member's errors in this probe's round, for a probe of unit length.</param>
internal sealed record GaussRule(double[] Nodes, double[][] Weights, double Rounding, ProbeQuality[] Qualities)
{
    public double Lowest { get; } = Nodes.DefaultIfEmpty(double.PositiveInfinity).Min();

    public double Highest { get; } = Nodes.DefaultIfEmpty(double.NegativeInfinity).Max();

    public double SquaredLength { get; } = Weights[0].Sum();

    public static GaussRule Of(LanczosRun run, int column, int observables, ProbeQuality[] qualities)
    {
        var buffers = new RitzPairs.Buffers();
        Factorization own = run.Factorization[column];
        RitzPairs ritz = RitzPairs.Of(own, observables > 0 ? RitzExtras.Vectors : RitzExtras.None, buffers);
        (int m, double length) = (ritz.Steps, run[column].StartNorm);
        double[][] weights = [.. Enumerable.Range(0, 1 + observables).Select(_ => new double[m])];
        using Temporary q = new(observables > 0 ? m * m : 0);
        q.Span.Clear();
        for (int k = 0; k < m; k++)
        {
            weights[0][k] = length * ritz.FirstRow[k] * (length * ritz.FirstRow[k]);
        }

        if (observables > 0 && m > 0)
        {
            for (int k = 0; k < m; k++)
            {
                q.Span[(k * m) + k] = length * ritz.FirstRow[k];
            }

            ritz.ToBasis(q.Span, m);
            ReadOnlySpan<double> overlaps = run[column].Observed.Span;
            for (int at = 0; at < m * observables; at++)
            {
                Vectors.Axpy(overlaps[at], q.Span.Slice(at / observables * m, m), weights[1 + (at % observables)], 1);
            }
        }

        buffers.ReleaseVectors();
        return new(ritz.Nodes.ToArray(), weights, own.BackwardError, qualities);
    }
}

/// <summary>The rules of one design's probes, in their order.</summary>
internal sealed class GaussRules(ProbeDesign design)
{
    private GaussRule[] rules = [];

    public ProbeDesign Design => design;

    public int Count => rules.Length;

    public double Lowest => rules.Min(rule => rule.Lowest);

    public double Highest => rules.Max(rule => rule.Highest);

    public double Rounding => rules.Max(rule => rule.Rounding);

    /// <summary>The rule of a probe, by its index among all probes.</summary>
    public GaussRule this[int probe]
    {
        set => rules[probe - (design.IsSampled ? design.Spent : 0)] = value;
    }

    public void Extend(int count) => Array.Resize(ref rules, rules.Length + count);

    /// <summary>Applies every rule to one member.</summary>
    [MethodImpl(Jit.Loop)]
    public RuleSamples Apply(Function f, int member, double lowest, double highest)
    {
        double logScale = f.LogScale(lowest, highest), peak = 0, lengths = 0;
        Complex[][] samples = [.. rules[0].Weights.Select(_ => new Complex[Count])];
        (ProbeQuality quality, int steps) = (new() { LogScale = logScale }, 0);
        for (int p = 0; p < rules.Length; p++)
        {
            (double[] nodes, double[][] weights, _, ProbeQuality[] qualities) = rules[p];
            using IDisposable? batch = Lookahead.Begin(f);
            Lookahead.Slopes(f, batch is null ? [] : nodes);
            (Complex plain, double[] own) = (0, weights[0]);
            for (int k = 0; k < nodes.Length; k++)
            {
                Complex value = f.Value(nodes[k], logScale);
                double size = SeenSpectrum.Share(own[k]) * (Math.Abs(value.Real) + Math.Abs(value.Imaginary));
                peak = double.IsFinite(size) ? size > peak ? size : peak : throw Domain.NotFinite(f, nodes[k]);
                plain += own[k] * value;
                for (int q = 1; q < samples.Length; q++)
                {
                    samples[q][p] += design.Weight * weights[q][k] * value;
                }
            }

            samples[0][p] = design.Weight * plain;

            // The probes of a round share their errors.
            (lengths, steps) = (lengths + rules[p].SquaredLength, Math.Max(steps, nodes.Length));
            if (p + 1 == rules.Length || rules[p + 1].Qualities != qualities)
            {
                quality = quality.Plus(qualities[member].InUnitsOf(logScale).Times(lengths * design.Weight / Count));
                lengths = 0;
            }
        }

        SeenSpectrum seen = new(lowest, highest, Math.Log(peak) + logScale, double.NegativeInfinity);
        return new(design, samples, quality with { Steps = steps, Seen = seen });
    }
}

/// <summary>For one member, each probe's sample from each of its rules.</summary>
internal sealed record RuleSamples(ProbeDesign Design, Complex[][] Samples, ProbeQuality Quality)
{
    /// <summary>The mean of one rule's samples, in units of exp(<paramref name="logScale"/>).</summary>
    public Complex Mean(int rule, double logScale) =>
        Math.Exp(Quality.LogScale - logScale) * Samples[rule].Aggregate(Complex.Add) / Samples[rule].Length;

    /// <summary>The sums of one rule's samples, less a multiple of the first rule's.</summary>
    /// <param name="rule">The rule.</param>
    /// <param name="multiple">The multiple.</param>
    /// <param name="errors">What the errors of the first rule are multiplied by.</param>
    /// <param name="parts">2 to keep the imaginary parts.</param>
    [MethodImpl(Jit.Loop)]
    public ProbeSums Sums(int rule, double multiple, double errors, int parts)
    {
        int count = Samples[0].Length;
        using Temporary storage = new(parts * count);
        Span<double> all = storage.Span;
        for (int p = 0; p < count; p++)
        {
            Complex sample = Samples[rule][p] - (multiple * Samples[0][p]);
            all[p + ((parts - 1) * count)] = sample.Imaginary;
            all[p] = sample.Real;
        }

        ProbeQuality quality = Sampler.Moderate(all, Quality.Times(errors));
        return ProbeSums.Of(new(count, quality, Design), all);
    }
}
