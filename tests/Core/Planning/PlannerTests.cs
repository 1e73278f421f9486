using Ritz.Direct;
using Ritz.Planning;

namespace Ritz.Tests;

/// <summary>Jobs and findings, with the sizes that were measured on real matrices, and the plan for each.</summary>
public class PlannerTests
{
    private static readonly Operand Solid = new(Storage.Sparse, 97_336, 1_577_566);
    private static readonly Operand SpaceTime = new(Storage.Sparse, 202_500, 11_853_546);
    private static readonly Operand Friends = new(Storage.Sparse, 58_228, 486_384);
    private static readonly Operand Neighbours = new(Storage.Sparse, 40_000, 502_014);
    private static readonly Operand Sheet = new(Storage.Sparse, 250_000, 1_248_000);
    private static readonly Operand Cube = new(Storage.Sparse, 32_768, 223_232);
    private static readonly FactorSize SolidFactor = new(7e10, 4.5e7, 9e8);
    private static readonly FactorSize SpaceTimeFactor = new(6.5e11, 2.3e8, 3.7e9);
    private static readonly LanczosOptions Usual = new() { MemoryBudget = 16L << 30 };

    private static readonly Job SolidValue = LogDet(Solid, new(232, 176_443, Margin: 0));
    private static readonly Job SolidGradient = WithGradient(SolidValue);
    private static readonly Job FriendsValue = LogDet(Friends, new(141, 64_474, Margin: 0.04));
    private static readonly Job SheetValue = LogDet(Sheet, new(283, 375_000, Margin: 0.2));
    private static readonly Job CubeValue = LogDet(Cube, new(106, 54_796, Margin: 0.002));
    private static readonly Job ShiftedCubeValue = LogDet(Cube, new(88, 60_280, Margin: 0.15));
    private static readonly Job SpaceTimeValue = LogDet(SpaceTime, new(763, 952_756, Margin: 0));

    private static readonly Dictionary<string, (Job Job, Findings Found, Step Expected)> Table = new()
    {
        ["A gradient's probes are dear enough to order the matrix unseen"] = (SolidGradient, default, Step.Analyse),
        ["A solid mesh gets its exact gradient"] = (SolidGradient, new() { Factor = SolidFactor }, Step.SparseCholesky),
        ["A factor over the budget is not used"] = (
            SolidGradient with { Options = new() { MemoryBudget = 1 << 28 } },
            new() { Factor = SolidFactor, Pilot = (46, 96) },
            Step.Lanczos),
        ["A cheap estimate first has the fill guessed"] = (FriendsValue, default, Step.GuessFill),
        ["A social graph is probed without an analysis"] =
            (FriendsValue, new() { GuessedFlops = 5.9e10 }, Step.Lanczos),
        ["Its gradient is exact for little more than the estimate's time"] =
            (WithGradient(FriendsValue), new() { Factor = new(5e10, 1.5e7, 9e8) }, Step.SparseCholesky),
        ["A matrix that may be stiff gets a pilot"] = (SpaceTimeValue, new() { GuessedFlops = 2e12 }, Step.Pilot),
        ["A pilot that was cut short goes deeper"] =
            (SpaceTimeValue, new() { Factor = SpaceTimeFactor, Pilot = (96, 96) }, Step.Pilot),
        ["An exact value is worth more time than an estimate"] =
            (SpaceTimeValue, new() { Factor = SpaceTimeFactor, Pilot = (220, 384) }, Step.SparseCholesky),
        ["A small cube is factored"] = (CubeValue, new() { Factor = new(3.1e9, 5e6, 6.5e7) }, Step.SparseCholesky),
        ["With a large shift it is probed"] = (ShiftedCubeValue, new() { GuessedFlops = 2.2e9 }, Step.Lanczos),
        ["One call does not pay for the analysis of a sheet"] =
            (SheetValue, new() { GuessedFlops = 1.3e9 }, Step.Lanczos),
        ["A kept pattern does"] =
            (SheetValue with { Factored = Sheet with { IsKept = true } }, new() { GuessedFlops = 1.3e9 }, Step.Analyse),
        ["An analysis that gave up is not repeated"] =
            (FriendsValue, new() { GuessedFlops = 1e9, AbandonedAnalysis = 2e8 }, Step.Lanczos),
        ["Noisy probes give way"] = (
            FriendsValue,
            new() { Factor = new(5e10, 1.5e7, 9e8), Round = new(16, 16, Shortfall: 20, 64) },
            Step.SparseCholesky),
        ["Probes that failed are rescued"] =
            (FriendsValue, new() { Factor = new(5e10, 1.5e7, 9e8), FailedAt = 16 }, Step.SparseCholesky),
        ["A small callback is made dense"] = (LogDet(new(Storage.Products, 2081), null), default, Step.DenseCholesky),
        ["A large one is probed"] = (LogDet(new(Storage.Products, 1_000_000), null), default, Step.Lanczos),
        ["A dense matrix of a few thousand rows is factored"] =
            (WithGradient(LogDet(new(Storage.Dense, 5000), null)), default, Step.DenseCholesky),
        ["The inverse of a small indefinite matrix comes from its eigenvalues"] = (
            LogDet(new(Storage.Sparse, 200, 1000), null) with { Question = Question.Trace, Use = FactorUse.Inverse },
            new() { IsIndefinite = true },
            Step.Eigendecomposition),
        ["A solve begins by conjugate gradients"] = (Solve(Cube, spread: 2), default, Step.ConjugateGradients),
        ["It is scaled if the diagonal varies"] = (Solve(SpaceTime, 300), default, Step.ScaledConjugateGradients),
        ["Without a positive diagonal it takes Lanczos"] = (Solve(Cube, spread: 0), default, Step.Lanczos),
        ["So it does for a fixed depth"] =
            (Solve(Cube, 2) with { Options = new() { Steps = 9 } }, default, Step.Lanczos),
        ["A solve that has stalled takes a factor"] = (
            Solve(SpaceTime, 300),
            new() { Factor = SpaceTimeFactor, Convergence = new(700, 4e5, 1e12, Rate: 0.002) },
            Step.SparseCholesky),
        ["One that converges despite an outlying eigenvalue goes on"] = (
            Solve(Neighbours, spread: 2),
            new() { GuessedFlops = 1.2e10, Convergence = new(130, 2e4, 1e-2, Rate: 0.08) },
            Step.ConjugateGradients),
        ["Many solves share a factor"] = (
            Solve(Neighbours, spread: 2) with { Vectors = 64 },
            new() { Factor = new(3e9, 5e6, 1e8), Convergence = new(14, 100, 10, Rate: 0.08) },
            Step.SparseCholesky),
        ["Lanczos by name is final"] =
            (SolidGradient with { Options = new() { Solver = Solver.Lanczos } }, default, Step.Lanczos),
        ["So is the direct solver"] =
            (FriendsValue with { Options = new() { Solver = Solver.Direct } }, default, Step.Analyse),
    };

