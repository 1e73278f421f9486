using System.Runtime.CompilerServices;
using Ritz.Kernels;

namespace Ritz.Traces;

/// <summary>The errors of a run of channels that are derivatives, one by one and in norm.</summary>
internal sealed class GradientSpread
{
    /// <summary>The error of a norm over many entries hardly varies, so this is enough to cover it.</summary>
    private const double ManyEntriesQuantile = 1.1;

    /// <summary>Entries err together with their mirrors and neighbours, so this many count as one.</summary>
    private const double AlikeWithColors = 4, AlikeAtRandom = 64;

    /// <summary>Truncation gathers on the diagonal, where it is this much larger than in the norm.</summary>
    private const double DiagonalBias = 1.5;

    private readonly Sampler sampler;
    private readonly Tally tally;
    private readonly double norm, typical;

    /// <summary>The least half-width for each direction, or for each entry of a sparse matrix after scaling.</summary>
    private double[] floors;

    /// <summary>The square root of the largest scaled entry in each row of a sparse matrix's gradient.</summary>
    private double[]? roots;

    [MethodImpl(Jit.Loop)]
    public GradientSpread(Sampler sampler, Tally tally, GradientChannels channels)
    {
        (this.sampler, this.tally, Channels) = (sampler, tally, channels);
        (double squares, double variance, double varianceSquares) = (0, 0, 0);
        for (int i = 0; i < channels.Count; i++)
        {
            double mean = Scale(i) * tally.Mean(channels.First + i), own = tally.Variance(channels.First + i, Scale(i));
            (squares, variance, varianceSquares) =
                (squares + (mean * mean), variance + own, varianceSquares + (own * own));
        }

        // The noise adds to the norm, and with many entries it is nearly the same in every run.
        (typical, norm) = (Math.Sqrt(squares / channels.Count), Math.Sqrt(Math.Max(squares - variance, squares / 4)));
        double entries = variance / varianceSquares * variance, few = Student.Quantile(Math.Max(Sums.Count / 2, 1));

        // With random probes, all entries may err with one eigenvector's weight.
        few *= !IsColored && channels.Scales is not null ? Student.HiddenSkew((Sums.Count + 1) / 2) : 1;
        double alike = IsColored ? AlikeWithColors : AlikeAtRandom;
        double quantile = double.Lerp(ManyEntriesQuantile, few, double.MinNumber(Math.Cbrt(alike / entries), 1));
        SamplingError[] along = [.. channels.Along.Select(Along)];
        floors = Array.ConvertAll(along, error => error.Hidden);
        Relative = new(
            double.IsFinite(variance) ? Scaled.Ratio(quantile * Math.Sqrt(variance), norm) : double.PositiveInfinity,
            Scaled.Ratio(Math.Sqrt(floors.Sum(floor => floor * floor)), norm))
        {
            Least = Scaled.Ratio(Math.Sqrt(along.Sum(error => error.Least * error.Least)), norm),
        };
    }

    public GradientChannels Channels { get; }

    /// <summary>The error that sampling leaves in the norm, over the norm.</summary>
    public SamplingError Relative { get; private set; }

    private ProbeSums Sums => tally.Sums;

    private bool IsColored => Sums.Design.Kind == ProbeKind.Colored;

    /// <summary>Adds the <see cref="HiddenEntries"/> of a gradient at a sparse matrix's entries.</summary>
    [MethodImpl(Jit.Loop)]
    public void Complete()
    {
        if (roots is not null || Channels.Scales is null)
        {
            return;
        }

        // An entry has a channel for each part of the matrix and each part of f.
        SparseMatrix a = sampler.Problem.Pattern!;
        using Temporary storage = new(a.Pattern.Entries);
        Span<double> sizes = storage.Span;
        floors = new double[sizes.Length];
        for (int k = 0; k < sizes.Length; k++)
        {
            double squares = 0;
            for (int first = k * a.Parts; first < Channels.Count; first += a.ParameterCount)
            {
                for (int i = first; i < first + a.Parts; i++)
                {
                    double mean = Scale(i) * tally.Mean(Channels.First + i);
                    squares += mean * mean;
                    floors[k] += tally.Variance(Channels.First + i, Scale(i));
                }
            }

            sizes[k] = Math.Sqrt(squares);
        }

        roots = RootsOfRows(a, sizes);
        if (IsColored && double.IsFinite(typical) && double.IsFinite(Relative.Spread))
        {
            var hidden = new HiddenEntries(a, sampler.ColoringFor(Sums.Design)!, sizes, roots);
            Relative = Relative with { Hidden = Scaled.Ratio(hidden.Find(floors, Sums.Pairs, sampler.Options), norm) };
        }
        else
        {
            Array.Clear(floors);
        }
    }

