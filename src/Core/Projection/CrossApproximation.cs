using System.Numerics;
using System.Runtime.CompilerServices;
using CommunityToolkit.HighPerformance;
using Ritz.Kernels;

namespace Ritz.Projection;

/// <summary>
/// Finds the low rank of a small matrix by pivoted elimination, stopped when the rest is small: O(m²r), where an SVD
/// would take O(m³). A real symmetric matrix, definite or not, gets one factor.
/// </summary>
internal sealed class CrossApproximation
{
    /// <summary>Bunch and Parlett's threshold for a diagonal pivot.</summary>
    private const double DiagonalPivot = 0.64;

    // Each term is its left vector, then its right vector; each vector is its real parts, then any imaginary parts.
    private readonly Growable<double> terms = new(), weights = new();

    /// <summary>
    /// Factors a matrix, which is destroyed, until the rest has a Frobenius norm of at most
    /// <paramref name="tolerance"/>. <paramref name="planes"/> is the row-major real part, followed by the imaginary
    /// part if there is one.
    /// </summary>
    /// <returns>The norm of the rest.</returns>
    [MethodImpl(Jit.Loop)]
    public double Factor(
        Span<double> planes, int rows, int columns, bool symmetric, double tolerance, OuterProducts result)
    {
        int parts = planes.Length / (rows * columns), termLength = parts * (rows + columns);
        Span<double> real = planes[..(rows * columns)], imaginary = planes[(rows * columns)..];
        using Temporary squares = new(parts * rows);
        terms.Resize(0);
        weights.Resize(0);

        // Eliminating nothing measures the rows.
        Span<double> term = terms.Append(termLength);
        double rest;
        while (true)
        {
            Eliminate(real, imaginary, term[..(parts * rows)], term[(parts * rows)..], squares.Span);
            int row = LargestRow(squares.Span, rows, out rest);
            if (rest <= tolerance || weights.Length == Math.Min(rows, columns))
            {
                break;
            }

            term = terms.Append(termLength);
            weights.Add(
                symmetric
                    ? SymmetricTerm(real.AsSpan2D(rows, columns), row, term)
                    : GeneralTerm(real, imaginary, rows, row, term));
        }

        // Whole registers are faster than a ragged end, in every loop that the factors go through.
        int rank = weights.Length, padded = rank <= 2 ? Math.Max(rank, 1) : (rank + 3) & ~3;
        result.Shape(rows, columns, padded, parts == 2, symmetric);
        weights.Span.CopyTo(result.Weights);
        for (int k = 0; k < rank * parts; k++)
        {
            term = terms.Span[((1 + (k % rank)) * termLength)..];
            int part = k / rank, column = (part * padded) + (k % rank);
            Vectors.Copy<double, double>(1, term[(part * rows)..], 1, result.Left[column..], result.Stride, rows);
            if (!symmetric)
            {
                Vectors.Copy<double, double>(
                    1, term[((parts * rows) + (part * columns))..], 1, result.Right[column..], result.Stride, columns);
            }
        }

        return rest;
    }

    private static void Eliminate(
        Span<double> real, Span<double> imaginary, Span<double> x, Span<double> y, Span<double> squares)
    {
        if (imaginary.IsEmpty)
        {
            SmallMatrix.SubtractOuter(real, x, y, sign: 0, x, y, squares);
            return;
        }

        int rows = x.Length / 2, columns = y.Length / 2;
        SmallMatrix.SubtractOuter(real, x[..rows], y[..columns], -1, x[rows..], y[columns..], squares[..rows]);
        SmallMatrix.SubtractOuter(imaginary, x[..rows], y[columns..], 1, x[rows..], y[..columns], squares[rows..]);
    }

    [MethodImpl(Jit.Loop)]
    private static int LargestRow(ReadOnlySpan<double> squares, int rows, out double norm)
    {
        (int best, double largest, double total) = (0, 0, 0);
        for (int row = 0; row < rows; row++)
        {
            double square = squares[row] + (squares.Length > rows ? squares[rows + row] : 0);
            (best, largest) = square > largest ? (row, square) : (best, largest);
            total += square;
        }

        norm = Math.Sqrt(total);
        return best;
    }

    /// <summary>
    /// (M·x)(M·x)ᵀ/(xᵀ·M·x) lowers the rank by one for any x. A sum of two unit vectors serves when the diagonal is
    /// small.
    /// </summary>
    [MethodImpl(Jit.Loop)]
    private static double SymmetricTerm(Span2D<double> matrix, int i, Span<double> term)
    {
        int m = matrix.Width, j = LargestEntry(matrix.GetRowSpan(i), []);
        double ii = matrix[i, i], jj = matrix[j, j], ij = matrix[i, j];
        (double a, double b) = Math.Abs(ii) >= DiagonalPivot * Math.Abs(ij) ? (1, 0)
            : Math.Abs(jj) >= DiagonalPivot * Math.Abs(ij) ? (0, 1)
            : (1, Math.CopySign(1, (ii + jj) * ij));
        double pivot = (a * a * ii) + (2 * a * b * ij) + (b * b * jj);
        ReadOnlySpan<double> first = matrix.GetRowSpan(i), second = matrix.GetRowSpan(j);
        for (int k = 0; k < m; k++)
        {
            term[m + k] = (a * first[k]) + (b * second[k]);
            term[k] = term[m + k] / pivot;
        }

        return pivot;
    }

    [MethodImpl(Jit.Loop)]
    private static double GeneralTerm(
        ReadOnlySpan<double> real, ReadOnlySpan<double> imaginary, int rows, int i, Span<double> term)
    {
        bool isComplex = !imaginary.IsEmpty;
        int columns = real.Length / rows;
        Span<double> y = term[(isComplex ? 2 * rows : rows)..];
        real.Slice(i * columns, columns).CopyTo(y);
        imaginary.Slice(isComplex ? i * columns : 0, isComplex ? columns : 0).CopyTo(y[columns..]);
        int j = LargestEntry(y[..columns], y[columns..]);
        Complex reciprocal = Complex.Reciprocal(new(y[j], isComplex ? y[columns + j] : 0));
        for (int k = 0; k < rows; k++)
        {
            Complex x = reciprocal * new Complex(real[(k * columns) + j], isComplex ? imaginary[(k * columns) + j] : 0);
            term[k] = x.Real;
            if (isComplex)
            {
                term[rows + k] = x.Imaginary;
            }
        }

        return 1;
    }

    [MethodImpl(Jit.Inline)]
    private static int LargestEntry(ReadOnlySpan<double> real, ReadOnlySpan<double> imaginary)
    {
        (int best, double largest) = (0, 0);
        for (int k = 0; k < real.Length; k++)
        {
            double size = Math.Abs(real[k]) + (imaginary.IsEmpty ? 0 : Math.Abs(imaginary[k]));
            (best, largest) = size > largest ? (k, size) : (best, largest);
        }

        return best;
    }
}
