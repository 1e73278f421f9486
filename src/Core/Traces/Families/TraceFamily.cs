using Ritz.Kernels;
using Ritz.Operators;

namespace Ritz.Traces;

/// <summary>tr f(A) or tr O·f(A) for each member, from the probes' Gauss rules.</summary>
internal class TraceFamily : ProbedFamily
{
    /// <summary>A value of f costs about as much as this many multiply-adds.</summary>
    private const int ValueWork = 50;

    private readonly IReadOnlyList<HermitianOperator> observables;
    private readonly (RuleSamples Sampled, RuleSamples? Dominant)[] gathered;
    private GaussRules? sampled, dominant;

    public TraceFamily(
        HermitianOperator a,
        IReadOnlyList<Function> functions,
        IReadOnlyList<HermitianOperator> observables,
        TraceOptions options)
        : base(a, functions, options)
    {
        (this.observables, gathered) = (observables, new (RuleSamples, RuleSamples?)[functions.Count]);
        Observables = [.. observables.Select(observable => Direction.Of(observable, Problem, options))];
    }

    public override ProbeOutput Output => ProbeOutput.Value;

    /// <summary>An observable may be a caller's, which is not to be called from two threads.</summary>
    public override bool ReadsSideBySide => observables.All(o => o.Unshifted.Inner.RowProduct<double>() is not null);

    protected override bool IsBilinear => observables.Count > 0;

    protected Direction[] Observables { get; }

    public override Sampler Describe(int member) => Describe(member, IsBilinear ? Observables[0] : Direction.Identity);

    public override void Prepare(ProbeRange range, ReadOnlySpan<double> start)
    {
        base.Prepare(range, start);
        ref GaussRules? rules = ref range.Design.Kind == ProbeKind.Dominant ? ref dominant : ref sampled;
        rules = rules?.Design == range.Design ? rules : new(range.Design);
        rules.Extend(range.Count);
    }

    public override void Sample(
        ProbeBatch batch, ReadOnlySpan<double> probes, ReadOnlySpan<double> starts, ProbeRange range)
    {
        using Temporary observed = new(observables.Count * starts.Length);
        for (int q = 0; q < observables.Count; q++)
        {
            Multiply(observables[q], starts, range.Count, observed.Span.Slice(q * starts.Length, starts.Length));
        }

        batch.Solve(starts, Target, observed.Span);
        GaussRules rules = range.Design.Kind == ProbeKind.Dominant ? dominant! : sampled!;
        for (int c = 0; c < range.Count; c++)
        {
            rules[range.First + c] = Extend(GaussRule.Of(batch.Run, c, observables.Count, Qualities));
        }
    }

    public override void Gather(int[] members)
    {
        (Func<int, RuleSamples?> ofSampled, Func<int, RuleSamples?> ofDominant) = (Applier(sampled), Applier(dominant));
        long work = (long)members.Length * sampled!.Count * Target.LeastSteps * ValueWork;
        Workers.Run(
            i => gathered[members[i]] = (ofSampled(members[i])!, ofDominant(members[i])),
            members.Length,
            Workers.For(work, Options.Threads));
    }

    public override double LogDominant(int member)
    {
        RuleSamples samples = Applier(dominant)(member)!;
        (int rule, double log) = (PlainTraceComesFirst ? 0 : 1, samples.Quality.LogScale);
        return Math.Log(samples.Mean(rule, log).Magnitude / (rule == 0 ? 1 : Observables[0].Typical)) + log;
    }

    public override Tally[] Tallies(int member) => [TallyOf(Describe(member), member, IsBilinear ? 1 : 0, 0)];

    /// <summary>Whether a member's size is that of tr f(A), and not of the first observable's trace.</summary>
    protected virtual bool PlainTraceComesFirst => !IsBilinear;

    /// <summary>Adds any rules that need no product.</summary>
    protected virtual GaussRule Extend(GaussRule rule) => rule;

    protected (RuleSamples Sampled, RuleSamples? Dominant) SamplesOf(int member) => gathered[member];

    protected Sampler Describe(
        int member, Direction observable, TraceOptions? options = null, double? logAllowed = null) =>
        new TraceSampler(Members[member], options ?? Options, gradient: false)
        {
            Observable = observable,
            Deflated = Deflated,
            Evidence = Evidence,
            LogAllowed = logAllowed,
        };

    /// <summary>The tally of one rule, less a multiple of the first.</summary>
    protected Tally TallyOf(Sampler sampler, int member, int rule, double multiple)
    {
        (RuleSamples own, RuleSamples? deflated) = gathered[member];
        (double errors, int parts) = (sampler.Observable.Typical, sampler.JudgedChannels);
        return new(
            sampler, own.Sums(rule, multiple, errors, parts), deflated?.Sums(rule, multiple, errors, parts) ?? new());
    }

    private Func<int, RuleSamples?> Applier(GaussRules? rules)
    {
        if (rules is null || (rules == dominant && sampled?.Design.Kind == ProbeKind.Unit))
        {
            return _ => null;
        }

        (double lowest, double highest, double rounding) = (rules.Lowest, rules.Highest, rules.Rounding);
        (lowest, highest) = lowest <= highest ? (lowest, highest) : (Deflated!.Lowest, Deflated.Lowest);
        return member =>
        {
            RequireDomain(Members[member].F, lowest, highest, rounding);
            return rules.Apply(Members[member].F, member, lowest, highest);
        };
    }

    /// <summary>Real probes see only the real part of a complex observable, which is all that counts.</summary>
    private void Multiply(HermitianOperator observable, ReadOnlySpan<double> x, int width, Span<double> y)
    {
        bool widens = observable.IsComplex && !Problem.Probed.IsComplex;
        using Temporary wide = new(widens ? 2 * x.Length : 0), product = new(widens ? 2 * x.Length : 0);
        Span<double> result = widens ? product.Span : y;
        result.Clear();
        wide.Span.Clear();
        Blocks.CopyColumns(x, width, wide.Span, 2 * width, widens ? Problem.Size : 0, width);
        observable.Apply(widens ? wide.Span : x, result, Options.Threads);
        Blocks.CopyColumns(product.Span, 2 * width, y, width, widens ? Problem.Size : 0, width);
        if (Require.IndexOfNonFinite(y) >= 0)
        {
            throw new NotFiniteNumberException("The observable's product holds a NaN or an infinity.");
        }
    }
}
