using System.Numerics;
using System.Runtime.CompilerServices;
using Ritz.Kernels;

namespace Ritz.General;

/// <summary>
/// The exponential of an upper triangular matrix whose norm is too large for plain squaring. The diagonal of each
/// square is known, and putting it back keeps rounding from doubling each time (Al-Mohy and Higham). Products skip
/// zeros, since most rows of a decay network lead to few others.
/// </summary>
internal static class TriangularExponential
{
    /// <summary>With a norm of at most 1, later terms are below rounding.</summary>
    private const int Terms = 20;

    /// <summary>exp(t). More squarings than are needed give the same result with other rounding.</summary>
    public static Matrix Of(Matrix t, int extraSquarings, CancellationToken cancellation)
    {
        int squarings = Math.ILogB(Math.Max(1, t.RowNorm())) + 1 + extraSquarings;
        Matrix x = Matrix.Identity(t.Rows, t.Rows).Copy(t.IsComplex), next = x.Copy();
        for (int k = Terms; k > 0; k--)
        {
            Multiply(Math.ScaleB(1.0 / k, -squarings), t, x, next, cancellation);
            (x, next) = (next.AddToDiagonal(1), x);
        }

        for (int left = squarings - 1; left >= 0; left--)
        {
            Multiply(1, x, x, next, cancellation);
            (x, next) = (next, x);
            for (int i = 0; i < t.Rows; i++)
            {
                x[i, i] = Complex.Exp(Math.ScaleB(1, -left) * t[i, i]);
            }
        }

        return x;
    }

    [MethodImpl(Jit.Loop)]
    private static void Multiply(double scale, Matrix a, Matrix b, Matrix product, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        product.Numbers.Clear();
        for (int row = 0; row < a.Rows; row++)
        {
            for (int k = row; k < a.Rows; k++)
            {
                if (a[row, k] != 0)
                {
                    product.AddRow(scale * a[row, k], k, row, k, b);
                }
            }
        }
    }
}
