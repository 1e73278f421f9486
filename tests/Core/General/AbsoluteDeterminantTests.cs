using System.Numerics;
using Ritz.Formats;
using Ritz.General;
using static Ritz.Tests.Problems;

namespace Ritz.Tests;

public sealed class AbsoluteDeterminantTests
{
    [Theory]
    [InlineData(false, false, Solver.Direct)]
    [InlineData(true, false, Solver.Direct)]
    [InlineData(true, false, Solver.Lanczos)]
    [InlineData(false, true, Solver.Auto)]
    public void TheGradientIsTheInverseOfTheAdjoint(bool isComplex, bool callbacks, Solver solver)
    {
        const int n = 12;
        var random = new Random(4);
        Square a = NonNormal.Make(0, n, random, isComplex), e = NonNormal.Make(0, n, random, isComplex);
        Square shifted = a + (-4 * Square.Identity(n)), inverse = shifted.Inverse();
        GeneralMatrix stored = a.ToMatrix();
        GeneralOperator matrix = !callbacks ? stored : GeneralOperator.Real(
            n,
            (x, y) => stored.Multiply(x, y),
            (x, y) => stored.MultiplyAdjoint(x, y),
            n * n,
            (left, right, gradient) => stored.Contract(left, right, gradient, 1));
        var options = new TraceOptions { Solver = solver, Tolerance = 1e-9 };
        TraceResult result = Spectral.LogAbsDetWithGradient(matrix.Shifted(-4), options, [e.ToMatrix()]);

        Assert.True(result.Converged);
        Near.Absolute(shifted.LogAbsDet(), result.Value, result.Error + 1e-14);
        Near.Relative(Enumerable.Range(0, n).Sum(i => (inverse * e)[i, i].Real), result.Derivatives[0], 1e-7);
        IEnumerable<Complex> expected = inverse.Adjoint.Entries.SelectMany(
            z => isComplex ? [z.Real, z.Imaginary] : new Complex[] { z });
        Near.Relative(expected, Widen(result.Gradient.ToArray()), 1e-7);
    }

    [Theory]
    [InlineData(Solver.Auto)]
    [InlineData(Solver.Lanczos)]
    public void ASpatialLagModelHasItsOwnDeterminant(Solver solver)
    {
        GeneralMatrix a = GeneralMatrixFile.Read(SharedData.PathOf("cases/spatial-lag.mtx.gz")).Matrix;
        TraceResult result = Spectral.LogAbsDet(
            a, new() { Solver = solver, Tolerance = solver == Solver.Auto ? 1e-9 : 0.05 });
        Assert.True(result.Converged);
        Near.Absolute(-64.95636226, result.Value, result.Error + 1e-8);
    }

    [Theory]
    [InlineData(Solver.Direct)]
    [InlineData(Solver.Lanczos)]
    public void TheErrorHoldsAsTheSquaredConditionNumberGrows(Solver solver)
    {
        // Each diagonal entry is d and each row has one more entry, −1, so det = dⁿ − 1. The rows' scales cancel in
        // pairs.
        const int n = 40;
        int[] all = [.. Enumerable.Range(0, n)];
        int answered = 0;
        for (int digits = 1; digits <= 12; digits++)
        {
            double d = 1 + Math.Pow(10, -digits);
            double[] scales = [.. all.Select(i => Math.ScaleB(1, i % 2 == 0 ? 300 : -300))];
            double[] values = [.. scales.Select(scale => scale * d), .. scales.Select(scale => -scale)];
            GeneralMatrix a = GeneralMatrix.FromEntries(
                n, [.. all, .. all], [.. all, .. all.Select(i => (i + 1) % n)], values);
            try
            {
                TraceResult result = Spectral.LogAbsDet(a, new() { Solver = solver, Tolerance = 1e-8 });
                Near.Absolute(Math.Log((d - 1) * all.Sum(k => Math.Pow(d, k))), result.Value, result.Error);
                Assert.True(!result.Converged || result.RelativeError <= 1e-8);
                answered += result.RelativeError < 0.01 ? 1 : 0;
            }
            catch (DomainException fault) when (digits > 6)
            {
                Assert.Contains("singular", fault.Message, StringComparison.Ordinal);
            }
        }

        Assert.InRange(answered, 5, 8);
    }

