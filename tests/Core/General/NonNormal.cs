using System.Numerics;
using System.Runtime.InteropServices;

namespace Ritz.Tests;

/// <summary>Seeded matrices that are far from normal, with their spectra in the right half-plane.</summary>
internal static class NonNormal
{
    public const int Kinds = 6;

    public static readonly (Function Function, Func<Square, Square> Dense)[] Functions =
    [
        (Function.Exp(), a => a.Exp()),
        (Function.Exp(-3), a => (-3 * a).Exp()),
        (Function.Inverse, a => a.Inverse()),
        (Function.Log, a => a.Log()),
        (Function.Sqrt, a => a.Sqrt()),
        (Function.InverseSqrt, a => a.Sqrt().Inverse()),
    ];

    public static Square Make(int kind, int n, Random random, bool isComplex)
    {
        Complex Noise() => Problems.RandomVector(random, 1, isComplex)[0];
        double strength = 0.3 + random.NextDouble();
        int block = random.Next(2, 9);
        return kind switch
        {
            // A disc of eigenvalues.
            0 => new(n, (i, j) => (i == j ? 1.5 + strength : 0) + (3 * Noise() / Math.Sqrt(n))),

            // Jordan blocks, which are defective, in a basis that hides them.
            1 => Turn(new(
                n, (i, j) => i == j ? 1 + (i / block % 3) : j == i + 1 && j % block != 0 ? 1.5 * strength : 0)),

            // One Jordan block.
            2 => new(n, (i, j) => i == j ? 1.2 : j == i + 1 ? strength : 0),

            // Grcar's matrix, shifted.
            3 => new(n, (i, j) => i == j ? 1 + strength : j == i - 1 ? -1 : j > i && j <= i + 3 ? 1 : 0),

            // Convection and diffusion.
            4 => new(n, (i, j) => i == j ? 4.1 : j == i - 1 ? -2 - strength : j == i + 1 ? -2 + strength : 0),

            // A full triangle over graded eigenvalues.
            _ => Turn(new(n, (i, j) => i == j ? 0.2 * Math.Pow(30, (double)i / n) : j > i ? strength * Noise() : 0)),
        };

        Square Turn(Square a)
        {
            Complex[] w = Problems.RandomVector(random, n, isComplex);
            double squares = Math.Pow(Near.Norm(w), 2);
            var mirror = new Square(n, (i, j) => (i == j ? 1 : 0) - (2 * w[i] * Complex.Conjugate(w[j]) / squares));
            return mirror * a * mirror;
        }
    }

    /// <summary>
    /// G such that d(u*·f(A)·v) = Σ G_ij·dA_ij, row by row. It is the transposed derivative along v·u*.
    /// </summary>
    public static Complex[] Gradient(Square a, Func<Square, Square> f, Complex[] u, Complex[] v)
    {
        Square derivative = a.Derivative(f, new(a.Size, (i, j) => v[i] * Complex.Conjugate(u[j])));
        return new Square(a.Size, (i, j) => derivative[j, i]).Entries;
    }

    public static Complex Dot(Complex[] u, Complex[] x) =>
        u.Zip(x, (p, q) => Complex.Conjugate(p) * q).Aggregate(Complex.Add);

    /// <summary>
    /// Steps of one place up with rate <paramref name="up"/> and down with rate <paramref name="down"/>, on a ring.
    /// </summary>
    public static GeneralMatrix Ring(int n, double up, double down)
    {
        int[] all = [.. Enumerable.Range(0, n)];
        double[] values = [.. all.Select(_ => up), .. all.Select(_ => down), .. all.Select(_ => -up - down)];
        return GeneralMatrix.FromEntries(
            n,
            [.. all.Select(i => (i + 1) % n), .. all.Select(i => (i + n - 1) % n), .. all],
            [.. all, .. all, .. all],
            values);
    }

    /// <summary>The first column of exp(t·Ring), by its Fourier series.</summary>
    public static Complex[] RingColumn(int n, double up, double down, double t)
    {
        Complex Root(long k) => new(double.CosPi(2.0 * (k % n) / n), double.SinPi(2.0 * (k % n) / n));
        Complex Rate(int k) =>
            new(-2 * (up + down) * Math.Pow(double.SinPi((double)k / n), 2), (down - up) * Root(k).Imaginary);
        (int K, Complex Weight)[] modes = [.. Enumerable.Range(-n / 2, n)
            .Select(k => (K: k + n, Weight: Complex.Exp(t * Rate(k)) / n))
            .Where(mode => mode.Weight.Magnitude > 1e-25)];
        Complex[] roots = [.. Enumerable.Range(0, n).Select(k => Root(k))];
        Complex Entry(int i) => modes.Sum(mode => (mode.Weight * roots[(long)mode.K * i % n]).Real);
        return [.. Enumerable.Range(0, n).Select(Entry)];
    }

    public static GeneralOperator AsCallbacks(GeneralMatrix a) => a.IsComplex
        ? GeneralOperator.Complex(a.Size, (x, y) => ByParts(a, x, y), (x, y) => ByParts(a.Adjoint, x, y))
        : GeneralOperator.Real(a.Size, (x, y) => a.Multiply(x, y), (x, y) => a.MultiplyAdjoint(x, y));

    private static void ByParts(GeneralMatrix a, ReadOnlySpan<Complex> x, Span<Complex> y) =>
        a.Multiply(MemoryMarshal.Cast<Complex, double>(x), MemoryMarshal.Cast<Complex, double>(y));
}
