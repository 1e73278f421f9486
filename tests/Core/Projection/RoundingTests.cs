using System.Numerics;
using Ritz.Tests.Calibration;
using static Ritz.Tests.Problems;

namespace Ritz.Tests.Projection;

/// <summary>Inputs on which rounding, not truncation, decides the error.</summary>
public sealed class RoundingTests
{
    [Theory]
    [Trait("Size", "Large")]
    [InlineData(Solver.Auto)]
    [InlineData(Solver.Direct)]
    public void TheRootOfASquareIsTheMatrix(Solver solver)
    {
        const int n = 2000;
        SparseMatrix square = Sparse(n, Block.Chain(n, squared: true, 1).Entries);
        double[] v = [.. RandomVector(new(1), n, isComplex: false).Select(z => z.Real)], exact = new double[n];
        Sparse(n, Block.Chain(n, squared: false, 1).Entries).Multiply(v, exact);
        var found = new Complex[n];
        ApplyResult root = Spectral.Apply(square, Function.Sqrt, v, found, new() { Solver = solver });
        Assert.Equal((true, true), (root.Converged, root.Bounded));
        Near.Absolute(0, Near.Distance(Widen(exact), found), root.Error);
        Near.Relative(Widen(exact), found, 1e-10);
    }

    /// <summary>The vector holds the middle eigenvalue, and of the smallest nothing or a trace.</summary>
    [Theory]
    [InlineData(-1e-11, 0)]
    [InlineData(1e-11, 0)]
    [InlineData(-1e-11, 1e-15)]
    [InlineData(1e-11, 1e-15)]
    public void AnInverseMagnifiesRoundingAlongAModeThatTheVectorLacks(double lowest, double trace)
    {
        static double Exact(double x) => Math.ScaleB(Math.Round(Math.ScaleB(x, 50)), -50);
        Block block = Block.Hadamard([Exact(3e-3), Exact(lowest), Exact(0.7), Exact(0.3)]);
        DiagonalizedMatrix a = HostileMatrices.Join("blocks", true, [.. Enumerable.Repeat(block, 256)]);
        foreach (double[] modes in (double[][])[[1, Exact(trace), 1, 3], [0, Exact(trace), 1, 0]])
        {
            double[] v = [.. Enumerable.Repeat(block.FromModes(modes), 256).SelectMany(part => part)];
            Complex[] exact = a.Solve(new(Function.Inverse, -1), v, v, gradient: false).Vector;
            foreach (Solver solver in Enum.GetValues<Solver>().Where(s => lowest > 0 || s is Solver.Auto))
            {
                var found = new Complex[v.Length];
                ApplyResult result = Spectral.Apply(a.Operator, Function.Inverse, v, found, new() { Solver = solver });
                Near.Absolute(0, Near.Distance(exact, found), result.Error);
                Near.Relative(exact, found, 1e-4);
            }
        }
    }

    [Theory]
    [InlineData(1e9, 1e-3)]
    [InlineData(1e15, double.PositiveInfinity)]
    [InlineData(1e17, double.PositiveInfinity)]
    [InlineData(1e25, double.PositiveInfinity)]
    [Trait("Size", "Large")]
    public void HeatAfterALongTimeIsEvenOrHasAnErrorThatCoversIt(double time, double mostError)
    {
        const int n = 500;
        SparseMatrix laplacian = Sparse(
            n,
            Enumerable.Range(1, n - 1)
                .SelectMany(i => ((int, int, double)[])[(i, i - 1, -1), (i, i, 1), (i - 1, i - 1, 1)]));
        FormResult form = Spectral.Form(laplacian, Function.Exp(-time), Unit(n, 0));
        Assert.InRange(form.Error, Math.Abs(form.Value - (1.0 / n)), mostError);
        Assert.False(form.Converged);

        var heat = new Complex[n];
        ApplyResult vector = Spectral.Apply(laplacian, Function.Exp(-time), Unit(n, 0), heat);
        Assert.InRange(vector.Error, Near.Norm(heat.Select(entry => entry - (1.0 / n))), mostError);
        Assert.Equal(Status.RoundingLimit, vector.Status);
    }

    /// <summary>An inverse square whose few solves end before any Ritz value nears the lowest mode.</summary>
    [Fact]
    [Trait("Size", "Large")]
    public void ASolveRoundsIntoAModeThatNoRitzValueShows() =>
        Assert.All(new Trial(100_632, Source.Hostile).Run(), outcome => Assert.InRange(outcome.Coverage, 0, 1));

    /// <summary>Four steps in single precision from an eigenvector, whose product cancels.</summary>
    [Fact]
    [Trait("Size", "Large")]
    public void AShortRunAllowsForEntriesThatItHasNotSeen() =>
        Assert.All(new Trial(201_340, Source.Hostile).Run(), outcome => Assert.InRange(outcome.Coverage, 0, 1));

    [Fact]
    public void AnEdgeSharperThanRoundingShowsInTheError()
    {
        Block block = Block.Hadamard([0.125, 0.3125, 0.75, 1]);
        FormResult form = Spectral.Form(Sparse(4, block.Entries), Function.Fermi(1e20, 0.3125), Unit(4, 0));
        Near.Absolute(0.375, form.Value, form.Error);
    }
}
