using Ritz.Direct;
using static Ritz.Tests.Problems;

namespace Ritz.Tests;

public class SolverChoiceTests
{
    private static readonly SparseMatrix Sheet = Meshes.Grid(0.01, 40, 40);

    [Fact]
    public void ASheetIsFactoredAndASmallMatrixDecomposed()
    {
        Assert.Equal(Solver.Direct, Spectral.LogDetWithGradient(Sheet).Solver);
        Assert.Equal(Solver.Direct, Spectral.Diagonal(Sheet, Function.Inverse).Solver);
        Assert.Equal(Solver.Direct, Spectral.Trace(Opaque(Meshes.Grid(1e-6, 12, 12)), Function.InverseSqrt).Solver);
    }

    [Fact]
    [Trait("Size", "Large")]
    public void ACubeIsProbedWhateverHasBeenAnalysedAndAtAnyThreadCount()
    {
        SparseMatrix cube = Meshes.Grid(1, 32, 32, 32);
        double probed = Spectral.LogDet(cube, new() { Solver = Solver.Lanczos }).Value;
        Assert.Equal(probed, Spectral.LogDet(cube, new() { Threads = 1 }).Value);
        Assert.Equal(Solver.Direct, Spectral.LogDet(cube, new() { Tolerance = 1e-8 }).Solver);
        Assert.Equal(probed, Spectral.LogDet(cube, new() { Threads = 3 }).Value);
    }

    [Fact]
    [Trait("Size", "Large")]
    public void ProbesThatTurnOutNoisyGiveWayToAFactor()
    {
        // The small eigenvalues make the inverse far noisier than usual.
        int probes = 0;
        var options = new TraceOptions
        {
            Tolerance = 3e-3,
            Progress = new Listener(at => probes = Math.Max(probes, at.Probes)),
        };
        TraceResult result = Spectral.Trace(Meshes.Grid(0.01, 30, 30, 30), Function.Inverse, options);
        Assert.Equal(Solver.Direct, result.Solver);
        Assert.InRange(probes, 1, 100);
        Near.Absolute(Meshes.GridEigenvalues(30, 30, 30).Sum(x => 1 / (x + 0.01)), result.Value, result.Error);
    }

    [Fact]
    [Trait("Size", "Large")]
    public void AFewLongEdgesDoNotHideASheet()
    {
        const int Side = 200, Size = Side * Side;
        var longEdges = Enumerable.Range(1, 19).SelectMany(k => new[] { (0, 10 * k), (0, 10 * k * Side) });
        SparseMatrix a = Meshes.Laplacian(Size, [.. Meshes.GridEdges(Side, Side), .. longEdges], shift: 0.01);
        double flops = SymbolicCholesky.For(a, AnalysisBudget.Unlimited)!.Flops;
        Assert.InRange(FillGuess.Flops(a.Pattern), flops / 2, 2 * flops);
        Assert.Equal(Solver.Direct, Spectral.LogDet(a).Solver);
    }

    [Fact]
    public void AKeptAnalysisAnswersAsAFreshOneWould()
    {
        SparseMatrix kept = Meshes.Grid(1, 12, 12, 12);
        AnalysisBudget[] budgets =
            [new(1e5, 1e9), new(1e12, 2e4), new(1e6, 1e9), AnalysisBudget.Unlimited, new(1e5, 1e9), new(1e12, 2e4)];
        bool[] finished = [.. budgets.Select(budget => SymbolicCholesky.For(kept, budget) is not null)];
        Assert.Equal([false, false, false, true, false, false], finished);
    }

    [Fact]
    public void OptionsThatDescribeALanczosRunSelectIt()
    {
        TraceOptions[] describing =
        [
            new() { Steps = 20 }, new() { Probes = 4 }, new() { MaxSteps = 50 }, new() { MaxProbes = 16 },
            new() { Basis = BasisStorage.Store }, new() { Precision = Precision.Single }, new() { Deflation = 0 },
            new() { Reorthogonalization = Reorthogonalization.Full }, new() { Preconditioner = Preconditioner.None },
            new() { Distribution = ProbeDistribution.Gaussian },
        ];
        SparseMatrix a = Meshes.Grid(1, 6, 6);
        Assert.All(describing, options =>
        {
            Assert.Equal(Solver.Lanczos, Spectral.LogDet(a, options).Solver);
            Assert.Throws<ArgumentException>(() => Spectral.LogDet(a, options with { Solver = Solver.Direct }));
        });
        Assert.Equal(Solver.Direct, Spectral.LogDet(a, new() { Seed = 5, Tolerance = 1e-2, Threads = 1 }).Solver);
    }

    [Fact]
    public void AnExactAnswerConvergesUnlessTheToleranceIsBelowItsRounding()
    {
        Assert.True(Spectral.LogDet(Diagonal(3, 1 / 3.0)).Converged);
        Assert.Equal(Status.RoundingLimit, Spectral.LogDet(Sheet, new() { Tolerance = 1e-17 }).Status);
    }

    [Fact]
    public void AFactorisationReportsItsShareAndCanBeCancelled()
    {
        SparseMatrix cube = Meshes.Grid(1, 16, 16, 16);
        using var source = new CancellationTokenSource();
        var options = new TraceOptions { Solver = Solver.Direct, CancellationToken = source.Token };
        List<double> shares = [];
        Spectral.LogDetWithGradient(
            cube, options with { Progress = new Listener(at => shares.Add(at.Factored!.Value)) });
        Assert.Equal(shares.Order(), shares);
        Assert.True(shares[0] < 0.3 && shares[^1] > 0.6);
        options = options with { Progress = new Listener(_ => source.Cancel()) };
        Assert.Throws<OperationCanceledException>(() => Spectral.LogDetWithGradient(cube, options));
    }

    private sealed class Listener(Action<LanczosProgress> listen) : IProgress<LanczosProgress>
    {
        public void Report(LanczosProgress value) => listen(value);
    }
}
