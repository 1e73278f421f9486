using System.Runtime.CompilerServices;
using Ritz.Kernels;
using Ritz.Traces;

namespace Ritz;

/// <summary>
/// A partial result: the means and spreads of some probes. Sums over different probes of one estimator merge, in any
/// process and in any order, to the same result up to rounding. Where the estimator has moved on to better probes,
/// those replace the earlier ones.
/// </summary>
public sealed class ProbeSums
{
    private const int DesignLength = 5, HeaderLength = DesignLength + ProbeQuality.Length;

    // Independent probes keep the sums of squares and cubes about the mean. Coloured ones keep the sums of the squares
    // and fourth powers of half of each pair's difference.
    private double[] means = [], squares = [], higher = [];
    private Header header;

    /// <summary>The number of probes.</summary>
    public int Count => header.Count;

    /// <summary>The means, in the units of <see cref="Quality"/>.</summary>
    internal ReadOnlySpan<double> Means => means;

    internal ProbeQuality Quality => header.Quality;

    internal ProbeDesign Design => header.Design;

    /// <summary>The pairs of probes that have met each row.</summary>
    internal double Pairs => Count / (2.0 * Design.Weight);

    private bool IsPaired => Design.Kind == ProbeKind.Colored;

    /// <summary>Reads what <see cref="ToArray"/> wrote in the same version of Ritz.</summary>
    /// <exception cref="ArgumentException">The numbers are not such an array.</exception>
    public static ProbeSums FromArray(ReadOnlySpan<double> numbers)
    {
        if (numbers.Length < HeaderLength
            || (numbers.Length - HeaderLength) % 3 != 0
            || numbers[0] is not (>= 0 and <= int.MaxValue)
            || !Enum.IsDefined((ProbeKind)numbers[1]))
        {
            throw new ArgumentException("These numbers are not probe sums.", nameof(numbers));
        }

        int channels = (numbers.Length - HeaderLength) / 3;
        var design = new ProbeDesign((ProbeKind)numbers[1], (int)numbers[2], (int)numbers[3])
        {
            IsSingle = numbers[4] != 0,
        };
        return new()
        {
            header = new((int)numbers[0], ProbeQuality.FromArray(numbers[DesignLength..]), design),
            means = numbers.Slice(HeaderLength, channels).ToArray(),
            squares = numbers.Slice(HeaderLength + channels, channels).ToArray(),
            higher = numbers[^channels..].ToArray(),
        };
    }

    /// <summary>The sums as plain numbers, to send to another process. This is no format for storage.</summary>
    public double[] ToArray() =>
    [
        Count, (int)Design.Kind, Design.Terms, Design.Spent, Design.IsSingle ? 1 : 0,
        .. Quality.ToArray(), .. means, .. squares, .. higher,
    ];

    /// <summary>Adds the probes of <paramref name="other"/>, which must not be among these already.</summary>
    /// <exception cref="ArgumentException">The sums come from another problem.</exception>
    public void Merge(ProbeSums other)
    {
        ArgumentNullException.ThrowIfNull(other);
        if (other.Count > 0)
        {
            Add(other.header, other.means, other.squares, other.higher);
        }
    }

    /// <summary>From all the samples of one channel, then those of the next.</summary>
    [MethodImpl(Jit.Loop)]
    internal static ProbeSums Of(Header header, ReadOnlySpan<double> samples)
    {
        int count = header.Count, channels = samples.Length / count;
        var sums = new ProbeSums { header = header };
        (sums.means, sums.squares, sums.higher) = (new double[channels], new double[channels], new double[channels]);
        for (int i = 0; i < channels; i++)
        {
            ReadOnlySpan<double> own = samples.Slice(i * count, count);
            if (sums.IsPaired)
            {
                new PairMoments(sums.means, sums.squares, sums.higher).Set(i, own);
                continue;
            }

            foreach (double sample in own)
            {
                sums.means[i] += sample / count;
            }

            foreach (double sample in own)
            {
                double gap = sample - sums.means[i];
                (sums.squares[i], sums.higher[i]) = (sums.squares[i] + (gap * gap), sums.higher[i] + (gap * gap * gap));
            }
        }

        return sums;
    }

