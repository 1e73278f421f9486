using Ritz.Planning;
using Ritz.Traces;

namespace Ritz;

/// <summary>
/// An estimate in rounds: ask for the <see cref="Next"/> range, <see cref="Sample"/> its parts wherever you like, merge
/// the sums, and repeat until there is no range left; then <see cref="Finish"/>. Estimators made from the same
/// arguments agree on every probe. One estimator serves one thread at a time.
/// </summary>
public sealed class ProbeEstimator<TResult> : IDisposable
{
    private readonly Sampler sampler;
    private readonly Func<Tally, int, TResult> describe;
    private readonly Lazy<ProbeSource> source;

    /// <summary>The error of the latest sums over the error that is allowed.</summary>
    private double shortfall;
    private (Tally Tally, int Count, ProbeDesign Design)? latest;
    private bool disposed;

    internal ProbeEstimator(Sampler sampler, Func<Tally, int, TResult> describe) =>
        (this.sampler, this.describe, source) = (sampler, describe, new(() => new(sampler), LazyThreadSafetyMode.None));

    internal Sampler Sampler => sampler;

    /// <inheritdoc cref="ProbeSource.LogDominant"/>
    internal double? LogDominant => Source.LogDominant;

    private ProbeSource Source => disposed ? throw new ObjectDisposedException(GetType().Name) : source.Value;

    /// <summary>Carries out every round here.</summary>
    public TResult Run() => RunWhile(_ => true)!;

    /// <summary>The probes to take next, given the merged sums of all so far; null when the estimate is done.</summary>
    public ProbeRange? Next(ProbeSums sums)
    {
        ArgumentNullException.ThrowIfNull(sums);
        var planner = new ProbePlanner(sampler, Source.Spent);
        if (sums.Count == 0)
        {
            return planner.First(Source.LogDominant);
        }

        Tally tally = TallyOf(sums);
        sampler.Batch.Progress = new(0, sums.Design.Spent + sums.Count, Scaled.Ratio(tally.Error, tally.Magnitude));
        shortfall = tally.Shortfall;
        return planner.After(sums, tally);
    }

    /// <summary>Computes some probes.</summary>
    public ProbeSums Sample(ProbeRange range) => Source.Sample(range);

    /// <summary>The result from the merged sums of all probes.</summary>
    /// <exception cref="ArgumentException">
    /// There is no probe, or a range from <see cref="Next"/> is incomplete.
    /// </exception>
    public TResult Finish(ProbeSums sums)
    {
        ArgumentNullException.ThrowIfNull(sums);
        if (sums.Count == 0 || sums.Count % sums.Design.Period != 0)
        {
            throw new ArgumentException(
                "The sums must hold at least one probe, and every part of each range.", nameof(sums));
        }

        int spent = sums.Design.IsSampled ? sums.Design.Spent + Source.Spent : 0;
        Tally tally = TallyOf(sums);
        tally.Complete();
        return describe(tally, spent + sums.Count);
    }

    /// <summary>Frees the memory at once. Otherwise the garbage collector does.</summary>
    public void Dispose()
    {
        disposed = true;
        sampler.Release();
        if (source.IsValueCreated)
        {
            source.Value.Release();
        }
    }

    /// <summary>Asks before each round but the first whether to go on. If told not to, it has no result.</summary>
    internal TResult? RunWhile(Func<Round, bool> mayGoOn)
    {
        var sums = new ProbeSums();
        while (Next(sums) is ProbeRange range)
        {
            if (sums.Count > 0 && !mayGoOn(new(sums.Count, sums.Quality.Steps, shortfall, range.Count)))
            {
                return default;
            }

            // New probes that replace all earlier ones need no copy.
            ProbeSums part = Sample(range);
            if (sums.Count == 0 || part.Design.Replaces(sums.Design))
            {
                sums = part;
            }
            else
            {
                sums.Merge(part);
            }
        }

        return Finish(sums);
    }

    /// <summary>The last round's tally also serves the result.</summary>
    private Tally TallyOf(ProbeSums sums)
    {
        if (latest is not var (tally, count, design) || (tally.Sums, count, design) != (sums, sums.Count, sums.Design))
        {
            latest = (tally = new(sampler, sums, Source.Dominant), sums.Count, sums.Design);
        }

        return tally;
    }
}
