using System.Numerics;

namespace Ritz.Tests;

/// <summary>A function as the product knows it, beside plain formulas for the oracle.</summary>
internal sealed record TestFunction(
    Function Function, Func<double, Complex> Value, Func<double, Complex> Derivative, bool NeedsPositive)
{
    public static readonly TestFunction[] All =
    [
        new(Function.Log, x => Math.Log(x), x => 1 / x, true),
        new(Function.Inverse, x => 1 / x, x => -1 / (x * x), true),
        new(Function.Sqrt, x => Math.Sqrt(x), x => 0.5 / Math.Sqrt(x), true),
        new(Function.InverseSqrt, x => 1 / Math.Sqrt(x), x => -0.5 * Math.Pow(x, -1.5), true),
        new(Function.Pow(1.7), x => Math.Pow(x, 1.7), x => 1.7 * Math.Pow(x, 0.7), true),
        new(Function.Exp(), x => Math.Exp(x), x => Math.Exp(x), false),
        new(Function.Exp(-2), x => Math.Exp(-2 * x), x => -2 * Math.Exp(-2 * x), false),
        new(
            Function.ExpI(3),
            x => Complex.Exp(new(0, -3 * x)),
            x => new Complex(0, -3) * Complex.Exp(new(0, -3 * x)),
            false),
        new(Function.Cos(2), x => Math.Cos(2 * x), x => -2 * Math.Sin(2 * x), false),
        new(Function.Sin(), x => Math.Sin(x), x => Math.Cos(x), false),
        new(Function.Custom(Math.Atan, x => 1 / (1 + (x * x))), x => Math.Atan(x), x => 1 / (1 + (x * x)), false),
        new(Function.XLogX, x => x * Math.Log(x), x => Math.Log(x) + 1, true),
        new(
            Function.Fermi(2, 0.5),
            x => 1 / (1 + Math.Exp((2 * x) - 1)),
            x => -0.5 / Math.Pow(Math.Cosh(x - 0.5), 2),
            false),
        new(
            Function.Window(-1, 2, 0.5),
            x => (Math.Tanh(x + 1) - Math.Tanh(x - 2)) / 2,
            x => (Math.Pow(Math.Cosh(x + 1), -2) - Math.Pow(Math.Cosh(x - 2), -2)) / 2,
            false),
        new(
            Function.Resolvent(new(0.3, -0.4)),
            x => 1 / (new Complex(0.3, -0.4) - x),
            x => Complex.Pow(new Complex(0.3, -0.4) - x, -2),
            false),
        new(
            Function.Exp(new Complex(-0.5, 2)),
            x => Complex.Exp(new Complex(-0.5, 2) * x),
            x => new Complex(-0.5, 2) * Complex.Exp(new Complex(-0.5, 2) * x),
            false),
        new(
            Function.GrandPotential(2, 0.5),
            x => -Math.Log(1 + Math.Exp(1 - (2 * x))) / 2,
            x => 1 / (1 + Math.Exp((2 * x) - 1)),
            false),
        new(
            Function.Sum(FunctionFamily.Parse("resolvent:0:1,exp:-1"), (double[])[2, 1], realPart: true),
            x => Math.Exp(-x) - (2 * x / ((x * x) + 1)),
            x => (2 * ((x * x) - 1) / Math.Pow((x * x) + 1, 2)) - Math.Exp(-x),
            false),
    ];

    public static TestFunction Log => All[0];

    public static TestFunction Exp => All[5];

    public static TestFunction Evolution => All[7];
}

/// <summary>Small matrices and vectors for the tests.</summary>
internal static class Problems
{
    public static double[] Ones(int n) => [.. Enumerable.Repeat(1.0, n)];

    public static double[] Unit(int n, int index) => [.. Enumerable.Range(0, n).Select(i => i == index ? 1.0 : 0)];

    public static double[] Wave(int n, double frequency = 1) =>
        [.. Enumerable.Range(1, n).Select(k => Math.Sin(frequency * k))];

    public static Complex[] Widen(double[] x) => Array.ConvertAll(x, entry => (Complex)entry);

    public static Complex[] RandomVector(Random random, int n, bool isComplex) =>
        [
            .. Enumerable.Range(0, n)
            .Select(_ => new Complex(random.NextDouble() - 0.5, isComplex ? random.NextDouble() - 0.5 : 0)),
        ];

    public static InputVector Input(Complex[] x) =>
        x.All(z => z.Imaginary == 0) ? (InputVector)Array.ConvertAll(x, z => z.Real) : x;

    public static SparseMatrix Diagonal(params double[] entries) =>
        Sparse(entries.Length, entries.Select((entry, i) => (i, i, entry)));

