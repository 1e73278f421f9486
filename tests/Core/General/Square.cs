using System.Numerics;

namespace Ritz.Tests;

/// <summary>A dense complex matrix with plain textbook functions, which shares nothing with the product.</summary>
internal sealed class Square(int size, Func<int, int, Complex> entry)
{
    public Complex[] Entries { get; } = [.. Enumerable.Range(0, size * size).Select(k => entry(k / size, k % size))];

    public int Size => size;

    public double Norm => Near.Norm(Entries);

    public Square Adjoint => new(size, (i, j) => Complex.Conjugate(this[j, i]));

    public Complex this[int row, int column] => Entries[(row * size) + column];

    public static Square Identity(int size) => new(size, (i, j) => i == j ? 1 : 0);

    public static Square Of(GeneralMatrix a)
    {
        var dense = new Square(a.Size, (_, _) => 0);
        foreach ((int k, int row) in a.Arrays.Rows().Index())
        {
            dense.Entries[(row * a.Size) + a.Columns[k]] += a.Entry(k);
        }

        return dense;
    }

    public static Square operator +(Square a, Square b) => new(a.Size, (i, j) => a[i, j] + b[i, j]);

    public static Square operator *(Complex scale, Square a) => new(a.Size, (i, j) => scale * a[i, j]);

    public static Square operator *(Square a, Square b)
    {
        var product = new Square(a.Size, (_, _) => 0);
        for (int n = a.Size, at = 0; at < n * n; at++)
        {
            Span<Complex> row = product.Entries.AsSpan(at / n * n, n), other = b.Entries.AsSpan(at % n * n, n);
            for (int j = 0; j < n && a.Entries[at] != 0; j++)
            {
                row[j] += a.Entries[at] * other[j];
            }
        }

        return product;
    }

    public static Complex[] operator *(Square a, Complex[] x) =>
        [.. Enumerable.Range(0, a.Size).Select(i => x.Select((entry, j) => a[i, j] * entry).Aggregate(Complex.Add))];

    /// <summary>The Fréchet derivative of f along a direction, as a block of f of the doubled matrix.</summary>
    public Square Derivative(Func<Square, Square> f, Square direction)
    {
        double weight = 1e-3 / direction.Norm;
        Square whole = f(new(2 * size, (i, j) =>
            i < size == j < size ? this[i % size, j % size] : i < size ? weight * direction[i, j - size] : 0));
        return new(size, (i, j) => whole[i, size + j] / weight);
    }

    public GeneralMatrix ToMatrix()
    {
        int[] all = [.. Enumerable.Range(0, size * size)];
        return GeneralMatrix.FromEntries(
            size, [.. all.Select(k => k / size)], [.. all.Select(k => k % size)], Problems.Input(Entries));
    }

    /// <summary>Gauss-Jordan elimination with partial pivoting.</summary>
    public Square Inverse() => Eliminate().Inverse;

    public double LogAbsDet() => Eliminate().LogAbsDet;

    public Square Exp()
    {
        int squarings = Math.Max(0, (int)Math.Ceiling(Math.Log2(Norm / 2)));
        Square small = Math.ScaleB(1, -squarings) * this, sum = Identity(size), term = sum;
        for (int k = 1; term.Norm > 1e-19; k++)
        {
            term = 1.0 / k * (term * small);
            sum += term;
        }

        return Enumerable.Range(0, squarings).Aggregate(sum, (power, _) => power * power);
    }

    /// <summary>The iteration of Denman and Beavers, which ends one step after it has come near.</summary>
    public Square Sqrt()
    {
        (Square y, Square z) = (this, Identity(size));
        for (int near = 0; near < 2;)
        {
            Square next = 0.5 * (y + z.Inverse());
            near += (next + (-1 * y)).Norm > 1e-7 * y.Norm ? 0 : 1;
            (y, z) = (next, 0.5 * (z + y.Inverse()));
        }

        return y;
    }

    /// <summary>log A = 2·log √A, and near I the series of log(I + X).</summary>
    public Square Log()
    {
        Square x = this + (-1 * Identity(size)), power = x, sum = x;
        if (x.Norm > 0.7)
        {
            return 2 * Sqrt().Log();
        }

        for (int k = 2; power.Norm > 1e-19; k++)
        {
            power = -1 * (power * x);
            sum += 1.0 / k * power;
        }

        return sum;
    }

    private (Square Inverse, double LogAbsDet) Eliminate()
    {
        Complex[][] rows = [.. Enumerable.Range(0, size).Select(i =>
            Enumerable.Range(0, 2 * size).Select(j => j < size ? this[i, j] : j - size == i ? 1 : 0).ToArray())];
        double log = 0;
        for (int k = 0; k < size; k++)
        {
            int best = Enumerable.Range(k, size - k).MaxBy(i => rows[i][k].Magnitude);
            (rows[k], rows[best]) = (rows[best], rows[k]);
            Complex pivot = rows[k][k];
            (rows[k], log) = (Array.ConvertAll(rows[k], z => z / pivot), log + Math.Log(pivot.Magnitude));
            foreach (Complex[] row in rows.Where((row, i) => i != k && row[k] != 0))
            {
                Complex factor = row[k];
                for (int j = k; j < 2 * size; j++)
                {
                    row[j] -= factor * rows[k][j];
                }
            }
        }

        return (new(size, (i, j) => rows[i][size + j]), log);
    }
}
