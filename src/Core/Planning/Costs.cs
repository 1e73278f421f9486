using Ritz.Direct;

namespace Ritz.Planning;

/// <summary>
/// The predicted time of each method, in nanoseconds on two cores of a current processor. Only their ratios decide
/// anything, and those vary little between machines.
/// </summary>
internal static class Costs
{
    /// <summary>The depth of a probe on a matrix that is not stiff.</summary>
    public const int EasySteps = 24;

    public const double FlopsPerNanosecond = 80;

    /// <summary>The time in which an ordering reads one list entry.</summary>
    public const double PerVisit = 4;

    /// <summary>The time to order and analyse a mesh, for each row and each entry.</summary>
    private const double AnalysisPerRow = 400, AnalysisPerEntry = 35;

    /// <summary>An analysis of more entries than this leaves the caches, and slows by up to this factor.</summary>
    private const double CachedEntries = 5e5, UncachedSlowdown = 2.7;

    /// <summary>The time to find each entry its place in a front, and to put it there.</summary>
    private const double LayoutPerEntry = 10;

    /// <summary>Selected inversion takes this many times as long as the factorisation.</summary>
    private const double InversionRatio = 2.3;

    /// <summary>The time of a solve for each number of the factor: of one vector, and of each in a block.</summary>
    private const double SolvePerNumber = 0.8, BlockSolvePerNumber = 0.1;

    /// <summary>
    /// The time to store each number of a factor, and to use it in the few solves that check the first.
    /// </summary>
    private const double KeepPerNumber = 5;

    /// <summary>A rational run takes as long as this many factorisations, with its solves.</summary>
    private const double RationalFactorisations = 11;

    /// <summary>The rest of a rational run: for each row, and whatever the size.</summary>
    private const double RationalPerRow = 3000, RationalOverhead = 1e7;

    /// <summary>The time of one step of one vector: for each row, for each entry, and whatever the size.</summary>
    private const double StepPerRow = 1, StepPerEntry = 0.2, StepOverhead = 100;

    /// <summary>Probes go in batches, which read each entry once for them all.</summary>
    private const double BatchedStepPerEntry = 0.07;

    /// <summary>A product that the caller computes is taken to cost as much as this many entries in each row.</summary>
    private const double HiddenEntriesPerRow = 100;

    /// <summary>
    /// From this many rows on, an easy matrix's probes run in single precision, in this share of the time.
    /// </summary>
    private const double SinglePrecisionRows = 1 << 15, SinglePrecisionShare = 0.6;

    /// <summary>The time of a run's small problems over its depth squared: of a probe, a value, and a basis.</summary>
    private const double ProbePerDepthSquared = 40, ValuePerDepthSquared = 30, BasisPerDepthSquared = 120;

    /// <summary>The time to colour one row with one colour.</summary>
    private const double ColouringPerRow = 14;

    /// <summary>Setting up the probes takes this long, and as long as this many steps.</summary>
    private const double Overhead = 1e5, SetUpSteps = 30;

    /// <summary>Turning a probe's basis into a gradient takes as long as this many of its steps.</summary>
    private const double ContractionSteps = 16;

    /// <summary>How much dearer a step is if its vector is used again, and how much deeper derivatives go.</summary>
    private const double BasisFactor = 2.2, DerivativeDepth = 2;

    /// <summary>
    /// The first round's probes, the noise up to which they are enough, and those that each unit of noise then adds.
    /// </summary>
    private const double FirstProbes = 16, FirstRoundNoise = 2.5, ProbesPerNoise = 7;

    /// <summary>The share of f(A)'s squared norm that usually lies off its diagonal.</summary>
    private const double UsualOffDiagonal = 0.3;

    /// <summary>The flops of a sketch for each entry of its basis and each unit of its rank.</summary>
    private const double SketchFlopsPerEntry = 16;

    public static double Analysis(Operand a) =>
        ((AnalysisPerRow * a.Size) + (AnalysisPerEntry * a.Entries))
        * Math.Clamp(a.Entries / CachedEntries, 1, UncachedSlowdown);

    /// <summary>The time of the factorisation alone over that of all the work with the factor.</summary>
    public static double FactoringShare(FactorUse use) => use == FactorUse.Inverse ? 1 / (1 + InversionRatio) : 1;

    /// <summary>The time of a job by a sparse factor, once its pattern has been analysed.</summary>
    public static double SparseCholesky(in Job job, FactorSize factor)
    {
        Operand a = job.Factored!.Value;
        double once = (factor.Work / FlopsPerNanosecond) + (LayoutPerEntry * a.Entries * a.Parts * a.Parts);
        return job.IsProbed ? once / FactoringShare(job.Use!.Value)
            : job.NeedsPoles ? (RationalFactorisations * once)
                + (job.Vectors * (RationalOverhead + (RationalPerRow * a.RealRows)))
            : once + (KeepPerNumber * factor.Length) + Solves(factor.Length, job.Vectors);
    }

    /// <summary>The most flops of a sparse factorisation with which a job could end within this time.</summary>
    public static double AffordableFlops(in Job job, double time)
    {
        double none = SparseCholesky(job, default), perFlop = SparseCholesky(job, new(1e9, 0, 0)) - none;
        return 1e9 * (time - none) / perFlop;
    }

    public static double Inversion(double work) => InversionRatio * work / FlopsPerNanosecond;

    public static double Solves(double factorLength, double vectors) =>
        factorLength * (SolvePerNumber + (BlockSolvePerNumber * (vectors - 1)));