    /// <summary>Adds some probes. A single independent one needs no sums of powers.</summary>
    internal void Add(
        Header other,
        ReadOnlySpan<double> otherMeans,
        ReadOnlySpan<double> otherSquares,
        ReadOnlySpan<double> otherHigher)
    {
        if (Count > 0 && otherMeans.Length != means.Length)
        {
            throw new ArgumentException("The sums come from another problem.");
        }

        if (Count == 0 || other.Design.Replaces(Design))
        {
            (header, means) = (other, otherMeans.ToArray());
            squares = otherSquares.IsEmpty ? new double[means.Length] : otherSquares.ToArray();
            higher = otherHigher.IsEmpty ? new double[means.Length] : otherHigher.ToArray();
        }
        else if (other.Design == Design)
        {
            double share = (double)other.Count / (Count + other.Count);
            ProbeQuality quality = Quality.Mixed(other.Quality, share);
            var scales =
                (Math.Exp(Quality.LogScale - quality.LogScale), Math.Exp(other.Quality.LogScale - quality.LogScale));
            if (IsPaired)
            {
                MergePairs(share, scales, otherMeans, otherSquares, otherHigher);
            }
            else
            {
                MergeMoments(share, scales, otherMeans, otherSquares, otherHigher);
            }

            header = new(Count + other.Count, quality, Design);
        }
    }

    /// <summary>An estimate of the variance of a channel's mean.</summary>
    [MethodImpl(Jit.Inline)]
    internal double Variance(int channel) =>
        !Design.IsSampled ? 0
        : IsPaired ? squares[channel] * 4 / ((double)Count * Count)
        : Count > 1 ? squares[channel] / ((Count - 1.0) * Count)
        : double.PositiveInfinity;

    /// <summary>The 95% half-width of a channel's mean, or of the norm of several.</summary>
    /// <param name="first">The first channel.</param>
    /// <param name="count">The number of channels.</param>
    /// <param name="isLocal">Whether each channel hears from one colour only.</param>
    [MethodImpl(Jit.Loop)]
    internal double HalfWidth(int first, int count = 1, bool isLocal = false)
    {
        (double variance, double allSquares, double allFourths) = (0, 0, 0);
        for (int channel = first; channel < first + count && Design.IsSampled; channel++)
        {
            double skewness = IsPaired ? 0 : higher[channel] / squares[channel] / Math.Sqrt(squares[channel] / Count);
            double allowance = double.IsFinite(skewness) ? Student.SkewAllowance(skewness, Count) : 1;
            variance += allowance * allowance * Variance(channel);
            (allSquares, allFourths) = (allSquares + squares[channel], allFourths + higher[channel]);
        }

        if (variance == 0 || double.IsInfinity(variance))
        {
            return variance;
        }

        double pairs = isLocal ? (double)count * Count / Design.Period : Count / 2;
        double freedom = IsPaired ? Student.FreedomOfPairs(allSquares, allFourths, pairs) : Count - 1;
        return Student.Quantile(freedom) * Math.Sqrt(variance);
    }

    /// <summary>About the root mean square of a channel's samples.</summary>
    [MethodImpl(Jit.Inline)]
    internal double Typical(int channel) => Math.Sqrt((means[channel] * means[channel]) + (squares[channel] / Count));

    [MethodImpl(Jit.Loop)]
    private void MergePairs(
        double share,
        (double Own, double Other) scales,
        ReadOnlySpan<double> otherMeans,
        ReadOnlySpan<double> otherSquares,
        ReadOnlySpan<double> otherFourths)
    {
        (double own, double other) = scales;
        Mix((1 - share) * own, means, share * other, otherMeans);
        Mix(own * own, squares, other * other, otherSquares);
        Mix(Math.Pow(own, 4), higher, Math.Pow(other, 4), otherFourths);

        static void Mix(double a, Span<double> x, double b, ReadOnlySpan<double> y)
        {
            if (a != 1)
            {
                Vectors.Copy<double, double>(a, x, 1, x, 1, x.Length);
            }

            Vectors.Axpy(b, y, x, threads: 1);
        }
    }

    /// <summary>
    /// The pairwise update of Chan, Golub and LeVeque, extended to cubes, which does not cancel as plain sums would.
    /// </summary>
    [MethodImpl(Jit.Loop)]
    private void MergeMoments(
        double share,
        (double Own, double Other) scales,
        ReadOnlySpan<double> otherMeans,
        ReadOnlySpan<double> otherSquares,
        ReadOnlySpan<double> otherCubes)
    {
        (double own, double other, double weight) = (scales.Own, scales.Other, Count * share);
        for (int i = 0; i < means.Length; i++)
        {
            double mean = own * means[i], gap = (other * otherMeans[i]) - mean;
            double square = own * own * squares[i], between = weight * gap * gap;
            double otherSquare = otherSquares.IsEmpty ? 0 : other * other * otherSquares[i];
            double otherCube = otherCubes.IsEmpty ? 0 : other * other * other * otherCubes[i];
            double crossed = ((1 - (2 * share)) * between) + (3 * (((1 - share) * otherSquare) - (share * square)));
            means[i] = mean + (share * gap);
            squares[i] = square + otherSquare + between;
            higher[i] = (own * own * own * higher[i]) + otherCube + (gap * crossed);
        }
    }

    /// <summary>All that the sums hold besides their channels.</summary>
    internal readonly record struct Header(int Count, ProbeQuality Quality, ProbeDesign Design);
}
