using Ritz.Kernels;

namespace Ritz;

/// <summary>What a batch computes for each probe z.</summary>
internal enum ProbeOutput
{
    /// <summary>z*·f(A)·z.</summary>
    Value,

    /// <summary>That, and its gradient.</summary>
    Gradient,

    /// <summary>f(A)·z.</summary>
    Vector,
}

/// <summary>How accurate a probe must be: a share of exp(<paramref name="LogMagnitude"/>), or of its own result if that is null.</summary>
internal readonly record struct ProbeTarget(double Tolerance, double? LogMagnitude = null);

/// <summary>
/// Probes that share each pass over the matrix. Each stops by itself, so its result does not depend on its company.
/// </summary>
internal sealed class ProbeBatch(TraceProblem problem, TraceOptions options)
{
    /// <summary>A row of 16 doubles is two cache lines, and four independent registers of AVX2.</summary>
    public const int MaxWidth = 16;

    /// <summary>The part of the tolerance left to truncation. The rest is for sampling.</summary>
    private const double TruncationShare = 0.1;

    /// <summary>A probe that is tiny beside the answer may yet grow by any factor, until it is known to this share of itself.</summary>
    private const double Settled = 0.5;

    private readonly Engine engine = new();
    private readonly List<Probe> probes = [];
    private readonly OutputBlock products = new();
    private ProbeOutput output;
    private ProbeTarget target;

    public LanczosRun Run { get; private set; } = null!;

    public Combiner Combiner => engine.Combiner;

    /// <summary>The next progress report.</summary>
    public LanczosProgress Progress { get; set; } = new(0, 0, double.PositiveInfinity);

    public Probe this[int column] => probes[column];

    /// <summary>The most probes that fit the memory budget together.</summary>
    public int WidthFor(ProbeOutput output)
    {
        int width = MaxWidth;
        while (width > 1 && !Plan(output, width).Fits)
        {
            width /= 2;
        }

        Plan(output, width).RequireFit();
        return width;
    }

    /// <summary>Starts a run from a block of start vectors.</summary>
    public void Start(ReadOnlySpan<double> starts, ProbeOutput output)
    {
        this.output = output;
        Run = engine.Prepare(problem.Probed, Plan(output, starts.Length / problem.Rows));
        Run.Progress = Progress;
        Run.SetStart(starts);
        Run.Start();
        foreach (Probe probe in probes.AtLeast(Run.Width))
        {
            probe.Reset();
        }
    }

    /// <summary>Runs each start vector until it meets the target.</summary>
    public void Solve(ReadOnlySpan<double> starts, ProbeOutput output, ProbeTarget target)
    {
        Start(starts, output);
        this.target = target;
        do
        {
            Schedule.Advance(Run);
            Workers.Run(new CheckJob(this, Run.Steps == options.StepLimit), Run.Width, Workers.For(20L * Run.Width * Run.Steps * Run.Steps, options.Threads));
        }
        while (!Run.IsFinished);
    }

    /// <summary>The block of f(A)·z after a solve for vectors. Each column is in units of its own projection's log scale.</summary>
    public OutputBlock Products()
    {
        Combiner.Declare(products, Run.Width, Run.IsComplex || problem.F.IsComplex);
        for (int c = 0; c < Run.Width; c++)
        {
            Combiner.Add(c, probes[c].Vector.Coefficients, Run[c].StartNorm, products, c, 1);
        }

        Run.Combine(Combiner);
        return products;
    }

    public void Release()
    {
        engine.Release();
        products.Buffer.Release();
    }

    /// <summary>A contraction holds two more copies of the factors beside them.</summary>
    private MemoryPlan Plan(ProbeOutput output, int width) =>
        new(problem.Rows, width, output switch { ProbeOutput.Value => 0, ProbeOutput.Vector => 2, _ => 2 * MemoryPlan.TypicalRank }, options);

    private void Check(int column, bool atLimit)
    {
        Probe probe = probes[column];
        LanczosColumn state = Run[column];
        if (probe.IsDone)
        {
            return;
        }

        bool final = atLimit || !state.IsActive;
        bool integrated = output == ProbeOutput.Value && problem.F == Function.Log && probe.Value.TryUpdateLog(Run, column);
        if (integrated || TryUpdate(probe, column, final))
        {
            double norm = state.StartNorm;
            bool met = output == ProbeOutput.Vector
                ? Meets(probe.Vector, norm, norm * probe.Vector.Magnitude)
                : Meets(probe.Value, norm * norm, ((norm * norm * probe.Value.Value) + problem.Offset).Magnitude);
            met &= output != ProbeOutput.Gradient || probe.Gradient.IsExhausted || probe.Gradient.Error <= target.Tolerance * probe.Gradient.Magnitude;
            (probe.IsDone, probe.WasCut) = (final || (met && options.Steps is null), !met);
            state.IsActive &= !probe.IsDone;
        }
    }

    /// <summary>Brings a probe's projections to the current depth, unless f cannot be evaluated there yet.</summary>
    private bool TryUpdate(Probe probe, int column, bool final)
    {
        probe.Ritz.Compute(Run, column, vectors: output != ProbeOutput.Value);
        bool admitted = probe.Ritz.Admits(problem.F, output == ProbeOutput.Gradient, final, preconditioned: problem.Outer is not null);
        if (admitted && output == ProbeOutput.Vector)
        {
            probe.Vector.Update(problem.F, probe.Ritz);
        }
        else if (admitted)
        {
            probe.Value.Update(problem.F, probe.Ritz);
        }

        if (admitted && output == ProbeOutput.Gradient)
        {
            probe.Gradient.Update(problem.F, probe.Ritz, probe.Ritz, target.Tolerance / 32);
        }

        probe.Ritz.ReleaseVectors();
        return admitted;
    }

    private bool Meets(Projection projection, double weight, double ownSize)
    {
        double allowed = TruncationShare * target.Tolerance * (target.LogMagnitude is double log ? Math.Exp(log - projection.LogScale) : ownSize);
        bool settled = target.LogMagnitude is null || projection.Truncation <= Settled * projection.Magnitude;
        return projection.IsExhausted || (settled && weight * projection.Error <= allowed);
    }

    /// <summary>One column's small problem.</summary>
    internal sealed class Probe
    {
        public RitzDecomposition Ritz { get; } = new();

        public Quadrature Value { get; } = new();

        public ProjectedGradient Gradient { get; } = new();

        public ProjectedVector Vector { get; } = new();

        public bool IsDone { get; set; }

        /// <summary>Whether it ran out of steps before it met its target.</summary>
        public bool WasCut { get; set; }

        public void Reset()
        {
            Value.Reset();
            Gradient.Reset();
            Vector.Reset();
            (IsDone, WasCut) = (false, false);
        }
    }

    private readonly struct CheckJob(ProbeBatch batch, bool atLimit) : IChunkJob
    {
        public void Run(int chunk) => batch.Check(chunk, atLimit);
    }
}
