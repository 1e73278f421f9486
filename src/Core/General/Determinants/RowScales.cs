using System.Runtime.CompilerServices;
using Ritz.Kernels;
using Ritz.Operators;

namespace Ritz.General;

/// <summary>
/// Scales for the rows of B. The product B*·B squares the condition number, and rows of unlike sizes would waste it.
/// Columns need no scales, since the solvers scale B*·B by its diagonal; but a row's size has to allow for that.
/// </summary>
internal static class RowScales
{
    /// <summary>
    /// Columns whose lengths are within the first factor of the rows' are left alone. Sweeps go on to the second, since
    /// what they leave may add up from row to row.
    /// </summary>
    private const double EvenEnough = 4, Even = 1.05;

    private const int MostSweeps = 100;

    /// <summary>The rows' common length is the one that keeps the determinant, as far as its square fits.</summary>
    private const double LargestLogLength = 100;

    /// <summary>Rows and columns are brought to one length by turns (Sinkhorn and Knopp).</summary>
    /// <exception cref="DomainException">A row is zero.</exception>
    [MethodImpl(Jit.Loop)]
    public static double[] Of(CsrArrays b)
    {
        int size = b.RowStarts.Length - 1;
        double[] scales = new double[size], weights = new double[size], squares = new double[size];
        for (int row = 0; row < size; row++)
        {
            scales[row] = 1 / LargestIn(b, row);
        }

        Array.Fill(weights, 1);
        Sweep(b, scales, weights, squares);
        for (int sweep = 1; sweep < MostSweeps && IsUneven(squares, sweep == 1 ? EvenEnough : Even); sweep++)
        {
            for (int column = 0; column < size; column++)
            {
                weights[column] /= squares[column] > 0 ? Math.Sqrt(squares[column]) : 1;
            }

            Sweep(b, scales, weights, squares);
        }

        double common = Math.Exp(Math.Clamp(-LogProduct(scales).Value / size, -LargestLogLength, LargestLogLength));
        Vectors.Copy<double, double>(common, scales, 1, scales, 1, size);
        return scales;
    }

    /// <summary>The log of the scales' product, and its error. Powers of two are set aside exactly.</summary>
    [MethodImpl(Jit.Loop)]
    public static (double Value, double Error) LogProduct(double[] scales)
    {
        (double mantissa, long exponent) = (1, 0);
        foreach (double scale in scales)
        {
            mantissa *= scale;
            if (mantissa is not (> 0.001 and < 1000))
            {
                int excess = Math.ILogB(mantissa);
                (mantissa, exponent) = (Math.ScaleB(mantissa, -excess), exponent + excess);
            }
        }

        double log = Math.Log(mantissa) + (exponent * Math.Log(2));
        return (log, Rounding.Double * (scales.Length + Math.Abs(log) + Math.Abs(exponent)));
    }

    [MethodImpl(Jit.Inline)]
    private static double LargestIn(CsrArrays b, int row)
    {
        double largest = 0;
        for (int k = b.RowStarts[row]; k < b.RowStarts[row + 1]; k++)
        {
            largest = double.MaxNative(largest, Math.Abs(b.Real[k]) + Math.Abs(b.Imaginary?[k] ?? 0));
        }

        return largest > 0
            ? Math.Clamp(largest, 1e-300, 1e300)
            : throw new DomainException($"Row {row}, counting from 0, is zero, so the matrix is singular.", 0)
            {
                Row = row,
            };
    }

    private static bool IsUneven(double[] squares, double factor) =>
        Array.Exists(squares, square => square > factor * factor || (square > 0 && square * factor * factor < 1));

    /// <summary>Gives each row a length of 1, with the columns weighted, and sums each column's squares.</summary>
    [MethodImpl(Jit.Loop)]
    private static void Sweep(CsrArrays b, double[] scales, double[] weights, double[] squares)
    {
        (int[] starts, int[] columns, double[] real, double[]? imaginary) = b;
        Array.Clear(squares);
        for (int row = 0; row < scales.Length; row++)
        {
            double sum = 0;
            for (int k = starts[row]; k < starts[row + 1]; k++)
            {
                sum += Square(scales[row] * weights[columns[k]], real[k], imaginary?[k] ?? 0);
            }

            scales[row] /= Math.Sqrt(sum);
            for (int k = starts[row]; k < starts[row + 1]; k++)
            {
                squares[columns[k]] += Square(scales[row] * weights[columns[k]], real[k], imaginary?[k] ?? 0);
            }
        }
    }

    [MethodImpl(Jit.Inline)]
    private static double Square(double scale, double x, double y) =>
        (scale * x * (scale * x)) + (scale * y * (scale * y));
}
