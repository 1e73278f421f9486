using System.Numerics;
using Ritz.Direct;

namespace Ritz.Tests;

public class CholeskyTests
{
    public static TheoryData<int, int, bool> Shapes => new()
    {
        { 1, 0, false }, { 2, 1, true }, { 8, 8, false }, { 9, 0, false }, { 57, 57, false }, { 40, 2, true },
        { 300, 1, false }, { 300, 3, false }, { 150, 150, false }, { 700, 6, false }, { 260, 5, true },
    };

    [Theory]
    [MemberData(nameof(Shapes))]
    public void SolvesAndInvertsWhatItFactored(int size, int perRow, bool isComplex)
    {
        const double Shift = 0.25;
        SparseMatrix a = Dominant(size, perRow, isComplex);
        using CholeskyFactor factor = Factor(a, Shift);

        // The product checks the solves, and they in turn the selected entries.
        int parts = isComplex ? 2 : 1;
        double[] identity = new double[size * size * parts], product = new double[identity.Length];
        for (int i = 0; i < size; i++)
        {
            identity[(i * parts * size) + i] = 1;
        }

        double[] inverse = [.. identity];
        factor.Solve(inverse, threads: 2);
        a.Shifted(Shift).Multiply(inverse, product, size);
        Assert.InRange(identity.Zip(product, (x, y) => Math.Abs(x - y)).Max(), 0, 1e-13);

        (double[] entries, double[] diagonal) = factor.Invert(new(Threads: 2));
        Assert.Equal(a.ParameterCount, entries.Length);
        foreach ((int row, int column, int at) in Problems.Entries(a))
        {
            for (int part = 0; part < parts; part++)
            {
                Near.Absolute(inverse[(((row * parts) + part) * size) + column], entries[(at * parts) + part], 1e-14);
            }
        }

        Assert.All(Enumerable.Range(0, size), i => Near.Absolute(inverse[(i * parts * size) + i], diagonal[i], 1e-14));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void TheHalfSolvesWhitenTheMatrix(bool isComplex)
    {
        const int Size = 90, Columns = 3;
        SparseMatrix a = Dominant(Size, 3, isComplex);
        using CholeskyFactor factor = Factor(a, 0);
        double[] z = Problems.Wave(Size * a.Parts * Columns), x = [.. z], y = new double[z.Length];
        factor.SolveRootAdjoint(x, threads: 2);
        a.Multiply(x, y, Columns);
        factor.SolveRoot(y, threads: 2);
        Assert.InRange(z.Zip(y, (u, v) => Math.Abs(u - v)).Max(), 0, 1e-13);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void LogDetIsThatOfTheEigenvalues(bool isComplex)
    {
        Complex[,] a = Problems.RandomHermitian(new(5), 45, isComplex, positive: true);
        using CholeskyFactor factor = Factor(Problems.ToSparse(a), 0);
        Near.Relative(new DenseOracle(a).Eigenvalues.Sum(Math.Log), factor.LogDet, 1e-13);
    }

    [Theory]
    [InlineData(1.0, new[] { 60, 70 })]
    [InlineData(1.0 / (1 << 20), new[] { 60, 70 })]
    [InlineData(1.0 / (1L << 36), new[] { 60, 70 })]
    [InlineData(1.0 / (1L << 30), new[] { 12, 13, 14 })]
    [InlineData(1.0 / (1L << 40), new[] { 20_000 })]
    public void RoundingEstimatesCoverTheTrueErrors(double shift, int[] sides)
    {
        double[] eigenvalues = Array.ConvertAll(Meshes.GridEigenvalues(sides), x => x + shift);
        using CholeskyFactor factor = Factor(Meshes.Grid(0, sides), shift);
        Near.Absolute(Meshes.Sum(eigenvalues.Select(x => Math.Log(x))), factor.LogDet, factor.LogDetError);
        Near.Relative(eigenvalues.Sum(x => 1 / x), factor.Invert(default).Diagonal.Sum(), factor.InverseError);
        Assert.InRange(factor.LogDetError, 0, 1e-13 * eigenvalues.Sum(x => 1 + (1 / x)));
        Assert.InRange(factor.InverseError, 0, 1e-11 / shift);
    }

    [Fact]
    public void ThreadsChangeNoBit()
    {
        SparseMatrix a = Meshes.Grid(0.01, 17, 18, 19);
        double[] Answers(int threads)
        {
            using CholeskyFactor factor = Factor(a, 0, new(threads));
            double[] block = Problems.Wave(3 * a.Size);
            factor.Solve(block, threads);
            double[] entries = factor.Invert(new(threads)).Entries;
            return [factor.LogDet, factor.LogDetError, factor.InverseError, .. block, .. entries];
        }

        double[] alone = Answers(1);
        Assert.All([2, 5], threads => Assert.True(alone.AsSpan().SequenceEqual(Answers(threads))));
    }

    [Theory]
    [InlineData(7)]
    [InlineData(65)]
    [Trait("Size", "Large")]
    public void AColumnHasTheSameBitsInAnyBlock(int columns)
    {
        // The fronts at the top have several blocks of pivots.
        SparseMatrix a = Meshes.Grid(0.01, 19, 20, 21);
        using CholeskyFactor factor = Factor(a, 0);
        double[] given = Problems.Wave(columns * a.Size), block = [.. given], product = new double[given.Length];
        factor.Solve(block, threads: 3);
        a.Multiply(block, product, columns);
        Assert.InRange(given.Zip(product, (x, y) => Math.Abs(x - y)).Max(), 0, 1e-11);
        foreach (int column in (int[])[0, columns / 2, columns - 1])
        {
            double[] alone = [.. given.Where((_, k) => k % columns == column)];
            factor.Solve(alone, threads: 1);
            Assert.Equal(block.Where((_, k) => k % columns == column), alone);
        }
    }

    [Fact]
    public void TakesUnsortedRowsWithDuplicatesAndUnmirroredZeros()
    {
        // [4 1 0; 1 3 0; 0 0 2], with the 1 of row 0 in two parts, and a zero at (2, 0) alone.
        var a = SparseMatrix.FromCsr([0, 3, 5, 7], [1, 0, 1, 1, 0, 2, 0], [0.25, 4, 0.75, 3, 1, 2, 0]);
        using CholeskyFactor factor = Factor(a, 0);
        Near.Relative(Math.Log(22), factor.LogDet, 1e-15);
        Complex[] expected = [-1 / 11.0, 3 / 11.0, -1 / 11.0, 4 / 11.0, -1 / 11.0, 0.5, 0];
        Near.Relative(expected, Problems.Widen(factor.Invert(default).Entries), 1e-15);
    }

    [Fact]
    public void AShiftNeedsNoStoredDiagonal()
    {
        using CholeskyFactor factor = Factor(Problems.Path(50), 3);
        Near.Relative(Problems.PathOracle(50).Eigenvalues.Sum(x => Math.Log(x + 3)), factor.LogDet, 1e-14);
    }

    [Theory]
    [InlineData(new[] { 2 })]
    [InlineData(new[] { 5000 })]
    [InlineData(new[] { 30, 30 })]
    [InlineData(new[] { 47, 53 })]
    [InlineData(new[] { 11, 12, 13 })]
    public void ALaplacianIsSeenToBeSingular(int[] sides)
    {
        SparseMatrix grid = Meshes.Grid(0, sides);
        foreach (double scale in (double[])[1, 0.1, 1.7e-150, 3.3e150])
        {
            double[] values = Array.ConvertAll(grid.Values.ToArray(), x => x * scale);
            var a = SparseMatrix.FromCsr(grid.RowStarts, grid.Columns, values);
            Assert.Contains("singular", Assert.Throws<DomainException>(() => Factor(a, 0)).Message);
        }
    }

    [Fact]
    public void AWarmSolveAllocatesNothing()
    {
        using CholeskyFactor factor = Factor(Meshes.Grid(1, 40, 40), 0);
        double[] block = Problems.Wave(2 * 1600);
        factor.Solve(block, threads: 1);
        long before = GC.GetAllocatedBytesForCurrentThread();
        factor.Solve(block, threads: 1);
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    [Fact]
    public void ReportsProgressOnTheCallersThreadAndStopsWhenCancelled()
    {
        SparseMatrix a = Meshes.Grid(1, 18, 18, 18);
        List<(double Share, int Thread)> reports = [];
        Factor(a, 0, new(2, share => reports.Add((share, Environment.CurrentManagedThreadId)))).Dispose();
        Assert.All(reports, report => Assert.Equal(Environment.CurrentManagedThreadId, report.Thread));
        Assert.Equal(reports.OrderBy(report => report.Share), reports);
        Assert.InRange(reports[^1].Share, 0.8, 1);

        using var source = new CancellationTokenSource();
        Assert.Throws<OperationCanceledException>(() => Factor(a, 0, new(2, _ => source.Cancel(), source.Token)));
    }

    private static CholeskyFactor Factor(SparseMatrix a, double shift, DirectRun run = default) => CholeskyFactor.Of(
        SymbolicCholesky.For(a, AnalysisBudget.Unlimited)!, a, shift, FactorUse.Inverse, run);

    private static SparseMatrix Dominant(int size, int perRow, bool isComplex)
    {
        var random = new Random(size);
        List<int> rows = [.. Enumerable.Range(0, size)], columns = [.. rows];
        List<Complex> values = [.. rows.Select(_ => Complex.One)];
        for (int k = 0; k < size * perRow; k++)
        {
            (int i, int j) = (k / perRow, (k / perRow + 1 + random.Next(size - 1)) % size);
            Complex value = Problems.RandomVector(random, 1, isComplex)[0];
            (values[i], values[j]) = (values[i] + value.Magnitude, values[j] + value.Magnitude);
            rows.Add(i);
            columns.Add(j);
            values.Add(value);
        }

        return isComplex
            ? SparseMatrix.FromEntries(size, [.. rows], [.. columns], values.ToArray(), EntryLayout.Triangle)
            : Problems.Sparse(size, rows.Select((row, k) => (row, columns[k], values[k].Real)));
    }
}
