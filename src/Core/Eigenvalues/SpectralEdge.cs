using System.Runtime.CompilerServices;
using Ritz.Kernels;
using Ritz.Krylov;

namespace Ritz.Eigenvalues;

/// <summary>
/// What a run knows of the lower end of the spectrum of sign·A, in O(m) from the pivots of T − x. Inside, T is divided
/// by its norm, so that no square overflows.
/// </summary>
internal readonly ref struct SpectralEdge
{
    /// <summary>Every eigenvalue of T over its norm is within this.</summary>
    private const double Radius = 1.5;

    private const int Bisections = 56, InverseIterations = 3;

    /// <summary>The range in which a limit's distance is looked for, and the bisections that find it to 2%.</summary>
    private const double Nearest = 1e-17, Farthest = 1e13;

    private const int LimitBisections = 12;

    private readonly ReadOnlySpan<double> alphas, betas;
    private readonly double unit, lowest;
    private readonly int sign;

    public SpectralEdge(in Factorization run, int sign)
    {
        alphas = run.Alphas;
        betas = run.Betas;
        (this.sign, unit) = (sign, run.NormEstimate > 0 ? run.NormEstimate : 1);
        lowest = JustBelow(0);
    }

    /// <summary>The lowest Ritz value.</summary>
    public double Lowest => unit * lowest;

    /// <summary>The distance to the next Ritz value, or 0 if there is none.</summary>
    public double Gap => alphas.Length > 1 ? unit * (JustBelow(1) - lowest) : 0;

    /// <summary>The distance to the highest.</summary>
    public double Spread => unit * (JustBelow(alphas.Length - 1) - lowest);

    /// <summary>Writes the lowest unit eigenvector of sign·T, and returns the residual of its Ritz vector.</summary>
    /// <remarks>
    /// With alternating signs taken out, inverse iteration only adds positive numbers. So even the last entry, which is
    /// tiny and gives the residual, has a small relative error.
    /// </remarks>
    [MethodImpl(Jit.Loop)]
    public double Eigenvector(Span<double> s)
    {
        int m = s.Length;
        using Temporary storage = new(m);
        Span<double> pivots = storage.Span;
        for (int j = 0; j < m; j++)
        {
            pivots[j] = Pivot(j, lowest - Rounding.Double, j > 0 ? pivots[j - 1] : 1);
        }

        s.Fill(1);
        for (int iteration = 0; iteration < InverseIterations; iteration++)
        {
            for (int j = 1; j < m; j++)
            {
                s[j] += Beta(j - 1) / pivots[j - 1] * s[j - 1];
            }

            for (int j = m - 1; j >= 0; j--)
            {
                s[j] = (s[j] + (j < m - 1 ? Beta(j) * s[j + 1] : 0)) / pivots[j];
            }

            Vectors.Copy<double, double>(1 / Vectors.Norm<double>(s, threads: 1), s, 1, s, 1, m);
        }

        for (int j = 1; j < m && sign > 0; j += 2)
        {
            s[j] = -s[j];
        }

        return betas[m - 1] * Math.Abs(s[m - 1]);
    }

    /// <summary>A point below which the eigenvectors hold less than this share of the start vector's length.</summary>
    /// <remarks>
    /// Below every Ritz value, the weight of the spectrum up to x is at most 1/Σ p_j(x)², where p_j are the run's
    /// orthonormal polynomials (Chebyshev, Markov and Stieltjes).
    /// </remarks>
    public double Limit(double share)
    {
        double near = Nearest, far = Farthest;
        for (int i = 0; i < LimitBisections; i++)
        {
            double middle = Math.Sqrt(near * far);
            (near, far) = Amplifies(lowest - middle, 1 / (share * share)) ? (near, middle) : (middle, far);
        }

        return far < Farthest ? unit * (lowest - far) : double.NegativeInfinity;
    }

    [MethodImpl(Jit.Loop)]
    private bool Amplifies(double x, double squares)
    {
        double pivot = 1, polynomial = 1, sum = 1;
        for (int j = 0; j < alphas.Length && sum < squares; j++)
        {
            pivot = Pivot(j, x, pivot);
            polynomial *= pivot / Beta(j);
            sum += polynomial * polynomial;
        }

        return sum >= squares;
    }

    /// <summary>Bisects for the Ritz value of this index, by the number of negative pivots (Sturm).</summary>
    [MethodImpl(Jit.Loop)]
    private double JustBelow(int index)
    {
        double low = -Radius, high = Radius;
        for (int i = 0; i < Bisections; i++)
        {
            double middle = (low + high) / 2, pivot = 1;
            int below = 0;
            for (int j = 0; j < alphas.Length && below <= index; j++)
            {
                pivot = Pivot(j, middle, pivot);
                (below, pivot) = pivot > 0 ? (below, pivot) : (below + 1, Math.Min(pivot, -double.Epsilon));
            }

            (low, high) = below <= index ? (middle, high) : (low, middle);
        }

        return low;
    }

    [MethodImpl(Jit.Inline)]
    private double Beta(int j) => betas[j] / unit;

    [MethodImpl(Jit.Inline)]
    private double Pivot(int j, double x, double previous) =>
        (sign * alphas[j] / unit) - x - (j > 0 ? Beta(j - 1) * Beta(j - 1) / previous : 0);
}
