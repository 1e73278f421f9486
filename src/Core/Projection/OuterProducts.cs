using Ritz.Kernels;
using Ritz.Krylov;
using Ritz.Operators;

namespace Ritz.Projection;

/// <summary>
/// A small matrix as Left·diag(Weights)·Rightᵀ, with no conjugation. The factors are laid out as
/// <see cref="Coefficients"/>.
/// </summary>
internal sealed class OuterProducts
{
    private readonly Growable<double> left = new(), right = new(), weights = new();

    public int Rows { get; private set; }

    public int Columns { get; private set; }

    public int Rank => weights.Length;

    public bool IsComplex { get; private set; }

    /// <summary>Whether Right is Left.</summary>
    public bool IsSymmetric { get; private set; }

    /// <summary>Real numbers in a row of a factor.</summary>
    public int Stride => IsComplex ? 2 * Rank : Rank;

    public Span<double> Left => left.Span;

    public Span<double> Right => IsSymmetric ? left.Span : right.Span;

    public Span<double> Weights => weights.Span;

    public Coefficients LeftCoefficients => new(Left, Rows, Rank, Stride, IsComplex);

    public Coefficients RightCoefficients => new(Right, Columns, Rank, Stride, IsComplex);

    /// <summary>Becomes zero, in the given shape.</summary>
    public void Shape(int rows, int columns, int rank, bool isComplex, bool isSymmetric)
    {
        (Rows, Columns, IsComplex, IsSymmetric) = (rows, columns, isComplex, isSymmetric);
        weights.Cleared(rank);
        left.Cleared(rows * Stride);
        right.Cleared(isSymmetric ? 0 : columns * Stride);
    }

    /// <summary>
    /// Adds scale times one part of the matrix to the top left of a row-major one with rows of
    /// <paramref name="stride"/>.
    /// </summary>
    public void AddTo(Span<double> matrix, int stride, double scale, bool imaginary)
    {
        if (Rows * Columns * Rank == 0)
        {
            return;
        }

        // Re = Lr·Rrᵀ − Li·Riᵀ and Im = Lr·Riᵀ + Li·Rrᵀ are each one real product with Left as it is stored.
        using Temporary transposed = new(Stride * Columns);
        for (int k = 0; k < Stride; k++)
        {
            int source = imaginary ? (k + Rank) % Stride : k;
            double sign = !imaginary && k >= Rank ? -1 : 1;
            Vectors.Copy<double, double>(
                sign * scale * Weights[k % Rank],
                Right[source..],
                Stride,
                transposed.Span[(k * Columns)..],
                1,
                Columns);
        }

        SmallMatrix.AddProduct(Left, transposed.Span, Columns, matrix, stride);
    }

    /// <summary>
    /// Becomes I·(Mᵀ)ᵀ for the matrix M that <paramref name="other"/> stands for: the paper's V and V·G.
    /// </summary>
    public void Expand(OuterProducts other)
    {
        int m = other.Rows;
        Shape(m, other.Columns, Math.Max(m, 1), other.IsComplex, isSymmetric: false);
        using Temporary matrix = new(m * Columns);
        for (int part = 0; part < (IsComplex ? 2 : 1) && m > 0; part++)
        {
            matrix.Span.Clear();
            other.AddTo(matrix.Span, Columns, 1, imaginary: part == 1);
            Blocks.Transpose(matrix.Span, m, Columns, Right[(part * m)..], Stride);
        }

        for (int k = 0; k < m; k++)
        {
            (Left[(k * Stride) + k], Weights[k]) = (1, 1);
        }
    }
}