    [Fact]
    [Trait("Size", "Large")]
    public void AGradientsErrorIsNearTheTrueOneHoweverRowsAndColumnsAreScaled()
    {
        // Powers of two scale the inverse exactly, and elimination loses only the condition number, not its square.
        const int n = 60;
        List<double> ratios = [];
        for (int seed = 0; seed < 14 * Property.Rounds; seed++)
        {
            var random = new Random(seed);
            GeneralMatrix walk = HardFamilies.Walk(n, 2, weak: 0.01, Math.Pow(10, -2 - (seed % 4)), random);
            double[] scales = [.. Enumerable.Range(0, 2 * n).Select(_ => Math.ScaleB(1, random.Next(3 * (seed % 14))))];
            (int[] rows, int[] columns) = (walk.Arrays.Rows(), walk.Arrays.Columns);
            Square inverse = Square.Of(walk).Inverse();
            double Scale(int k) => scales[rows[k]] * scales[n + columns[k]];
            GeneralMatrix a = walk.WithValues(rows.Select((_, k) => Scale(k) * walk.Values[k]).ToArray());
            Complex[] expected = [.. rows.Select((row, k) => inverse[columns[k], row] / Scale(k))];

            TraceResult result = Spectral.LogAbsDetWithGradient(a, new() { Solver = Solver.Direct });
            double actual = Near.Distance(expected, Widen(result.Gradient.ToArray())) / Near.Norm(expected);
            Assert.InRange(result.GradientRelativeError, actual, 1e-2);
            Assert.All(expected, (entry, k) => Near.Absolute(entry, result.Gradient[k], result.GradientErrors[k]));

            // An estimate below 1e-9 is left as the worst case.
            ratios.AddRange(result.GradientRelativeError > 1e-9 ? [result.GradientRelativeError / actual] : []);
        }

        ratios.Sort();
        TestContext.Current.TestOutputHelper!.WriteLine(
            $"Reported over true error: least {ratios[0]:G3}, median {ratios[ratios.Count / 2]:G3}, "
            + $"{ratios.Count(ratio => ratio > 100)} of {ratios.Count} above 100");
        Assert.InRange(ratios[ratios.Count * 3 / 4], 1, 100);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void OtherValuesShareTheAnalysisOfTheProduct(double shift)
    {
        // Each row stores one entry twice. The determinant of d·I − ρ·(a cycle) is dⁿ − ρⁿ.
        const int n = 7;
        int[] all = [.. Enumerable.Range(0, n)];
        double[] Values(double rho) => [.. all.SelectMany(_ => new[] { -rho / 2, 2 - shift, -rho / 2 })];
        int[] columns = [.. all.SelectMany(i => new[] { (i + 1) % n, i, (i + 1) % n })];
        GeneralMatrix first = GeneralMatrix.FromCsr([.. all.Select(i => 3 * i), 3 * n], columns, Values(0));
        Near.Absolute(n * Math.Log(2), Spectral.LogAbsDet(first.Shifted(shift)).Value, 1e-13);

        GeneralMatrix second = first.WithValues(Values(1.5));
        double expected = Math.Log(Math.Pow(2, n) - Math.Pow(1.5, n));
        Near.Absolute(expected, Spectral.LogAbsDet(second.Shifted(shift)).Value, 1e-13);
        Assert.Same(
            GramMatrix.TryCreate(first, shift, balances: true)!.Matrix.Analysis,
            GramMatrix.TryCreate(second, shift, balances: true)!.Matrix.Analysis);
    }
}
