using Ritz.Krylov;

namespace Ritz.Eigenvalues;

/// <summary>
/// Finds the level at one end of the spectrum. A Krylov space holds only one vector of each eigenspace, so one run
/// cannot tell whether a level is degenerate. Each run therefore starts from a new random vector, on the operator with
/// the vectors found so far deflated, until one shows that there is no other.
/// </summary>
internal sealed class EigenvalueSolver(HermitianOperator a, int sign, EigenvalueOptions options) : IDisposable
{
    private const int LongVector = 1 << 17;

    private readonly Engine engine = new();
    private readonly OutputBlock output = new();
    private readonly Level level = new(a, sign, options);

    public static EigenvalueResult Solve(HermitianOperator a, SpectrumEnd end, EigenvalueOptions options)
    {
        ArgumentNullException.ThrowIfNull(a);
        options.Validate();
        int sign = end switch
        {
            SpectrumEnd.Lowest => 1,
            SpectrumEnd.Highest => -1,
            _ => throw new ArgumentOutOfRangeException(nameof(end), "The end must be Lowest or Highest."),
        };
        using var solver = new EigenvalueSolver(a, sign, options);
        return solver.Solve();
    }

    /// <summary>Fills a start vector. It is apart from the probes that a trace draws from the same seed.</summary>
    public static void FillStart(Span<double> start, long seed, int probe)
    {
        ulong key = RandomVectors.Key(seed, ~probe);
        for (int row = 0; row < start.Length; row++)
        {
            start[row] = RandomVectors.Uniform(key, row);
        }
    }

    public void Dispose()
    {
        engine.Release();
        output.Buffer.Release();
    }

    private EigenvalueResult Solve()
    {
        (int probes, int steps) = (0, 0);
        EdgeGoal goal;
        Verdict verdict;
        do
        {
            LanczosRun run = Start(probes++);
            goal = new(level, sign);
            verdict = KrylovLoop.Run(run, goal);
            steps = Math.Max(steps, run.Steps);
            if (goal.HasFound || level.Space.Count == 0)
            {
                level.Add(Combine(run, goal.Vector), goal.Pair.Value, goal.Pair.Gap, run.Factorization[0]);
            }
        }
        while (goal.HasFound && level.Space.Count < a.Size && probes < options.MaxProbes);

        bool isWhole = level.Space.Count == a.Size;
        LevelErrors errors = level.Errors(isWhole ? double.PositiveInfinity : goal.Limit);
        Status? shortfall = verdict.WantsSteps ? Status.StepLimit
            : goal.HasFound && !isWhole ? Status.ProbeLimit
            : null;
        return new(a, level.Value, level.Space.Lowest(errors.Multiplicity), errors, options.Threads)
        {
            Steps = steps,
            Probes = probes,
            Status = level.Judge(errors, shortfall),
        };
    }

    private LanczosRun Start(int probe)
    {
        // The second run seldom has a vector to give. Fresh memory for a basis of long vectors costs more than their
        // products do, unless those are the caller's own.
        int rows = a.Size * a.Parts, heldVectors = 2 * a.Parts * (probe + 1);
        bool replays = (probe == 1 || (rows >= LongVector && a.Unshifted.Inner is not CallbackOperator))
            && options is { Basis: BasisStorage.Auto, Reorthogonalization: Reorthogonalization.None };
        EigenvalueOptions own = replays ? options with { Basis = BasisStorage.Replay } : options;
        LanczosRun run = engine.Prepare(level.Remainder, new(rows, 1, heldVectors, own));
        using Temporary start = new(rows);
        FillStart(start.Span, options.Seed, probe);
        run.SetStart(start.Span);
        run.Start();
        return run;
    }

    private double[] Combine(LanczosRun run, Coefficients coefficients)
    {
        engine.Combiner.Declare(output, 1, a.IsComplex);
        engine.Combiner.Add(0, coefficients, 1, output, 0, 1);
        run.Combine(engine.Combiner);
        return output.Span.ToArray();
    }
}
