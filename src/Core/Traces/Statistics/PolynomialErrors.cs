using System.Numerics;
using System.Runtime.CompilerServices;
using Ritz.Kernels;

namespace Ritz.Traces;

/// <summary>
/// How far a function is from the polynomials of each degree on an interval, by its Chebyshev series. A polynomial of
/// degree k in A has no entry between rows more than k apart, so this bounds such entries of f(A) (Demko, Moss and
/// Smith; Benzi and Golub).
/// </summary>
internal sealed class PolynomialErrors
{
    private const int Intervals = 128, HighestDegree = Intervals / 2;

    private static readonly double[] Cosines =
        [.. Enumerable.Range(0, 2 * Intervals).Select(k => double.CosPi((double)k / Intervals))];

    private readonly Complex[] residuals = new Complex[Intervals + 1];
    private readonly List<double> errors = [];
    private readonly double size;

    [MethodImpl(Jit.Loop)]
    public PolynomialErrors(Func<double, Complex> f, double lowest, double highest)
    {
        for (int j = 0; j <= Intervals; j++)
        {
            residuals[j] = f(Math.Clamp(double.Lerp(lowest, highest, (1 + Cosines[j]) / 2), lowest, highest));
            size = Math.Max(size, Math.Abs(residuals[j].Real) + Math.Abs(residuals[j].Imaginary));
        }

        (Complex least, Complex most) = (new(1, 1), new(-1, -1));
        for (int j = 0; j <= Intervals; j++)
        {
            Complex z = residuals[j] /= size > 0 ? size : 1;
            least = new(Math.Min(least.Real, z.Real), Math.Min(least.Imaginary, z.Imaginary));
            most = new(Math.Max(most.Real, z.Real), Math.Max(most.Imaginary, z.Imaginary));
        }

        // The best constant is the middle of the range, which the series' first term need not be.
        errors.Add((most - least).Magnitude / 2);
        Subtract(0);
    }

    /// <summary>The error at a degree. It is infinite below 0, and if f is not finite on the interval.</summary>
    public double At(int degree)
    {
        if (degree < 0 || !double.IsFinite(size))
        {
            return double.PositiveInfinity;
        }

        degree = Math.Min(degree, HighestDegree);
        while (errors.Count <= degree)
        {
            errors.Add(Math.Min(errors[^1], Subtract(errors.Count)));
        }

        return size * errors[degree];
    }

    /// <summary>Between whole degrees, the error is taken to fall geometrically.</summary>
    public double At(double degree) =>
        Math.Pow(At((int)degree), 1 - (degree % 1)) * Math.Pow(At((int)degree + 1), degree % 1);

    /// <summary>Takes one term of the series from the residuals, and returns the largest that is left.</summary>
    [MethodImpl(Jit.Loop)]
    private double Subtract(int degree)
    {
        Complex term = -(residuals[0] + (Cosines[degree % 2 * Intervals] * residuals[^1])) / 2;
        for (int j = 0; j <= Intervals; j++)
        {
            term += Cosines[degree * j % Cosines.Length] * residuals[j];
        }

        term *= (degree == 0 ? 1.0 : 2.0) / Intervals;
        double largest = 0;
        for (int j = 0; j <= Intervals; j++)
        {
            Complex left = residuals[j] -= Cosines[degree * j % Cosines.Length] * term;
            largest = Math.Max(largest, (left.Real * left.Real) + (left.Imaginary * left.Imaginary));
        }

        return Math.Sqrt(largest);
    }
}
