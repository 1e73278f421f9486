using System.Numerics;
using static Ritz.Tests.Problems;

namespace Ritz.Tests;

public class KeptCholeskyTests
{
    private const int N = 37;

    public static MatrixTheoryData<string, bool, int> Kinds =>
        new(["sparse", "dense", "hidden"], [false, true], [0, 2]);

    [Theory]
    [MemberData(nameof(Kinds))]
    public void EveryAnswerIsTheDenseOne(string storage, bool isComplex, int nullity)
    {
        (Complex[,] entries, NullBasis? basis) = Semidefinite(isComplex, nullity);
        var oracle = new DenseOracle(entries);
        static Complex Inverse(double x) => x > 1e-9 ? 1 / x : 0;
        Complex[][] z = [.. Enumerable.Range(0, N).Select(j => oracle.Apply(Inverse, Widen(Unit(N, j))))];
        Complex[] all = [.. Enumerable.Range(0, N * N).Select(k => z[k % N][k / N])];
        SparseMatrix sparse = ToSparse(entries);
        HermitianOperator a = storage == "sparse" ? sparse : storage == "dense" ? ToDense(entries) : Opaque(sparse);
        using Cholesky factor = Cholesky.Of(a, basis);

        Assert.Equal(nullity, factor.Nullity);
        Assert.InRange(factor.LogDetError, 1e-17, 1e-9);
        Near.Absolute(oracle.Eigenvalues.Where(x => x > 1e-9).Sum(Math.Log), factor.LogDet, 1e-11);

        Complex[] block = [.. Enumerable.Range(0, N * N).Select(k => k / N == k % N ? Complex.One : 0)];
        Complex[] halves = [.. block];
        factor.Solve(block);
        Near.Relative(all, block, 1e-11);
        factor.SolveRoot(halves);
        Near.Relative(
            z.Select((column, j) => column[j]),
            Enumerable.Range(0, N).Select(j => (Complex)Math.Pow(Near.Norm(halves.Where((_, k) => k % N == j)), 2)),
            1e-11);
        factor.SolveRootAdjoint(halves);
        Near.Relative(all, halves, 1e-11);

        Complex[] own = storage == "sparse" ? [.. Entries(sparse).Select(e => z[e.Column][e.Row])] : all;
        var found = new Complex[own.Length];
        factor.Inverse(found);
        Near.Relative(own, found, 1e-11);
        Near.Relative(z.Select((column, j) => column[j]), Widen(factor.Variances()), 1e-11);
        int[] places = [.. Enumerable.Range(0, N * N)];
        factor.InverseAt([.. places.Select(k => k / N)], [.. places.Select(k => k % N)], block);
        Near.Relative(all, block, 1e-11);

        // Rows of every length, from an empty one to a full one.
        Complex[][] b = [.. Enumerable.Range(0, N + 1).Select(row => RandomVector(new(row), row, isComplex: true))];
        double[] variances = factor.VariancesOf(
            [.. Enumerable.Range(0, N + 2).Select(row => row * (row - 1) / 2)],
            [.. b.SelectMany(row => Enumerable.Range(0, row.Length))],
            b.SelectMany(row => row).ToArray());
        Complex[][] padded =
            [.. b.Select(row => row.Select(Complex.Conjugate).Concat(new Complex[N - row.Length]).ToArray())];
        Near.Relative(padded.Select(row => oracle.Form(Inverse, row, row)), Widen(variances), 1e-11);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void SamplesHaveTheInverseAsTheirCovariance(bool isComplex)
    {
        const int Count = 4000;
        (Complex[,] entries, NullBasis? basis) = Semidefinite(isComplex, nullity: 2);
        using Cholesky factor = Cholesky.Of(ToSparse(entries), basis);
        Complex[] samples = new Complex[N * Count], first = new Complex[N], column = Widen(Unit(N, 0));
        factor.Sample(samples, seed: 3);
        factor.Sample(first, seed: 3);
        Near.Relative(samples.Where((_, k) => k % Count == 0), first, 1e-13);
        factor.Solve(column);
        double[] variances = factor.Variances();
        for (int row = 0; row < N; row++)
        {
            Complex covariance = DenseOracle.Dot(samples[..Count], samples[(row * Count)..((row + 1) * Count)]) / Count;
            Near.Absolute(column[row], covariance, 4 * Math.Sqrt(variances[0] * variances[row] / Count));
        }
    }

    [Fact]
    public void NewValuesKeepTheShiftAndLeaveTheOldFactor()
    {
        SparseMatrix a = Meshes.Grid(0, 9, 9);
        double[] eigenvalues = Meshes.GridEigenvalues(9, 9), doubled = [.. a.Values.ToArray().Select(x => 2 * x)];
        using Cholesky first = Cholesky.Of(a.Shifted(0.5)), second = first.WithValues(doubled);
        Near.Relative(eigenvalues.Sum(x => Math.Log(x + 0.5)), first.LogDet, 1e-13);
        Near.Relative(eigenvalues.Sum(x => Math.Log((2 * x) + 0.5)), second.LogDet, 1e-13);
        Assert.Same(first.Symbolic, second.Symbolic);

        using Cholesky pseudo = Cholesky.Of(a, NullBasis.OfLaplacian(a)), scaled = pseudo.WithValues(doubled);
        Near.Relative(eigenvalues[1..].Sum(x => Math.Log(2 * x)), scaled.LogDet, 1e-13);
    }

    [Theory]
    [InlineData(10)]
    [InlineData(1000)]
    public void ASecondOrderWalkHasItsPseudoDeterminantAndRefusesAnyOtherNullSpace(int n)
    {
        double[] stencil = [1, -2, 1];
        SparseMatrix a = Sparse(n, from k in Enumerable.Range(0, n - 2)
                                   from i in Enumerable.Range(0, 3)
                                   from j in Enumerable.Range(0, i + 1)
                                   select (k + i, k + j, stencil[i] * stencil[j]));
        NullBasis Powers(params int[] powers) => NullBasis.FromBlock(
            n, Enumerable.Range(0, n).SelectMany(k => powers.Select(power => Math.Pow(k, power))).ToArray());
        using Cholesky factor = Cholesky.Of(a, Powers(0, 1));
        Near.Absolute(Math.Log((double)n * n * ((n * n) - 1) / 12), factor.LogDet, factor.LogDetError);
        Assert.InRange(factor.LogDetError, 0, 1e-2);

        Assert.Contains("incomplete", Assert.Throws<DomainException>(() => Cholesky.Of(a, Powers(0))).Message);
        Assert.Contains("not in the", Assert.Throws<ArgumentException>(() => Cholesky.Of(a, Powers(0, 2))).Message);
        Assert.Contains("not in the", Assert.Throws<ArgumentException>(() => Cholesky.Of(a, Powers(0, 1, 2))).Message);
        Assert.Contains("independent", Assert.Throws<ArgumentException>(() => Cholesky.Of(a, Powers(1, 1))).Message);
        Assert.Throws<ArgumentException>(() => Cholesky.Of(a.Shifted(1e-6), Powers(0, 1)));
    }

    /// <summary>
    /// As s falls, A⁺ tends to the inverse of A without row 0, and its corner to s² times that one's sum.
    /// </summary>
    [Fact]
    public void ARowThatHoldsNearlyAllOfTheNullVectorKeepsItsVariance()
    {
        const double S = 1e-6;
        SparseMatrix path = Meshes.Grid(0, 8);
        double[] scales = [S, .. Ones(7)];
        SparseMatrix a =
            path.WithValues([.. Entries(path).Select(e => path.Values[e.At] * scales[e.Row] * scales[e.Column])]);
        using Cholesky factor = Cholesky.Of(a, NullBasis.FromBlock(8, Array.ConvertAll(scales, scale => 1 / scale)));
        double[] column = Unit(8, 0);
        factor.Solve(column);
        Near.Relative(140 * S * S, column[0], 1e-4);
        Exception? lost = Record.Exception(() => Near.Relative(140 * S * S, factor.Variances()[0], 1e-9));
        Assert.True(lost is null or DomainException, lost?.Message);
    }

    [Fact]
    public void AThousandPathsAndALoneNodeEachHaveTheirPseudoInverse()
    {
        SparseMatrix a = Meshes.Laplacian(
            3001, Enumerable.Range(0, 1000).SelectMany(k => new[] { (k + 1000, k), (k + 2000, k + 1000) }));
        NullBasis basis = NullBasis.OfLaplacian(a);
        DiagonalResult diagonal = Spectral.PseudoInverseDiagonal(a, basis);
        double[] ninths = [5, 2, 5, 0];
        Near.Relative(
            Enumerable.Range(0, 3001).Select(k => (Complex)(ninths[k / 1000] / 9)), Widen([.. diagonal.Values]), 1e-14);

        // Scaling A by t multiplies its pseudo-determinant by t to the rank.
        TraceResult logDet = Spectral.PseudoLogDet(a, basis, gradient: true, new() { Directions = [a] });
        Near.Absolute(1000 * Math.Log(3), logDet.Value, logDet.Error);
        Near.Absolute(2000, logDet.Derivatives[0], logDet.DerivativeErrors[0]);
        Near.Relative(2000, logDet.Gradient.ToArray().Zip(a.Values.ToArray(), (g, x) => g * x).Sum(), 1e-13);
        Assert.Throws<ArgumentException>(() => Spectral.PseudoLogDet(a, basis, options: new() { Probes = 4 }));
    }

    /// <summary>The inverse of tridiag(−1, 2, −1) is (i + 1)(n − j)/(n + 1) for i ≤ j.</summary>
    [Theory]
    [InlineData(1)]
    [InlineData(3000)]
    [Trait("Size", "Large")]
    public void EntriesBeyondThePatternAndVariancesOfDifferencesKeepTheirDigits(int count)
    {
        const int Size = 4000;
        using Cholesky factor = Cholesky.Of(Sparse(
            Size, Enumerable.Range(0, Size).SelectMany(i => new[] { (i, i, 2.0), (i, i - 1, -1) }.Take(i + 1))));
        int[] rows = [.. Enumerable.Range(0, count)], columns = [.. rows.Select(i => i + 7)];
        var entries = new double[count];
        factor.InverseAt(rows, columns, entries);
        Near.Relative(rows.Select(i => (Complex)((i + 1.0) * (Size - i - 7) / (Size + 1))), Widen(entries), 1e-9);
        double[] steps = factor.VariancesOf(
            [.. rows.Select(i => 2 * i), 2 * count],
            [.. rows.SelectMany(i => new[] { i, i + 1 })],
            rows.SelectMany(_ => new[] { 1.0, -1 }).ToArray());
        Assert.All(steps, step => Near.Relative(Size / (Size + 1.0), step, 1e-9));
    }

    [Fact]
    public void ThreadsShareAFactorUntilItIsDisposed()
    {
        Cholesky factor = Cholesky.Of(Meshes.Grid(0.1, 12, 12));
        double[] expected = Wave(144);
        factor.Solve(expected);
        Parallel.For(0, 64, turn =>
        {
            double[] x = Wave(144);
            if (turn == 40)
            {
                factor.Dispose();
            }

            Exception? failure = Record.Exception(() => factor.Solve(x));
            Assert.True(failure is ObjectDisposedException || (failure is null && x.SequenceEqual(expected)));
        });
        Assert.Throws<ObjectDisposedException>(() => factor.Variances());
    }

    [Fact]
    public void BadInputIsRefused()
    {
        SparseMatrix a = Meshes.Grid(1, 3, 3);
        using Cholesky real = Cholesky.Of(a), complex = Cholesky.Of(ToSparse(Semidefinite(true, 0).Entries));
        Assert.Throws<ArgumentException>(() => real.Solve(new double[10]));
        Assert.Throws<ArgumentException>(() => real.Solve(Ones(8).Append(double.NaN).ToArray()));
        Assert.Throws<ArgumentException>(() => complex.Solve(new double[N]));
        Assert.Throws<ArgumentException>(() => real.InverseAt([9], [0], new double[1]));
        Assert.Throws<ArgumentException>(() => real.VariancesOf([0, 2], [0], Ones(1)));
        Assert.Throws<ArgumentException>(() => Cholesky.Of(a, options: new() { Steps = 3 }));
        Assert.Throws<ArgumentException>(() => Cholesky.Of(a, NullBasis.FromBlock(9, new double[9])));
        Assert.Throws<InsufficientMemoryException>(() => Cholesky.Of(a, options: new() { MemoryBudget = 100 }));
        Assert.Equal(1, Assert.Throws<DomainException>(() => Cholesky.Of(new DenseMatrix(2, [1.0, 2, 2, 1]))).Row);
        Assert.Throws<NotHermitianException>(
            () => Cholesky.Of(CallbackOperator.Real(2, (x, y) => (y[0], y[1]) = ((2 * x[0]) + x[1], x[1]))));
    }

    /// <summary>
    /// B*·B for a banded B with that many fewer rows than columns. Its rows are recurrences, which give the null space.
    /// </summary>
    private static (Complex[,] Entries, NullBasis? Basis) Semidefinite(bool isComplex, int nullity)
    {
        if (nullity == 0)
        {
            return (RandomHermitian(new(1), N, isComplex, positive: true), null);
        }

        Complex root = isComplex ? Complex.FromPolarCoordinates(1, 0.9) : -1;
        Complex[] stencil = [root, -1 - root, 1];
        var entries = new Complex[N, N];
        for (int k = 0; k < N - 2; k++)
        {
            for (int at = 0; at < 9; at++)
            {
                (int i, int j) = Math.DivRem(at, 3);
                entries[k + i, k + j] += (1 + (k % 3)) * (Complex.Conjugate(stencil[i]) * stencil[j]);
            }
        }

        Complex Power(int k) => isComplex ? Complex.Pow(root, k) : 1 - (2 * (k % 2));
        Complex[] basis = [.. Enumerable.Range(0, N).SelectMany(k => new[] { 3 + Power(k), 1e5 * Power(k) })];
        return (entries, NullBasis.FromBlock(N, basis));
    }
}