    public static double DenseCholesky(in Job job)
    {
        double once = Supernode.FlopsOf(job.A.RealRows, 0) / FlopsPerNanosecond;
        double column = job.A.Storage == Storage.Dense ? StepPerRow * job.A.RealRows : Step(job.A, BatchedStepPerEntry);
        return (once / FactoringShare(job.Use!.Value)) + ((job.HasDerivatives ? 3 : 1) * job.A.Size * column);
    }

    public static double Eigendecomposition(in Job job) =>
        (DenseEigen.Work(job.A.RealRows, job.NeedsVectors) / FlopsPerNanosecond)
            + ((job.NeedsVectors ? 3 : 1) * job.A.RealRows * Step(job.A, StepPerEntry));

    /// <summary>
    /// The depth of a probe before any has run. With the margin m, the scaled matrix has a condition of about 2/m.
    /// </summary>
    public static int LikelySteps(in Job job) => job.Rows is { IsDominant: true, Margin: double margin }
        ? (int)Math.Clamp(Math.Sqrt(2 / margin) * -Math.Log(job.Tolerance) / 4, 2, EasySteps)
        : EasySteps;

    /// <summary>Its products, its passes over the basis, and the eigendecompositions of it and of its factor.</summary>
    public static double Sketch(Operand a, double rank) => (rank * Step(a, BatchedStepPerEntry))
        + (((SketchFlopsPerEntry * a.RealRows * rank * rank) + (2 * DenseEigen.Work(rank, true))) / FlopsPerNanosecond);

    /// <summary>The time of a whole estimate, if the probes of its value need this many steps.</summary>
    public static double Probing(in Job job, int steps) =>
        Probing(job, ProbesAt(job, steps), (job.HasDerivatives ? DerivativeDepth : 1) * steps);

    /// <summary>The time that an estimate under way has yet to take.</summary>
    public static double Probing(in Job job, Round round)
    {
        double needed = round.Probes * Math.Pow(round.Shortfall, job.A.Storage == Storage.Sparse ? 1 : 2);
        return Probing(job, double.MaxNumber(needed, round.NextProbes), round.Steps);
    }

    /// <summary>The time in which the run of each of a job's vectors goes from one depth to another.</summary>
    public static double Run(in Job job, double from, double to)
    {
        // Conjugate gradients have no basis to go through again, and no small problems.
        bool isSolve = Planner.Iteration(job) != Planning.Step.Lanczos;
        double each = Step(job.A, StepPerEntry) * (job.NeedsVectors && !isSolve ? 2 : 1);
        double small = isSolve ? 0 : (job.NeedsVectors ? BasisPerDepthSquared : ValuePerDepthSquared) * to * to;
        return job.Vectors * (((to - from) * each) + small);
    }

    /// <summary>
    /// The depth that a run will need. The classical rate is too low when a few eigenvalues stand apart, and the rate
    /// so far is too low during a stall, so the better of the two is taken.
    /// </summary>
    public static double Depth(in Job job, Convergence run)
    {
        double classical = Math.Sqrt(run.Condition) * -Math.Log(job.Tolerance) / (job.NeedsVectors ? 2 : 4);
        double observed = run.Rate > 0 ? run.Steps + (Math.Log(run.Error / job.Tolerance) / run.Rate) : double.NaN;
        return Math.Max(1.25 * run.Steps, double.MinNumber(classical, observed));
    }

    private static double Step(Operand a, double perEntry)
    {
        // A dense product runs at four times the speed.
        double entries = a.Storage == Storage.Sparse ? a.Entries
            : a.Size * (a.Storage == Storage.Dense ? a.Size / 4.0 : HiddenEntriesPerRow);
        return StepOverhead + (a.Parts * ((StepPerRow * a.Size) + (perEntry * a.Parts * entries)));
    }

    private static double Probing(in Job job, double probes, double steps)
    {
        Operand a = job.A;
        probes = Math.Min(probes, Math.Min(a.Size, job.MaxProbes));
        double share = job.Rows is { IsDominant: true } && a.Size >= SinglePrecisionRows ? SinglePrecisionShare : 1;
        double step = (share * Step(a, BatchedStepPerEntry)) + (ProbePerDepthSquared * steps);
        double contraction = job.GradientProbes > 0 ? ContractionSteps : 0;
        double each = (steps + contraction) * step * (job.NeedsVectors ? BasisFactor : 1);
        double colouring = a.Storage == Storage.Sparse && probes < a.Size ? ColouringPerRow * a.Size * probes / 2 : 0;
        return Overhead + (SetUpSteps * Step(a, StepPerEntry)) + colouring + (probes * each);
    }

    private static double ProbesAt(in Job job, int steps)
    {
        // The noise is the standard deviation of one random probe over the error that is allowed.
        double usual = Math.Sqrt(UsualOffDiagonal * (job.Question == Question.Diagonal ? 1 : 2.0 / job.A.Size));
        double noise = job.Rows is (double deviation and >= 0, double magnitude and >= 0, _)
            ? Scaled.Ratio(deviation, Math.Max(job.Tolerance * magnitude, job.Options.AbsoluteTolerance))
            : usual / job.Tolerance;

        // The stiffer the matrix, the further f(A) reaches from its diagonal. With p colours the error falls like 1/p.
        noise *= Math.Sqrt(Math.Max(1, (double)steps / EasySteps));
        double probes = job.A.Storage != Storage.Sparse ? Math.Max(FirstProbes, 4 * noise * noise)
            : noise <= FirstRoundNoise ? FirstProbes
            : FirstProbes + (ProbesPerNoise * noise);
        return Math.Max(probes, job.GradientProbes);
    }
}