    /// <summary>From one triangle.</summary>
    public static SparseMatrix Sparse(int n, IEnumerable<(int Row, int Column, double Value)> triangle)
    {
        var entries = triangle.ToArray();
        return SparseMatrix.FromEntries(
            n,
            [.. entries.Select(e => e.Row)],
            [.. entries.Select(e => e.Column)],
            entries.Select(e => e.Value).ToArray(),
            EntryLayout.Triangle);
    }

    public static SparseMatrix Path(int n) => Sparse(n, Enumerable.Range(1, n - 1).Select(i => (i, i - 1, 1.0)));

    /// <summary>The path's eigenvectors are sine waves.</summary>
    public static DenseOracle PathOracle(int n) => new(
        [.. Enumerable.Range(1, n).Select(k => 2 * double.CosPi((double)k / (n + 1)))],
        [
            .. Enumerable.Range(1, n).Select(
                k => Enumerable.Range(1, n)
                    .Select(i => (Complex)(Math.Sqrt(2.0 / (n + 1)) * double.SinPi(i * k % (2 * (n + 1)) / (n + 1.0))))
                    .ToArray()),
        ]);

    /// <summary>Diagonally dominant, with random entries at random places.</summary>
    public static SparseMatrix Scattered(int n, int seed, int perRow = 3)
    {
        var random = new Random(seed);
        return Sparse(
            n,
            Enumerable.Range(0, n * perRow).Select(k => (k / perRow, random.Next(n), random.NextDouble() - 0.5))
                .Concat(Enumerable.Range(0, n).Select(i => (i, i, 2.0 * perRow))));
    }

    /// <summary>A sparse Hermitian matrix with its spectrum in about [-3, 3], or in about [0.3, 7].</summary>
    public static Complex[,] RandomHermitian(Random random, int n, bool isComplex, bool positive)
    {
        var a = new Complex[n, n];
        for (int k = 0; k < 3 * n; k++)
        {
            int i = random.Next(n), j = random.Next(n);
            a[i, j] = i == j ? random.NextDouble() : 2 * RandomVector(random, 1, isComplex)[0];
            a[j, i] = Complex.Conjugate(a[i, j]);
        }

        for (int i = 0; i < n && positive; i++)
        {
            a[i, i] += 0.3 + Enumerable.Range(0, n).Sum(j => j == i ? 0 : a[i, j].Magnitude);
        }

        return a;
    }

    public static SparseMatrix ToSparse(Complex[,] a, bool keepZeros = false)
    {
        int n = a.GetLength(0);
        int[] kept = [.. Enumerable.Range(0, n * n).Where(k => keepZeros || a[k / n, k % n] != 0)];
        int[] rows = [.. kept.Select(k => k / n)], columns = [.. kept.Select(k => k % n)];
        Complex[] values = [.. kept.Select(k => a[k / n, k % n])];
        return values.All(z => z.Imaginary == 0)
            ? SparseMatrix.FromEntries(n, rows, columns, Array.ConvertAll(values, z => z.Real))
            : SparseMatrix.FromEntries(n, rows, columns, values);
    }

    public static DenseMatrix ToDense(Complex[,] a)
    {
        Complex[] entries = [.. a.Cast<Complex>()];
        return entries.All(z => z.Imaginary == 0)
            ? new(a.GetLength(0), Array.ConvertAll(entries, z => z.Real))
            : new(a.GetLength(0), entries);
    }

    /// <summary>The same matrix, known only by its products.</summary>
    public static CallbackOperator Opaque(HermitianOperator a) =>
        a.IsComplex
            ? CallbackOperator.Complex(a.Size, (x, y) => a.Multiply(x, y))
            : CallbackOperator.Real(a.Size, (x, y) => a.Multiply(x, y));

    public static Complex[,] Square(int n, Func<int, int, Complex> entry)
    {
        var a = new Complex[n, n];
        for (int k = 0; k < n * n; k++)
        {
            a[k / n, k % n] = entry(k / n, k % n);
        }

        return a;
    }

    public static Complex[,] Symmetrized(Complex[,] g) => Square(g.GetLength(0), (i, j) => (g[i, j] + g[j, i]) / 2);

    public static Complex Pairing(Complex[,] g, Complex[,] e) =>
        g.Cast<Complex>().Zip(e.Cast<Complex>(), (x, y) => x * y).Aggregate(Complex.Add);

    /// <summary>Row, column and position of each stored entry.</summary>
    public static List<(int Row, int Column, int At)> Entries(SparseMatrix a)
    {
        List<(int, int, int)> entries = [];
        for (int row = 0; row < a.Size; row++)
        {
            for (int k = a.RowStarts[row]; k < a.RowStarts[row + 1]; k++)
            {
                entries.Add((row, a.Columns[k], k));
            }
        }

        return entries;
    }
}
