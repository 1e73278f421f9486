using System.Numerics;
using static Ritz.Tests.Problems;

namespace Ritz.Tests;

public class PreconditionerTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void ALowRankFactorIsThatOfItsMatrix(bool isComplex)
    {
        const int N = 30, Rank = 5;
        double[] diagonal = [.. Enumerable.Range(1, N).Select(i => 0.1 * i)];
        Complex[] l = RandomVector(new(2), N * Rank, isComplex), x = RandomVector(new(3), N, isComplex: true);
        Complex[] Row(int i) => l[(i * Rank)..((i + 1) * Rank)];
        var oracle = new DenseOracle(Square(N, (i, j) => DenseOracle.Dot(Row(j), Row(i)) + (i == j ? diagonal[i] : 0)));
        using Factor factor = Factor.LowRank(diagonal, Input(l));
        Near.Absolute(oracle.Eigenvalues.Sum(Math.Log), factor.LogDet, 1e-12);
        Complex[] expected = oracle.Apply(eigenvalue => 1 / eigenvalue, x);
        factor.Solve(x);
        Near.Relative(expected, x, 1e-13);
    }

    [Fact]
    public void ATriangularFactorPreconditionsALogDeterminantAndItsGradient()
    {
        SparseMatrix a = Meshes.Grid(0.02, 7, 7);
        using Cholesky near = Cholesky.Of(a.Shifted(0.01));
        TraceResult result = Spectral.LogDetWithGradient(a, new() { Preconditioner = new(near, floor: 0.5) });
        double[] eigenvalues = Meshes.GridEigenvalues(7, 7);
        Assert.Equal(Solver.Lanczos, result.Solver);
        Near.Relative(eigenvalues.Sum(x => Math.Log(x + 0.02)), result.Value, 1e-11);
        Near.Relative(
            eigenvalues.Sum(x => 1 / (x + 0.02)),
            Entries(a).Where(entry => entry.Row == entry.Column).Sum(entry => result.Gradient[entry.At]),
            1e-9);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.5)]
    public void ASolveMeetsItsToleranceInTheNormOfTheMatrix(double floor)
    {
        const int Size = 400, Columns = 19;
        SparseMatrix a = Meshes.Grid(0.02, 20, 20);
        using Cholesky near = Cholesky.Of(a.Shifted(0.02));
        double[] x = Wave(Size * Columns), b = new double[x.Length], found = new double[x.Length];
        a.Multiply(x, b, Columns);
        ApplyResult[] results = Spectral.Solve(a, new(near, floor), b, found, new() { Tolerance = 1e-4 });
        double[] error = [.. x.Zip(found, (exact, own) => own - exact)], image = new double[x.Length];
        a.Multiply(error, image, Columns);
        for (int c = 0; c < Columns; c++)
        {
            double Energy(double[] u, double[] v) =>
                Math.Sqrt(Enumerable.Range(0, Size).Sum(i => u[(i * Columns) + c] * v[(i * Columns) + c]));
            Assert.True(results[c] is { Converged: true, Bounded: true, Steps: <= 12 });
            Assert.InRange(results[c].Error, Energy(error, image), 1e-4 * Energy(x, b));
        }

        Assert.Throws<DomainException>(() => Spectral.Solve(a.Shifted(-3), Preconditioner.None, b, found));
    }

    [Fact]
    public void AHiddenOperatorIsFactoredFromOneProductForEachRow()
    {
        const int N = 50;
        Complex[,] entries = RandomHermitian(new(4), N, isComplex: true, positive: true);
        Complex[,] direction = RandomHermitian(new(5), N, isComplex: true, positive: false);
        (DenseMatrix a, DenseOracle oracle, int products) = (ToDense(entries), new(entries), 0);
        void Count(ReadOnlySpan<Complex> x, Span<Complex> y)
        {
            products++;
            a.Multiply(x, y);
        }

        var counted = CallbackOperator.Complex(N, Count);
        TraceResult result = Spectral.LogDet(counted, new() { Directions = [ToDense(direction)] });
        Assert.Equal((Solver.Direct, N), (result.Solver, products));
        Near.Absolute(oracle.Eigenvalues.Sum(Math.Log), result.Value, 1e-12);
        Near.Absolute(Pairing(oracle.TraceGradient(x => 1 / x), direction), result.Derivatives[0], 1e-12);
    }
}
