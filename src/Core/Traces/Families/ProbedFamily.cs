using Ritz.Functions;

namespace Ritz.Traces;

/// <summary>
/// Functions that share one set of probes. Judging each of them on each probe would cost more than the probes. So in
/// each round one Gaussian probe, whose spectral measure is the mean of all the others', is judged for every member. It
/// sets the least depth and the truncation errors. The other probes follow only the hardest member.
/// </summary>
internal abstract class ProbedFamily
{
    /// <summary>
    /// The pilot may give a dominant eigenvector little weight, so its errors are multiplied by this; and by more where
    /// no sampling error will stand beside them.
    /// </summary>
    private const double SampledSafety = 2, ExactSafety = 32;

    private const int ManyMembers = 32;

    private readonly ProbeBatch pilot;

    protected ProbedFamily(HermitianOperator a, IReadOnlyList<Function> functions, TraceOptions options)
    {
        Members = [.. functions.Select(f => new TraceProblem(a, f))];
        Problem = new(a, functions[0]) { Family = [.. Members.Select(member => member.F)] };
        (Options, pilot, LogAllowed) = (options, new(Problem, options), new double?[functions.Count]);
    }

    /// <summary>The operator, with the limits of its spectrum that all the members need.</summary>
    public TraceProblem Problem { get; }

    public TraceProblem[] Members { get; }

    public TraceOptions Options { get; }

    /// <summary>For each member, the log of the error that is allowed to it, once its size is known.</summary>
    public double?[] LogAllowed { get; }

    /// <summary>What the hardest member asks of each probe in this round.</summary>
    public ProbeTarget Target { get; private set; }

    public Deflated? Deflated { get; set; }

    public abstract ProbeOutput Output { get; }

    /// <summary>Whether batches may be read on several threads at once.</summary>
    public virtual bool ReadsSideBySide => false;

    /// <summary>Whether the values are u*·f(A)·z for some other u, and so as slow to converge as vectors.</summary>
    protected virtual bool IsBilinear => false;

    protected ColorEvidence Evidence { get; } = new();

    /// <summary>Each member's errors in this round, for a start vector of unit length.</summary>
    protected ProbeQuality[] Qualities { get; private set; } = [];

    /// <summary>What a member's tallies, and the plans that follow from them, need to know of it.</summary>
    public abstract Sampler Describe(int member);

    /// <summary>Does what the tallies of these members need and threads can share.</summary>
    public virtual void Gather(int[] members)
    {
    }

    /// <summary>A member's answers so far. Most have one.</summary>
    public abstract Tally[] Tallies(int member);

    /// <summary>The log of the size of a member's deflated part.</summary>
    public abstract double LogDominant(int member);

    /// <summary>Runs one batch, and keeps what the members need of it.</summary>
    public abstract void Sample(
        ProbeBatch batch, ReadOnlySpan<double> probes, ReadOnlySpan<double> starts, ProbeRange range);

    /// <summary>Begins a round by running its pilot.</summary>
    public virtual void Prepare(ProbeRange range, ReadOnlySpan<double> start)
    {
        ProbeDesign design = range.Design;
        (double safety, double tolerance) = (design.IsSampled ? SampledSafety : ExactSafety, Describe(0).Tolerance);
        ProbeTarget[] targets = [.. Members.Select((_, k) =>
            TargetOf(k, design, safety, tolerance) with { IsOneOfMany = Members.Length > ManyMembers })];
        pilot.SolveForErrors(start, targets);
        Qualities = [.. Members.Select((_, k) => pilot.Quality(0, safety, k) with { IsEstimated = true, Seen = null })];
        int steps = pilot.Run.Steps, hardest = pilot.Hardest(0);
        double terms = Output == ProbeOutput.Vector ? EntrySampler.Terms(design) : design.Weight;
        Target = TargetOf(hardest, design, 1, tolerance) with { LeastSteps = steps };
        Target = Target with { LogAbsolute = Target.LogAbsolute - Math.Log(terms) };
    }

    public virtual void Release() => pilot.Release();

    /// <summary>Refuses nodes outside a member's domain, which the pilot may not have reached.</summary>
    protected static void RequireDomain(Function f, double lowest, double highest, double rounding)
    {
        foreach (double node in (ReadOnlySpan<double>)[lowest, highest])
        {
            if (f.Locate(node, Projection.Domain.SingularRoundings * rounding, needsSlope: false) == Place.Outside)
            {
                throw new DomainException(
                    $"The spectrum reaches {Text.Of(node, "G12")}, which is outside the domain of {f}.", node);
            }
        }
    }

    private ProbeTarget TargetOf(int member, ProbeDesign design, double safety, double tolerance)
    {
        // A matrix too small to have had other probes first is cheap enough to solve to rounding.
        bool isTiny = design is { Kind: ProbeKind.Unit, Spent: 0 };
        double share = Sampler.TruncationShare(design.Kind) / safety;
        double relative = isTiny ? Rounding.Double : LogAllowed[member] is null ? share * tolerance : 0;
        return new(Output, relative, (LogAllowed[member] ?? double.NegativeInfinity) + Math.Log(share))
        {
            F = Members[member].F,
            IsBilinear = IsBilinear,
            Lowest = design.IsSampled ? Deflated?.Lowest : null,
        };
    }
}
