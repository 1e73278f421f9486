using System.Numerics;

namespace Ritz.Tests.Calibration;

/// <summary>A block on the diagonal, with its lower triangle and the orthogonal maps to and from its modes.</summary>
internal sealed record Block(
    double[] Spectrum,
    IEnumerable<(int Row, int Column, double Value)> Entries,
    Func<double[], double[]> ToModes,
    Func<double[], double[]> FromModes)
{
    public int Size => Spectrum.Length;

    /// <summary>H·Λ·H for Hadamard's H of a power of four. Entries and maps are exact for short mantissas.</summary>
    public static Block Hadamard(double[] spectrum)
    {
        double[] row = Array.ConvertAll(Walsh(spectrum), entry => entry / Math.Sqrt(spectrum.Length));
        return new(
            spectrum,
            from i in Enumerable.Range(0, row.Length) from j in Enumerable.Range(0, i + 1) select (i, j, row[i ^ j]),
            Walsh,
            Walsh);
    }

    /// <summary>The Laplacian of a star with a power of four of leaves, plus a shift. The hub comes last.</summary>
    public static Block Star(int leaves, double shift)
    {
        // The hub's entry has to hold the shift exactly.
        double spacing = Math.BitIncrement((double)leaves) - leaves;
        shift = spacing * Math.Ceiling(shift / spacing);
        double root = Math.Sqrt(leaves), norm = Math.Sqrt(leaves + 1);
        double[] Reflect(double[] x) =>
            [((root * x[0]) + x[^1]) / norm, .. x[1..^1], (x[0] - (root * x[^1])) / norm];
        return new(
            [shift, .. Enumerable.Repeat(1 + shift, leaves - 1), leaves + 1 + shift],
            Enumerable.Range(0, leaves).SelectMany(i => ((int, int, double)[])[(i, i, 1 + shift), (leaves, i, -1)])
                .Append((leaves, leaves, leaves + shift)),
            x => Reflect([.. Walsh(x[..^1]), x[^1]]),
            x => Reflect(x) is var y ? [.. Walsh(y[..^1]), y[^1]] : []);
    }

    /// <summary>weight·T or weight·T², for T = tridiag(−1, 2, −1) of one less than a power of two of rows.</summary>
    public static Block Chain(int size, bool squared, double weight)
    {
        double[] bands = squared ? [6, -4, 1] : [2, -1];
        Complex[] roots =
        [
            .. Enumerable.Range(0, size + 1)
                .Select(k => new Complex(double.CosPi(k / (size + 1.0)), double.SinPi(k / (size + 1.0)))),
        ];
        double[] Sines(double[] x)
        {
            Complex[] waves = Fourier([0, .. x, .. new Complex[size + 1]], roots);
            return Array.ConvertAll(waves[1..(size + 1)], z => z.Imaginary * Math.Sqrt(2.0 / (size + 1)));
        }

        return new(
            [
                .. Enumerable.Range(1, size)
                    .Select(k => weight * Math.Pow(2 * double.SinPi(k / (2.0 * (size + 1))), squared ? 4 : 2)),
            ],
            from i in Enumerable.Range(0, size)
            from band in Enumerable.Range(0, Math.Min(bands.Length, i + 1))
            select (i, i - band, weight * (squared && band == 0 && i % (size - 1) == 0 ? 5 : bands[band])),
            Sines,
            Sines);
    }

    private static double[] Walsh(double[] x)
    {
        double[] y = Array.ConvertAll(x, entry => entry / Math.Sqrt(x.Length));
        DiagonalizedMatrix.Butterflies(y, y.Length);
        return y;
    }

    /// <summary>Stockham's fast transform, with the first half of the roots of unity.</summary>
    private static Complex[] Fourier(Complex[] x, Complex[] roots)
    {
        var y = new Complex[x.Length];
        for (int stride = 1; stride < x.Length; stride *= 2, (x, y) = (y, x))
        {
            for (int k = 0; k < roots.Length; k++)
            {
                int first = k & -stride;
                (y[k + first], y[k + first + stride]) =
                    (x[k] + x[k + roots.Length], (x[k] - x[k + roots.Length]) * roots[first]);
            }
        }

        return x;
    }
}
