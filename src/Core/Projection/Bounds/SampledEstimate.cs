using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ritz.Kernels;

namespace Ritz.Projection;

/// <summary>
/// The error for a function that has no bound: the largest value of its <see cref="ErrorCurve"/> at points that cover
/// the spectrum. It would be a bound if the points were all points.
/// </summary>
/// <param name="Hull">An interval that holds the spectrum.</param>
/// <param name="IsFine">
/// Whether to look for narrow features too, which is only worth it when nothing else is left.
/// </param>
/// <param name="Averages">
/// Whether to take eigenvalues between the Ritz values to be spread out, as they usually are.
/// </param>
internal readonly record struct SampledEstimate(SpectrumLimits Hull, bool IsFine, bool Averages)
{
    /// <summary>Points that a fine search spreads between the Ritz values, and again over the whole hull.</summary>
    private const int FinePoints = 1024;

    /// <summary>
    /// Halvings of the distance to each end of the hull, and to 0, where functions tend to be singular.
    /// </summary>
    private const int Halvings = 52;

    /// <summary>How much denser than average the eigenvalues may be where the error is.</summary>
    private const double Crowding = 4;

    /// <summary>
    /// The log of the estimate. For a gradient it covers the error from the side of <paramref name="own"/>.
    /// </summary>
    [MethodImpl(Jit.Loop)]
    public double Log(Function f, Quantity quantity, in RitzPairs own, double beta, in RitzPairs other)
    {
        using Temporary storage = new((4 * own.Steps) + (2 * other.Steps));
        var curve = new ErrorCurve(f, own, beta, storage.Span);
        using Temporary room = new(2 * (own.Steps + (2 * FinePoints) + (4 * Halvings)));
        Span<double> points = Points(own, room.Span), values = room.Span.Slice(points.Length, points.Length);
        curve.Prepare(points, values);
        curve.Expect(other.Nodes);
        Span<Noisy> atNodes = MemoryMarshal.Cast<double, Noisy>(storage.Span[(2 * own.Steps)..]);
        Span<Noisy> atOwn = atNodes[..own.Steps], atOther = own.IsSameAs(other) ? atOwn : atNodes[own.Steps..];
        for (int k = 0; k < (own.IsSameAs(other) ? own.Steps : atNodes.Length) && quantity != Quantity.Vector; k++)
        {
            atNodes[k] = curve.At(k < own.Steps ? own.Nodes[k] : other.Nodes[k - own.Steps]);
        }

        (double inside, double outside, double integral) = (0, 0, 0);
        (double lastPoint, Noisy lastSquared) = (Hull.Lowest, new(double.NaN, 0));
        for (int i = 0; i < points.Length; i++)
        {
            double x = points[i];
            Noisy first = curve.At(x, values[i]);
            Noisy squared = quantity == Quantity.Vector ? default : Squared(x, first, own.Nodes, curve.Weights, atOwn);

            // A gradient's error has a term in the error of one side, and one in the errors of both.
            double error = quantity switch
            {
                Quantity.Vector => first.Significant,
                Quantity.Value => squared.Significant,
                _ => Gradient(x, first, other, atOther) + (squared.Slope(lastSquared, x - lastPoint).Significant / 2),
            };
            bool isInside = x > own.Lowest && x < own.Highest;
            (inside, outside) = isInside ? (Math.Max(inside, error), outside) : (inside, Math.Max(outside, error));
            integral += isInside
                ? (x - Math.Max(lastPoint, own.Lowest)) * (quantity == Quantity.Value ? error : error * error)
                : 0;
            (lastPoint, lastSquared) = (x, squared);
        }

        double mean = Crowding * Scaled.Ratio(integral, own.Highest - own.Lowest);
        inside = Averages ? Math.Min(inside, quantity == Quantity.Value ? mean : Math.Sqrt(mean)) : inside;
        return Math.Log(Math.Max(inside, outside));
    }

    /// <summary>The curve of a quadratic form, which interpolates twice: Σ w_k·E[θ_k, x].</summary>
    [MethodImpl(Jit.Loop)]
    private static Noisy Squared(
        double x, Noisy first, ReadOnlySpan<double> nodes, ReadOnlySpan<double> weights, ReadOnlySpan<Noisy> atNodes)
    {
        double sum = 0, noise = 0;
        for (int k = 0; k < nodes.Length; k++)
        {
            double factor = weights[k] / (x - nodes[k]);
            sum += factor * (first.Value - atNodes[k].Value);
            noise += Math.Abs(factor) * (first.Noise + atNodes[k].Noise);
        }

        return new(sum, noise);
    }

    /// <summary>The norm of E[x, μ] over the other side's nodes μ, with their weights.</summary>
    [MethodImpl(Jit.Loop)]
    private static double Gradient(double x, Noisy first, in RitzPairs other, ReadOnlySpan<Noisy> atNodes)
    {
        ReadOnlySpan<double> nodes = other.Nodes, weights = other.FirstRow;
        double squares = 0;
        for (int l = 0; l < nodes.Length; l++)
        {
            double term = weights[l] * first.Slope(atNodes[l], x - nodes[l]).Significant;
            squares += term * term;
        }

        return Math.Sqrt(squares);
    }

    /// <summary>
    /// The points in rising order: between neighbouring Ritz values, towards the ends and 0, and evenly.
    /// </summary>
    private Span<double> Points(in RitzPairs ritz, Span<double> points)
    {
        ritz.Nodes.CopyTo(points);
        points[..ritz.Steps].Sort();
        int count = ritz.Steps - 1;
        for (int k = 0; k < count; k++)
        {
            points[k] = (points[k] + points[k + 1]) / 2;
        }

        double lowest = Math.Min(Hull.Lowest, ritz.Lowest), highest = Math.Max(Hull.Highest, ritz.Highest);
        double reach = Math.Max(Math.Abs(ritz.Lowest), Math.Abs(ritz.Highest));
        for (int k = 0; k < Halvings; k += IsFine ? 1 : Halvings / 4)
        {
            double share = Math.ScaleB(1, -k), nearZero = share * reach;
            points[count++] = ritz.Lowest - (share * (ritz.Lowest - lowest));
            points[count++] = ritz.Highest + (share * (highest - ritz.Highest));
            points[count++] = Math.Clamp(nearZero, lowest, highest);
            points[count++] = Math.Clamp(-nearZero, lowest, highest);
        }

        points[..count].Sort();
        if (IsFine)
        {
            MergeGrid(points[..(count += FinePoints)], ritz.Lowest, ritz.Highest, 0.5);
            MergeGrid(points[..(count += FinePoints)], lowest, highest, 0.25);
        }

        return points[..count];
    }

    /// <summary>Merges evenly spaced points into rising ones, which have room for them at their end.</summary>
    [MethodImpl(Jit.Loop)]
    private static void MergeGrid(Span<double> points, double from, double to, double offset)
    {
        for (int k = FinePoints - 1, old = points.Length - FinePoints - 1; k >= 0; k--)
        {
            double x = double.Lerp(from, to, (k + offset) / FinePoints);
            for (; old >= 0 && points[old] > x; old--)
            {
                points[old + k + 1] = points[old];
            }

            points[old + k + 1] = x;
        }
    }
}
