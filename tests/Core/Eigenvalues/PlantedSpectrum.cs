using System.Numerics;

namespace Ritz.Tests.Eigenvalues;

/// <summary>
/// U·diag(λ)·U* for a reflection U = I − 2·w·w*/‖w‖², so that every eigenvector is known at any size. The first one
/// can be chosen.
/// </summary>
internal sealed class PlantedSpectrum : HermitianOperator
{
    private readonly double[] eigenvalues;
    private readonly Complex[] w;
    private readonly double squaredLength;

    /// <param name="eigenvalues">Any order.</param>
    /// <param name="first">The eigenvector of the first, of any length.</param>
    public PlantedSpectrum(double[] eigenvalues, Complex[] first)
        : base(eigenvalues.Length, first.Any(entry => entry.Imaginary != 0))
    {
        w = [first[0] + (Near.Norm(first) * first[0] / first[0].Magnitude), .. first[1..]];
        (this.eigenvalues, squaredLength) = (eigenvalues, Dot(w).Real);
    }

    /// <summary>The part of x along each eigenvector.</summary>
    public Complex[] Components(Complex[] x)
    {
        Complex[] copy = [.. x];
        Reflect(copy);
        return copy;
    }

    protected override void MultiplyBlock(ReadOnlySpan<double> x, Span<double> y, int columns, int threads)
    {
        int parts = IsComplex ? 2 : 1;
        var z = new Complex[Size];
        for (int i = 0; i < Size; i++)
        {
            z[i] = new(x[parts * i], IsComplex ? x[(2 * i) + 1] : 0);
        }

        Reflect(z);
        for (int i = 0; i < Size; i++)
        {
            z[i] *= eigenvalues[i];
        }

        Reflect(z);
        for (int i = 0; i < Size; i++)
        {
            (y[(parts * i) + parts - 1], y[parts * i]) = (z[i].Imaginary, z[i].Real);
        }
    }

    private void Reflect(Complex[] z)
    {
        Complex factor = 2 * Dot(z) / squaredLength;
        for (int i = 0; i < z.Length; i++)
        {
            z[i] -= factor * w[i];
        }
    }

    /// <summary>The sum is compensated, so that a product rounds as little as a sparse one.</summary>
    private Complex Dot(Complex[] z)
    {
        Complex dot = 0, lost = 0;
        for (int i = 0; i < z.Length; i++)
        {
            Complex term = (Complex.Conjugate(w[i]) * z[i]) - lost, sum = dot + term;
            (lost, dot) = (sum - dot - term, sum);
        }

        return dot;
    }
}
