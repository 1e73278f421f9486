namespace Ritz.Traces;

/// <summary>Hands batches of probes to a family, which keeps its members' sums itself.</summary>
internal sealed class FamilySampler(ProbedFamily family, TraceOptions options) : Sampler(family.Problem, options)
{
    /// <summary>The most members that are tried to see whether a few eigenvalues dominate.</summary>
    private const int TriedMembers = 12;

    private readonly Sampler first = family.Describe(0);

    public override int JudgedChannels => 0;

    public override double Tolerance => first.Tolerance;

    public override bool ChannelsAreLocal => first.ChannelsAreLocal;

    public override ProbeOutput OutputFor(ProbeKind kind) => family.Output;

    public override bool RunsSideBySide(ProbeDesign design) => family.ReadsSideBySide;

    public override Sampler Copy(TraceOptions options) => new FamilySampler(family, options);

    public override void Prepare(ProbeRange range, ProbeSource source)
    {
        using Temporary start = new(Problem.Rows);
        source.DrawPilot(range, start.Span);
        family.Deflated = Deflated;
        family.Prepare(range, start.Span);
    }

    public override void Sample(
        ReadOnlySpan<double> probes, ReadOnlySpan<double> starts, ProbeRange batch, ProbeSums sums) =>
        family.Sample(Batch, probes, starts, batch);

    public override Tally[] TryTraces(TraceOptions options, int probes)
    {
        Function[] real = [.. Problem.Family.Where(f => !f.IsComplex)];
        Function[] some = [.. FamilyEstimator.Spread(real.Length, TriedMembers).Select(k => real[k])];
        if (some.Length == 0)
        {
            return [];
        }

        options = options with { Probes = probes, Probing = Probing.Random };
        using var trial = new FamilyEstimator(new TraceFamily(Problem.Original, some, [], options));
        return [.. trial.RunWhile(_ => true)!.Select(tallies => tallies[0])];
    }
}
