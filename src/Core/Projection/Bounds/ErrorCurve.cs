using System.Runtime.CompilerServices;
using Ritz.Functions;
using Ritz.Kernels;

namespace Ritz.Projection;

/// <summary>A number and the rounding error in it.</summary>
internal readonly record struct Noisy(double Value, double Noise)
{
    /// <summary>Errors by which a number must stand out to be believed.</summary>
    private const double Significance = 8;

    /// <summary>The part of its size that rounding cannot explain.</summary>
    public double Significant => Math.Abs(Value) - (Significance * Noise) is > 0 and double excess ? excess : 0;

    /// <summary>The divided difference of two such numbers, <paramref name="gap"/> apart.</summary>
    [MethodImpl(Jit.Inline)]
    public Noisy Slope(Noisy other, double gap) =>
        new((Value - other.Value) / gap, (Noise + other.Noise) / Math.Abs(gap));
}

/// <summary>
/// The error of a run as a function of where the eigenvalues are that it has not found. For any f, the error of f(A)·v
/// is E(A) times the next Lanczos vector, with E(x) = Σ w_k·f[θ_k, x] and w_k = β·Q_1k·Q_mk. So a feature of f shows in
/// E whether or not a Ritz value has met it, and so does a singularity that a stalled run is still far from.
/// </summary>
internal readonly ref struct ErrorCurve
{
    /// <summary>Nodes this close, relative to their size, get a stable divided difference.</summary>
    private const double NarrowGap = 1e-6;

    private readonly Function f;
    private readonly ReadOnlySpan<double> nodes;
    private readonly Span<double> weights, values;

    /// <summary>Needs two doubles of <paramref name="storage"/> for each step.</summary>
    public ErrorCurve(Function f, scoped in RitzPairs ritz, double beta, Span<double> storage)
    {
        this.f = f;
        nodes = ritz.Nodes;
        weights = storage[..ritz.Steps];
        values = storage.Slice(ritz.Steps, ritz.Steps);
        for (int k = 0; k < ritz.Steps; k++)
        {
            (weights[k], values[k]) = (beta * ritz.FirstRow[k] * ritz.LastRow[k], f.Value(nodes[k], 0).Real);
        }
    }

    public ReadOnlySpan<double> Weights => weights;

    /// <summary>
    /// Writes f at rising points, and tells it of the divided differences that the curve needs there.
    /// </summary>
    public void Prepare(scoped ReadOnlySpan<double> points, scoped Span<double> atPoints)
    {
        f.RealValues(points, atPoints);
        for (int k = 0; f is VectorizedFunction && k < nodes.Length; k++)
        {
            double reach = 2 * NarrowGap * Math.Abs(nodes[k]);
            int first = points.BinarySearch(nodes[k] - reach);
            for (int i = first < 0 ? ~first : first; i < points.Length && points[i] <= nodes[k] + reach; i++)
            {
                Lookahead.Difference(f, points[i], nodes[k], atPoints[i]);
            }
        }
    }

    /// <summary>Tells f of the divided differences that the curve needs at the nodes of a run.</summary>
    public void Expect(scoped ReadOnlySpan<double> others) => Lookahead.Differences(f, others, nodes, NarrowGap);

    /// <summary>E(x), which is not finite outside f's domain.</summary>
    public Noisy At(double x) => At(x, f.Value(x, 0).Real);

    /// <summary>The same, given f(x).</summary>
    [MethodImpl(Jit.Loop)]
    public Noisy At(double x, double value)
    {
        double sum = 0, noise = 0;
        for (int k = double.IsFinite(value) ? 0 : nodes.Length; k < nodes.Length; k++)
        {
            double gap = x - nodes[k];
            if (Math.Abs(gap) > NarrowGap * Math.Abs(x))
            {
                double factor = weights[k] / gap;
                sum += factor * (value - values[k]);
                noise += Math.Abs(factor) * (Math.Abs(value) + Math.Abs(values[k]));
            }
            else
            {
                double term = weights[k] * f.DividedDifference(x, nodes[k], 0).Real;
                (sum, noise) = (sum + term, noise + Math.Abs(term));
            }
        }

        return new(double.IsFinite(value) ? sum : double.NaN, Rounding.Double * noise);
    }
}