    public static TheoryData<string> Rows => [.. Table.Keys];

    [Theory]
    [MemberData(nameof(Rows))]
    public void ThePlanIs(string row) =>
        Assert.Equal(Table[row].Expected, Planner.Next(Table[row].Job, Table[row].Found).Step);

    [Fact]
    public void ADirectSolverThatDoesNotFitSaysWhatItNeeds()
    {
        Job job = SolidGradient with { Options = new() { Solver = Solver.Direct, MemoryBudget = 1 << 28 } };
        Assert.Equal(SolidFactor.PeakBytes, Planner.Next(job, new() { Factor = SolidFactor }).Excess);
    }

    [Fact]
    public void AnExplanationRunsNoMethodAndAgreesWithTheCall()
    {
        SparseMatrix sheet = Meshes.Grid(0.01, 30, 30);
        Explanation plan = Spectral.Explain(sheet, Question.LogDet, gradient: true);
        Assert.Equal(("sparse-cholesky", true), (plan.Choice, plan.IsFinal));
        Assert.True(plan.Methods[1].Seconds < plan.Methods[0].Seconds && plan.Methods[1].Bytes > 0);
        Assert.Equal(Solver.Direct, Spectral.LogDetWithGradient(sheet).Solver);
        plan = Spectral.Explain(sheet, Question.Apply, Function.Inverse);
        Assert.Equal(("conjugate-gradients", false), (plan.Choice, plan.IsFinal));
        var untouchable = CallbackOperator.Real(300, (_, _) => Assert.Fail("A product was taken."));
        Assert.Equal("dense-cholesky", Spectral.Explain(untouchable, Question.LogDet).Choice);
    }

    private static Job LogDet(Operand a, RowSample? rows) => new(Question.LogDet, a, Usual)
    {
        Use = FactorUse.LogDet,
        Factored = a.Storage == Storage.Sparse ? a : null,
        Tolerance = 5e-4,
        MaxProbes = 8192,
        Rows = rows,
    };

    private static Job WithGradient(Job job) =>
        job with { Use = FactorUse.Inverse, HasDerivatives = true, GradientProbes = 256 };

    private static Job Solve(Operand a, double spread) => new(Question.Apply, a, Usual)
    {
        Use = FactorUse.Solves,
        Factored = a,
        Tolerance = 1e-10,
        DiagonalSpread = spread,
    };
}