    /// <summary>
    /// The error of each derivative: its half-width plus its truncation, which is taken to be as large for its size as
    /// it is in the probes' gradients.
    /// </summary>
    [MethodImpl(Jit.Loop)]
    public double[] Errors()
    {
        var errors = new double[Channels.Count];
        if (roots is not null)
        {
            FillEntries(errors, roots);
            return errors;
        }

        for (int i = 0; i < errors.Length; i++)
        {
            double hidden = floors.Length > 0 ? floors[i % floors.Length] : 0;
            errors[i] = Known(double.Hypot(HalfWidth(i), hidden) + tally.GradientTruncation(Channels.First + i));
        }

        return errors;
    }

    private static double Known(double error) => double.IsNaN(error) ? double.PositiveInfinity : error;

    /// <summary>
    /// An entry's truncation goes with the size of its row and its column. It hears from few colours, whose pairs may
    /// agree by chance, so it is also given the sampling error of a typical entry. With random probes, its largest term
    /// is the product of its own two signs; on the diagonal there is only a smaller one, from a neighbour's.
    /// </summary>
    [MethodImpl(Jit.Loop)]
    private void FillEntries(Span<double> errors, double[] rowRoots)
    {
        SparseMatrix a = sampler.Problem.Pattern!;
        (int[] starts, int[] columns, _, _) = a.Arrays;
        double bias = tally.Quality.GradientBias, ownSigns = tally.Hidden.InEntry(0.5);
        double shared = IsColored && typical > 0 ? typical * double.Hypot(Relative.Spread, bias) : 0;
        for (int first = 0, parts = a.Parts; first < errors.Length; first += a.ParameterCount)
        {
            for (int row = 0; row < rowRoots.Length; row++)
            {
                for (int k = starts[row]; k < starts[row + 1]; k++)
                {
                    double size = rowRoots[row] * rowRoots[columns[k]];
                    double floor = Math.Max(floors[k], (columns[k] == row ? ownSigns : 1) * ownSigns * size);
                    double added = size > 0 ? Math.Max(shared, DiagonalBias * bias * size) : shared;
                    for (int i = first + (k * parts); i < first + ((k + 1) * parts); i++)
                    {
                        double sampling = Math.Max(HalfWidth(i), floor / Scale(i));
                        errors[i] = Known(
                            sampling + Math.Max(tally.GradientTruncation(Channels.First + i), added / Scale(i)));
                    }
                }
            }
        }
    }

    /// <summary>A diagonal entry that is not stored is taken to be of the mean size of f′.</summary>
    [MethodImpl(Jit.Loop)]
    private double[] RootsOfRows(SparseMatrix a, ReadOnlySpan<double> sizes)
    {
        (int[] starts, int[] columns, _, _) = a.Arrays;
        (var found, double usual) = (new double[a.Size], Sums.Quality.InUnitsOf(tally.LogScale).GradientSize / a.Size);
        for (int row = 0; row < found.Length; row++)
        {
            (double size, double missing) = (0, usual);
            for (int k = starts[row]; k < starts[row + 1]; k++)
            {
                (size, missing) = (sizes[k] > size ? sizes[k] : size, columns[k] == row ? 0 : missing);
            }

            found[row] = Math.Sqrt(Math.Max(size, missing));
        }

        return found;
    }

    [MethodImpl(Jit.Inline)]
    private double HalfWidth(int i) =>
        (IsColored ? Student.HiddenSkew(Sums.Count) : 1) * tally.HalfWidth(Channels.First + i);

    private SamplingError Along(Direction direction, int i) => tally.Hidden.InDerivative(
        direction,
        tally.HalfWidth(Channels.First + i),
        sampler.Options.GradientGoal * norm / Math.Sqrt(Channels.Count));

    [MethodImpl(Jit.Inline)]
    private double Scale(int i) =>
        Channels.Scales is double[] scales ? scales[i < scales.Length ? i : i - scales.Length] : 1;
}
