using System.Numerics;
using Ritz.Kernels;
using static Ritz.Tests.Problems;

namespace Ritz.Tests;

public sealed class ComplexCsrViewTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    [InlineData(23)]
    public void AProductIsTheSumOverTheEntriesAsTheyAreNow(int width)
    {
        var random = new Random(width);
        SparseMatrix pattern = Scattered(700, seed: 1);
        Complex[] values = new Complex[pattern.Columns.Length], x = RandomVector(random, 700 * width, isComplex: true);
        var view = new ComplexCsrView(pattern.RowStarts.ToArray(), pattern.Columns.ToArray(), values);
        RandomVector(random, values.Length, isComplex: true).CopyTo(values, 0);
        Complex[] expected = new Complex[x.Length], y = [.. x], shared = [.. x];
        foreach ((int row, int column, int at) in Entries(pattern))
        {
            for (int c = 0; c < width; c++)
            {
                expected[(row * width) + c] += values[at] * x[(column * width) + c];
            }
        }

        view.Multiply(x, y, width, threads: 1);
        view.Multiply(x, shared, width, threads: 3);
        Near.Relative(expected, y, 1e-15);
        Assert.Equal(y, shared);
        Assert.Throws<ArgumentException>(() => view.Multiply(x, x, width));
        Assert.Throws<ArgumentException>(() => view.Multiply(x, y, width + 1));
    }

    [Fact]
    public void LanczosStepsFindAHermitianMatrixsEigenvalues()
    {
        const int N = 8;
        Complex[,] dense = RandomHermitian(new(1), N, isComplex: true, positive: false);
        SparseMatrix a = ToSparse(dense);
        Complex[] values = [.. Entries(a).Select(entry => dense[entry.Row, entry.Column])];
        var view = new ComplexCsrView(a.RowStarts.ToArray(), a.Columns.ToArray(), values);
        (Complex[] current, Complex[] previous) = (Widen(Unit(N, 0)), new Complex[N]);
        (double[] alphas, double[] betas) = (new double[N], new double[N]);
        for (int k = 0; k < N; k++)
        {
            (alphas[k], betas[k]) = view.LanczosStep(current, previous, k > 0 ? betas[k - 1] : 0);
            (current, previous) = (previous, current);
        }

        Tridiagonal.Solve(alphas, betas.AsSpan(0, N - 1), alphas);
        Near.Relative(Widen([.. new DenseOracle(dense).Eigenvalues.Order()]), Widen(alphas), 1e-10);
        Assert.Throws<ArgumentException>(() => view.LanczosStep(new Complex[N / 2], new Complex[N / 2], 0));
    }
}
