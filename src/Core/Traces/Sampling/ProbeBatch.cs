using Ritz.Kernels;
using Ritz.Krylov;
using Ritz.Projection;

namespace Ritz.Traces;

/// <summary>
/// Probes that share each pass over the matrix. Each stops by itself, so its result does not depend on its company.
/// </summary>
internal sealed class ProbeBatch(TraceProblem problem, TraceOptions options) : IGoal<Factorizations>
{
    /// <summary>A row of 16 doubles is two cache lines, and four independent registers of AVX2.</summary>
    public const int MaxWidth = 16;

    /// <summary>A probe's check costs about as much as this many multiply-adds for each step.</summary>
    private const long CheckWorkPerStep = 100;

    private const int UsualSteps = 64;

    private readonly Engine engine = new();
    private readonly List<ProjectionGoal<Probe>> goals = [];
    private readonly OutputBlock products = new();

    public LanczosRun Run { get; private set; } = null!;

    public Combiner Combiner => engine.Combiner;

    /// <summary>The next progress report.</summary>
    public LanczosProgress Progress { get; set; } = new(0, 0, double.PositiveInfinity);

    public bool ChecksAreCheap => true;

    public Probe this[int column] => goals[column].Approximations[0];

    /// <summary>The most probes that fit the memory budget together.</summary>
    public int WidthFor(ProbeOutput output)
    {
        // Half a batch is as fast on a large matrix, and its basis may be stored where a whole one's would be replayed.
        MemoryPlan whole = Plan(output, MaxWidth);
        int width = whole.NeedsBasis && problem.Probed.Assembled() is not null && !whole.CanStore(UsualSteps)
            ? MaxWidth / 2
            : MaxWidth;
        while (width > 1 && !Plan(output, width).Fits)
        {
            width /= 2;
        }

        Plan(output, width).RequireFit();
        return width;
    }

    /// <summary>How many such batches are sure to fit the memory budget side by side.</summary>
    public int CopiesThatFit(ProbeOutput output, int width) =>
        (int)Math.Clamp(options.Memory / Plan(output, width).PeakBytes, 1, Workers.MaxThreads);

    /// <summary>
    /// The errors of one probe, for a sample that is <paramref name="weight"/> times its result for a unit vector.
    /// </summary>
    public ProbeQuality Quality(int column, double weight, int member = 0)
    {
        Probe probe = goals[column].Approximations[member];
        double size = probe.GradientSize, error = double.IsFinite(probe.GradientRelativeError)
            ? probe.GradientRelativeError * size
            : double.PositiveInfinity;
        var quality = new ProbeQuality(
            probe.Measure.LogScale,
            probe.Truncation,
            probe.Measure.Rounding,
            error,
            size,
            Run[column].Steps,
            WasCut: probe.Verdict.WantsSteps,
            IsEstimated: !probe.Verdict.Bounded)
        {
            Seen = probe.Seen,
        };
        return weight > 0 ? quality.Times(weight) : default(ProbeQuality).WithoutScaleIfExact();
    }

    /// <summary>Starts a run from a block of start vectors.</summary>
    public void Start(ReadOnlySpan<double> starts, ProbeOutput output, bool isSingle = false)
    {
        MemoryPlan plan = Plan(output, starts.Length / problem.Rows);
        plan = isSingle ? plan with { Options = options with { Precision = Precision.Single } } : plan;
        Run = engine.Prepare(problem.Probed, plan);
        Run.ReplayProgress = Progress;
        Run.SetStart(starts);
        Run.Start();
    }

    /// <summary>Runs each start vector until it meets the target.</summary>
    /// <param name="starts">The block of start vectors.</param>
    /// <param name="target">What each must reach.</param>
    /// <param name="observed">Blocks of the same shape, whose overlaps with the basis are to be recorded.</param>
    public void Solve(ReadOnlySpan<double> starts, ProbeTarget target, ReadOnlySpan<double> observed = default)
    {
        Start(starts, target.Output, target.IsSingle);
        if (!observed.IsEmpty)
        {
            Run.Observe(observed);
        }

        // The loop takes two steps before its first check.
        KrylovLoop.Advance(Run, target.LeastSteps - 2, Progress);
        Reach([target]);
    }

    /// <summary>Runs to several targets with no basis, which gives their errors but no vectors.</summary>
    public void SolveForErrors(ReadOnlySpan<double> starts, ReadOnlySpan<ProbeTarget> targets)
    {
        Start(starts, ProbeOutput.Value);
        Reach(targets);
    }

    /// <summary>The target that kept a column going.</summary>
    public int Hardest(int column) =>
        goals[column].Approximations.ToArray().Index().MaxBy(member => member.Item.Difficulty).Index;

    public Verdict Check(Factorizations factorization, bool isFinal)
    {
        int threads = Workers.For(CheckWorkPerStep * factorization.Count * factorization.Steps, options.Threads);
        Workers.Run(new CheckJob(this, factorization, isFinal), factorization.Count, threads);
        Verdict all = Verdict.Exact;
        for (int c = 0; c < factorization.Count; c++)
        {
            all = all.And(goals[c].Verdict);
        }

        return all;
    }

    public bool IsMet(int column) => !goals[column].Verdict.WantsSteps;

    /// <summary>The block of f(A)·z after a solve for vectors. Each column is in units of its own log scale.</summary>
    public OutputBlock Products()
    {
        Combiner.Declare(products, Run.Width, Run.IsComplex || this[0].IsComplex);
        for (int c = 0; c < Run.Width; c++)
        {
            Combiner.Add(c, this[c].Vector.Coefficients, Run[c].StartNorm, products, c, 1);
        }

        Run.Combine(Combiner);
        return products;
    }

    public void Release()
    {
        engine.Release();
        products.Buffer.Release();
    }

    private void Reach(ReadOnlySpan<ProbeTarget> targets)
    {
        Enclosure enclosure = problem.Enclosure(options);
        Span<ProjectionGoal<Probe>> columns = goals.AtLeast(Run.Width);
        for (int c = 0; c < columns.Length; c++)
        {
            Span<Probe> members = columns[c].Begin(targets.Length);
            for (int k = 0; k < members.Length; k++)
            {
                members[k].Begin(problem, enclosure, targets[k], Run[c].StartNorm, Run);
            }
        }

        KrylovLoop.Run(Run, this, Progress);
    }

    /// <summary>A contraction holds two more copies of the factors beside them.</summary>
    private MemoryPlan Plan(ProbeOutput output, int width)
    {
        int columns =
            output switch { ProbeOutput.Value => 0, ProbeOutput.Vector => 2, _ => 2 * MemoryPlan.TypicalRank };
        return new(problem.Rows, width, columns, options);
    }

    private readonly struct CheckJob(ProbeBatch batch, Factorizations run, bool isFinal) : IChunkJob
    {
        public void Run(int chunk)
        {
            if (!batch.IsMet(chunk))
            {
                batch.goals[chunk].Check(run.Only(chunk), isFinal || run[chunk].IsInvariant);
            }
        }
    }
}
