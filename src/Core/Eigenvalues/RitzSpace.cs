using System.Numerics;
using Ritz.Kernels;
using Ritz.Rational;

namespace Ritz.Eigenvalues;

/// <summary>
/// The orthonormal vectors X that the runs have found, kept as the Ritz vectors of sign·A on their span, lowest first.
/// </summary>
internal sealed class RitzSpace(HermitianOperator a, int sign, int threads)
{
    private List<Pair> pairs = [];

    public int Count => pairs.Count;

    public double[] Values => [.. pairs.Select(pair => pair.Value)];

    public double[] Residuals => [.. pairs.Select(pair => pair.Residual)];

    /// <summary>Extends the space by a vector whose Rayleigh quotient is near <paramref name="value"/>.</summary>
    public void Add(double[] vector, double value)
    {
        for (int pass = 0; pass < 2; pass++)
        {
            AddProjection(-1, vector, vector);
            double norm = Vectors.Norm<double>(vector, threads);
            Vectors.Copy<double, double>(1 / norm, vector, 1, vector, 1, vector.Length);
        }

        using Temporary residual = new(vector.Length);
        pairs.Add(Measure(vector, value, residual.Span));
        if (Count > 1)
        {
            Rotate(residual.Span);
        }
    }

    /// <summary>Adds factor·X·X*·z to y.</summary>
    public void AddProjection(double factor, ReadOnlySpan<double> z, Span<double> y)
    {
        foreach (Pair pair in pairs)
        {
            pair.AddTo(y, factor * pair.Dot(z, threads), threads);
        }
    }

    /// <summary>The first vectors, each turned so that its largest entry is real and positive.</summary>
    public double[][] Lowest(int count) => [.. pairs.Take(count).Select(pair =>
    {
        var entries = new InputVector(pair.Vector, a.IsComplex);
        int largest = 0;
        for (int i = 1; i < a.Size; i++)
        {
            largest = Squared(entries[i]) > Squared(entries[largest]) ? i : largest;
        }

        double[] turned = new double[pair.Vector.Length];
        pair.AddTo(turned, Complex.Conjugate(entries[largest]) / entries[largest].Magnitude, threads);
        return turned;
    })];

    private static double Squared(Complex z) => (z.Real * z.Real) + (z.Imaginary * z.Imaginary);

    /// <summary>The quotient comes as a correction to a guess, so that a long sum's rounding does not matter.</summary>
    private Pair Measure(double[] x, double guess, Span<double> residual)
    {
        residual.Clear();
        a.Apply(x, residual, threads);
        Vectors.Axpy<double>(-sign * guess, x, residual, threads);
        double correction = Vectors.Dot<double>(x, residual, threads);
        Vectors.Axpy<double>(-correction, x, residual, threads);
        double[]? timesI = a.IsComplex ? [.. x] : null;
        Vectors.TimesI<double>(timesI, 1, negative: false);
        return new(x, timesI, guess + (sign * correction), Vectors.Norm<double>(residual, threads));
    }

    /// <summary>
    /// Rayleigh–Ritz. X*·A·X is diagonal but for the newest vector's row, and a phase for each of the others makes that
    /// row real.
    /// </summary>
    /// <param name="residual">That of the newest vector. It is then used as room.</param>
    private void Rotate(Span<double> residual)
    {
        int k = Count, last = k - 1;
        double origin = pairs[0].Value;
        double[] h = new double[k * k], rotation = new double[k * k];
        var phases = new Complex[k];
        for (int i = 0; i < k; i++)
        {
            Complex coupling = i < last ? sign * pairs[i].Dot(residual, threads) : 0;
            phases[i] = coupling == 0 ? 1 : coupling / coupling.Magnitude;
            h[(i * k) + last] = h[(last * k) + i] = coupling.Magnitude;
            (h[(i * k) + i], rotation[(i * k) + i]) = (pairs[i].Value - origin, 1);
        }

        JacobiEigen.Diagonalize(h, k, rotation, Rounding.Double);
        List<Pair> rotated = [];
        for (int j = 0; j < k; j++)
        {
            double[] x = new double[residual.Length];
            for (int i = 0; i < k; i++)
            {
                pairs[i].AddTo(x, rotation[(j * k) + i] * phases[i], threads);
            }

            rotated.Add(Measure(x, origin + h[(j * k) + j], residual));
        }

        pairs = [.. rotated.OrderBy(pair => pair.Value)];
    }

    /// <summary>A complex x is kept with i·x, so that real dots and sums serve for complex ones.</summary>
    private sealed record Pair(double[] Vector, double[]? TimesI, double Value, double Residual)
    {
        public Complex Dot(ReadOnlySpan<double> z, int threads) =>
            new(Vectors.Dot(Vector, z, threads), TimesI is null ? 0 : Vectors.Dot(TimesI, z, threads));

        public void AddTo(Span<double> y, Complex factor, int threads)
        {
            Vectors.Axpy(factor.Real, Vector, y, threads);
            if (TimesI is not null)
            {
                Vectors.Axpy(factor.Imaginary, TimesI, y, threads);
            }
        }
    }
}
