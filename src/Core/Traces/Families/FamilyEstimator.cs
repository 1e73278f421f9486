using Ritz.Planning;

namespace Ritz.Traces;

/// <summary>Takes rounds of probes until every member of a family is done. The one furthest off plans each.</summary>
internal sealed class FamilyEstimator(ProbedFamily family) : IDisposable
{
    /// <summary>While any of this many members wants another round, the others are not looked at.</summary>
    private const int WatchedMembers = 8;

    private readonly FamilySampler sampler = new(family, family.Options);
    private ProbeSource? source;

    /// <summary>The probes that were computed, without the pilots.</summary>
    public int Probes { get; private set; }

    /// <summary>Up to <paramref name="most"/> evenly spaced indices, with the first and the last.</summary>
    public static IEnumerable<int> Spread(int count, int most) => count <= most
        ? Enumerable.Range(0, count)
        : Enumerable.Range(0, most).Select(k => (int)((long)k * (count - 1) / (most - 1)));

    /// <summary>Each member's tallies; or null if told not to go on, which it asks before each later round.</summary>
    public Tally[][]? RunWhile(Func<Round, bool> mayGoOn)
    {
        source = new(sampler);
        Sampler first = family.Describe(0);
        for (int k = 0; k < family.Members.Length && sampler.Deflated is not null; k++)
        {
            family.LogAllowed[k] = family.LogDominant(k) + Math.Log(first.Tolerance);
        }

        ProbeRange range = new ProbePlanner(first, source.Spent).First(null);
        while (true)
        {
            source.Sample(range);
            var tallies = new Tally[family.Members.Length][];
            if ((Next(tallies, WatchedMembers) ?? Next(tallies, tallies.Length)) is not var (next, worst))
            {
                ProbeSums sums = tallies[0][0].Sums;
                Probes = sums.Count + (sums.Design.IsSampled ? sums.Design.Spent + source.Spent : 0);
                return tallies;
            }

            double relativeError = worst.Shortfall * worst.Sampler.Tolerance;
            sampler.Batch.Progress = new(0, worst.Sums.Design.Spent + worst.Sums.Count, relativeError);
            if (!mayGoOn(new(worst.Sums.Count, worst.Quality.Steps, worst.Shortfall, next.Count)))
            {
                return null;
            }

            range = next;
        }
    }

    public void Dispose()
    {
        sampler.Release();
        source?.Release();
        family.Release();
    }

    /// <summary>Tallies some members, and returns the round that the worst of them asks for, if any does.</summary>
    private (ProbeRange Range, Tally Worst)? Next(Tally[][] tallies, int members)
    {
        int[] fresh = [.. Spread(tallies.Length, members).Where(k => tallies[k] is null)];
        family.Gather(fresh);
        foreach (int k in fresh)
        {
            tallies[k] = family.Tallies(k);
            double log = tallies[k].Min(t => Math.Log(t.Allowed / t.Sampler.Observable.Typical) + t.LogScale);
            family.LogAllowed[k] = double.IsFinite(log) ? log : null;
        }

        foreach (Tally tally in fresh.SelectMany(k => tallies[k]).OrderByDescending(tally => tally.Shortfall))
        {
            if (new ProbePlanner(tally.Sampler, source!.Spent).After(tally.Sums, tally) is ProbeRange range)
            {
                return (range, tally);
            }
        }

        return null;
    }
}
