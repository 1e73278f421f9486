using System.Numerics;
using static Ritz.Tests.Problems;

namespace Ritz.Tests;

/// <summary>Solves whose matrix and solution are whole numbers times powers of two, so that b = A·x is exact.</summary>
public class SolveTests
{
    [Fact]
    [Trait("Size", "Large")]
    public void ConjugateGradientsKeepTheirBoundOnGradedMatricesWithHiddenSlowModes()
    {
        (int converged, int runs) = (0, 0);
        foreach ((int side, int shift, int grading) in new[] { (60, 0, 2), (60, 12, 8), (45, 30, 3), (45, 6, 20) })
        {
            SparseMatrix grid = Meshes.Grid(Math.ScaleB(1, -shift), side, side);
            var random = new Random(shift);
            double[] scales = [.. Ones(grid.Size).Select(_ => Math.ScaleB(1, random.Next(grading + 1)))];
            SparseMatrix a = grid.WithValues(
                [.. Entries(grid).Select(e => grid.Values[e.At] * scales[e.Row] * scales[e.Column])]);

            // The slow mode is constant, and b shows it only by the shift.
            double[][] shapes = [Ones(a.Size), [.. scales.Select(_ => random.Next(-8, 9) + 64.0)], Unit(a.Size, 5)];
            foreach (double[] x in shapes.Select(shape => shape.Zip(scales, (entry, scale) => entry / scale).ToArray()))
            {
                double[] b = new double[a.Size], found = new double[a.Size];
                a.Multiply(x, b);
                foreach (double tolerance in (double[])[1e-2, 1e-6, 1e-10])
                {
                    ApplyResult result = Spectral.Apply(
                        a, Function.Inverse, b, found, new() { Solver = Solver.Lanczos, Tolerance = tolerance });
                    double error = Near.Distance(Widen(x), Widen(found));
                    Assert.True(error <= result.Error, $"{error} > {result.Error} at {shift}, {grading}, {tolerance}");
                    Assert.True(!result.Converged || error <= tolerance * Near.Norm(Widen(x)));
                    (converged, runs) = (converged + (result.Converged ? 1 : 0), runs + 1);
                }
            }
        }

        Assert.True(converged >= 0.6 * runs, $"{converged} of {runs}");
    }

    [Fact]
    public void ScalingLeavesAGradedMatrixFewSteps()
    {
        SparseMatrix a = Sparse(300, Enumerable.Range(0, 300).SelectMany(
            i => new[] { (i, i, 4.0 + (i * i)), (i, i - 1, -1) }.Take(i + 1)));
        double[] b = new double[300], found = new double[300];
        a.Multiply(Ones(300), b);
        ApplyResult result = Spectral.Apply(a, Function.Inverse, b, found);
        Assert.True(result is { Converged: true, Bounded: true, Solver: Solver.Lanczos, Steps: < 20 });
        Near.Absolute(0, Near.Distance(Widen(Ones(300)), Widen(found)), result.Error);
    }

    [Fact]
    public void ConjugateGradientsGiveWayToAFactorOnAStiffChain()
    {
        SparseMatrix a = Sparse(3000, Enumerable.Range(0, 3000).SelectMany(
            i => new[] { (i, i, i == 0 ? 99.0 : 2), (i, i - 1, -1) }.Take(i + 1)));
        double[] b = new double[3000], found = new double[3000];
        a.Multiply(Ones(3000), b);
        ApplyResult result = Spectral.Apply(a, Function.Inverse, b, found);
        Assert.True(result is { Converged: true, Solver: Solver.Direct });
        Near.Absolute(0, Near.Distance(Widen(Ones(3000)), Widen(found)), result.Error);
    }

    [Theory]
    [InlineData(Solver.Auto)]
    [InlineData(Solver.Lanczos)]
    [InlineData(Solver.Direct)]
    public void ARowOfAnyScaleKeepsItsDigitsOrItsError(Solver solver)
    {
        foreach (int exponent in (int[])[-20, -60, -130])
        {
            SparseMatrix a = Sparse(301, Enumerable.Range(0, 300)
                .SelectMany(i => new[] { (i, i, 3.0), (i, i - 1, -1) }.Take(i + 1))
                .Append((300, 300, Math.ScaleB(1, exponent))));
            double[] b = new double[301], found = new double[301];
            a.Multiply(Ones(301), b);
            ApplyResult result = Spectral.Apply(a, Function.Inverse, b, found, new() { Solver = solver });
            Assert.InRange(Near.Distance(Widen(Ones(301)), Widen(found)), 0, result.Error);
            Assert.True(result.Converged || solver == Solver.Lanczos);
        }
    }

    [Theory]
    [InlineData(Solver.Lanczos)]
    [InlineData(Solver.Direct)]
    public void AMatrixOfExtremeSizeIsSolvedAndAnUnderflowIsNoSuccess(Solver solver)
    {
        SparseMatrix grid = Meshes.Grid(1, 8, 8);
        ApplyResult Solve(double scale, double side, double[] x) => Spectral.Apply(
            grid.WithValues([.. grid.Values.ToArray().Select(value => scale * value)]),
            Function.Inverse,
            Array.ConvertAll(x, _ => side),
            x,
            new() { Solver = solver });
        var found = new double[64];

        // The slope of the inverse overflows here, so Lanczos has no estimate of its rounding.
        ApplyResult tiny = Solve(Math.ScaleB(1, -660), 1, found);
        Assert.True(solver == Solver.Direct ? tiny.Converged : double.IsInfinity(tiny.Error));
        Assert.All(found, entry => Near.Relative(Math.ScaleB(1, 660), entry, 1e-12));
        Assert.False(Solve(1e100, 1e-250, found).Converged);
    }

    [Fact]
    public void AnIndefiniteMatrixWithAPositiveDiagonalIsLeftToLanczos()
    {
        double[] x = [21, 23];
        Assert.True(Spectral.Apply(Sparse(2, [(0, 0, 1), (1, 0, 5), (1, 1, 9)]), Function.Inverse, x, x).Converged);
        Near.Relative([-74 / 16.0, 82 / 16.0], Widen(x), 1e-13);
    }

    [Theory]
    [InlineData("inv", Solver.Lanczos, false)]
    [InlineData("inv", Solver.Lanczos, true)]
    [InlineData("inv", Solver.Direct, false)]
    [InlineData("inv", Solver.Direct, true)]
    [InlineData("sqrt", Solver.Direct, true)]
    [InlineData("sqrt", Solver.Auto, false)]
    public void ABlockIsItsColumnsEvenInPlace(string name, Solver solver, bool isComplex)
    {
        const int N = 24, Columns = 18;
        Complex[,] entries = RandomHermitian(new(6), N, isComplex, positive: true);
        entries[0, 0] += 100;
        Complex[] block = [.. RandomVector(new(7), N * Columns, true).Select((z, k) => k % Columns == 3 ? 0 : z)];
        Complex[] Column(int c) => [.. block.Where((_, k) => k % Columns == c)];
        var oracle = new DenseOracle(entries);
        Complex F(double x) => name == "inv" ? 1 / x : Math.Sqrt(x);
        Complex[][] expected = [.. Enumerable.Range(0, Columns).Select(c => oracle.Apply(F, Column(c)))];
        ApplyResult[] results =
            Spectral.ApplyToBlock(ToSparse(entries), Function.Parse(name), block, block, new() { Solver = solver });
        Assert.True(ApplyResult.Combine(results).Converged);
        Assert.All(expected, (column, c) => Near.Relative(column, Column(c), 1e-10));
    }
}
