using Ritz.Kernels;

namespace Ritz.Models;

/// <summary>
/// Chooses where a fit starts. From length scales that are too long, fine structure looks like noise and the gradient
/// does not lead to it. So short exact fits on a sample of the rows try several scales.
/// </summary>
internal sealed class StartSearch
{
    /// <summary>A loss on this many rows takes a few milliseconds.</summary>
    private const int SampleRows = 400;

    /// <summary>Rows are sampled in groups of this many neighbours, which show the finest structure.</summary>
    private const int GroupRows = 4;

    private const int TrialUpdates = 25;

    /// <summary>In nats over all rows. Chance alone gives another start an advantage of about this size.</summary>
    private const double ClearGain = 3;

    private const double Short = 1.0 / 8, Shortest = 1.0 / 64, Long = 8;

    private readonly TrainingData sample;
    private readonly Hyperparameters given;
    private readonly FitOptions trial;

    private StartSearch(TrainingData data, Hyperparameters given, FitOptions options)
    {
        (sample, this.given) = (data.Take(SampleOf(data, options.Solver)), given);
        trial = new()
        {
            Iterations = Math.Min(options.Iterations, TrialUpdates),
            Solver = new()
            {
                Method = GaussianProcessMethod.Exact,
                Threads = options.Solver.Threads,
                CancellationToken = options.Solver.CancellationToken,
            },
        };
    }

    /// <summary>The given start, unless another leads to a clearly lower loss. The score is on all rows.</summary>
    public static Hyperparameters Choose(
        TrainingData data, Hyperparameters given, FitOptions options, Func<Hyperparameters, Likelihood> score)
    {
        if (!Plan.Fits(Math.Min(data.Rows, SampleRows), triangles: 3, options.Solver))
        {
            return given;
        }

        var search = new StartSearch(data, given, options);
        FitResult? usual = search.Try(given);
        FitResult? best = search.OtherStarts().Select(search.Try).MinBy(fit => fit?.Likelihood.Loss ?? double.MaxValue);
        if (usual is null || best is null || !IsClearlyBetter(best.Likelihood, usual.Likelihood, search.sample.Rows))
        {
            return given;
        }

        // What is better on the sample must also be better on all rows.
        Likelihood? Score(FitResult fit) => UnlessSingular(() => score(fit.Model.Hyperparameters));
        return Score(best) is { } found && (Score(usual) is not { } rival || IsClearlyBetter(found, rival, data.Rows))
            ? best.Model.Hyperparameters
            : given;
    }

    private static bool IsClearlyBetter(Likelihood one, Likelihood other, int rows) =>
        other.Loss - one.Loss > (ClearGain / rows) + one.OwnError + other.OwnError;

    private static T? UnlessSingular<T>(Func<T> compute)
        where T : class
    {
        try
        {
            return compute();
        }
        catch (ArithmeticException)
        {
            return null;
        }
    }

    /// <summary>
    /// Evenly spaced rows, each with its nearest neighbours. A repeated point is taken once: rows that are copies of
    /// each other would reward a model that has no noise and only remembers them.
    /// </summary>
    private static int[] SampleOf(TrainingData data, GaussianProcessOptions options)
    {
        const int Groups = SampleRows / GroupRows;
        int features = data.FeatureCount;
        int[] distinct = [.. Enumerable.Range(0, data.Rows).Distinct(new SamePoint(data.Points, features))];
        if (distinct.Length <= SampleRows)
        {
            return distinct;
        }

        double[] points = (distinct.Length < data.Rows ? data.Take(distinct) : data).Points;
        var tree =
            new Neighborhoods(points, KernelTerm.Repeated([1], features), options.Threads, options.CancellationToken);
        return
        [
            .. Enumerable.Range(0, Groups)
                .Select(group => (int)((long)group * distinct.Length / Groups))
                .SelectMany(center => tree.Nearest(points.AsSpan(center * features, features), GroupRows))
                .Distinct()
                .Select(index => distinct[index]),
        ];
    }

    private IEnumerable<Hyperparameters> OtherStarts()
    {
        foreach (double factor in (double[])[Short, Shortest, Long])
        {
            yield return Stretched(_ => factor);
        }

        // With every scale short, points in many dimensions have no neighbours. So try one short scale at a time too.
        if (sample.FeatureCount > 1 && !given.Isotropic)
        {
            IEnumerable<Hyperparameters> oneShort =
                from feature in Enumerable.Range(0, sample.FeatureCount)
                from factor in (double[])[Short, Shortest]
                select Stretched(other => other == feature ? factor : Long);
            yield return oneShort.MinBy(start =>
                UnlessSingular(() => GaussianProcess.Score(sample, start, trial.Solver))?.Loss ?? double.MaxValue)!;
        }
    }

    private Hyperparameters Stretched(Func<int, double> factor) => given.WithKernels(Array.ConvertAll(
        given.Kernels,
        term => term with
        {
            LengthScales = [.. term.LengthScales.Select((length, p) => length * factor(term.Features?[p] ?? p))],
        }));

    private FitResult? Try(Hyperparameters start) => UnlessSingular(() => new Trainer(sample, given, trial).Run(start));

    private sealed class SamePoint(double[] points, int features) : IEqualityComparer<int>
    {
        public bool Equals(int x, int y) => Point(x).SequenceEqual(Point(y));

        public int GetHashCode(int obj)
        {
            HashCode hash = default;
            foreach (double coordinate in Point(obj))
            {
                hash.Add(coordinate);
            }

            return hash.ToHashCode();
        }

        private ReadOnlySpan<double> Point(int row) => points.AsSpan(row * features, features);
    }
}
