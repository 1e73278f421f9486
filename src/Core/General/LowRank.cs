using Ritz.Kernels;
using Ritz.Krylov;
using Ritz.Projection;

namespace Ritz.General;

/// <summary>A small matrix as Left·Rightᵀ, and the Frobenius norm of what that leaves out.</summary>
internal sealed record LowRank(Matrix Left, Matrix Right, double Rest)
{
    public int Rank => Left.Columns;

    public static LowRank Of(Matrix x, double tolerance)
    {
        var factors = new OuterProducts();
        double rest = new CrossApproximation().Factor(
            x.Copy().Numbers, x.Rows, x.Columns, symmetric: false, tolerance, factors);
        return new(ToMatrix(factors.LeftCoefficients), ToMatrix(factors.RightCoefficients), rest);
    }

    /// <summary>I·(xᵀ)ᵀ, which cuts nothing.</summary>
    public static LowRank Whole(Matrix x) => new(Matrix.Identity(x.Rows, x.Rows), x.Transposed(), 0);

    /// <summary>Writes V·coefficients as a row-major block.</summary>
    public static void Expand(ArnoldiBasis basis, Matrix coefficients, Span<double> block)
    {
        int rank = coefficients.Columns, rows = block.Length / rank;
        using Temporary column = new(rows);
        for (int k = 0; k < rank; k++)
        {
            basis.Combine(coefficients.Column(k), column.Span);
            Vectors.Copy<double, double>(1, column.Span, 1, block[k..], rank, rows);
        }
    }

    private static Matrix ToMatrix(Coefficients coefficients)
    {
        var matrix = new Matrix(coefficients.Steps, coefficients.Columns, coefficients.IsComplex);
        for (int i = 0; i < matrix.Rows * matrix.Columns; i++)
        {
            (int row, int column) = Math.DivRem(i, matrix.Columns);
            matrix[row, column] = coefficients[row, column];
        }

        return matrix;
    }
}
