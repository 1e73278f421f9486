using Ritz.Direct;
using Ritz.Kernels;

namespace Ritz.Factors;

/// <summary>
/// D + L·L*, with the root R = √D·(I + U·U*)^½ for U = D^(−½)·L. The inverse of the second part is I − U·g(U*·U)·U*,
/// with g(λ) = 1/(1 + λ + √(1 + λ)). A complex L is taken in its <see cref="RealForm"/>.
/// </summary>
internal sealed class LowRankFactor : Factor
{
    private readonly DiagonalFactor diagonal;
    private readonly AlignedBuffer<double> u;
    private readonly double[] middle;
    private readonly int rank;
    private readonly double largest;

    public LowRankFactor(DiagonalFactor diagonal, InputVector columns, int threads)
        : base(diagonal.Size, columns.IsComplex)
    {
        (this.diagonal, rank) = (diagonal, columns.Numbers.Length / Size);
        u = new((long)Size * Parts * rank);
        Fill(u.Span, columns);
        diagonal.Apply(Halves.Forward, u.Span, threads);

        double[] gram = new double[rank * rank], weighted = new double[rank * rank];
        TallMatrix.Project(u.Span, rank, u.Span, gram, threads);
        using var eigen = new DenseEigen(new DenseMatrix(rank, gram), withVectors: true, new(threads));
        double[] values = Array.ConvertAll(eigen.Eigenvalues, x => 1 + Math.Max(x, 0));
        for (int i = 0; i < weighted.Length; i++)
        {
            (int k, int row) = Math.DivRem(i, rank);
            weighted[i] = -eigen.Eigenvectors[(row * rank) + k] / (values[k] + Math.Sqrt(values[k]));
        }

        SmallMatrix.AddProduct(eigen.Eigenvectors, weighted, rank, middle = new double[rank * rank], rank);
        (LogDet, largest) = (diagonal.LogDet + (values.Sum(Math.Log) / Parts), values.Max());
    }

    public override double LogDet { get; }

    /// <summary>Whether a <see cref="LowRankSketch"/> made it, which has tested the operator's symmetry.</summary>
    public bool IsSketch { get; init; }

    /// <summary>The large eigenvalues are taken out of a product only after they have set its rounding.</summary>
    internal override HermitianOperator Whiten(HermitianOperator a) =>
        IsSketch ? new WhitenedOperator(a, this) { Magnification = largest } : base.Whiten(a);

    protected override SpectrumLimits GetSpectrumLimits() =>
        diagonal.Limits with { Highest = largest * diagonal.Limits.Highest };

    protected override void SolveRootBlock(Span<double> block, int columns, int threads)
    {
        diagonal.Apply(Halves.Forward, block, threads);
        Shrink(block, columns, threads);
    }

    protected override void SolveRootAdjointBlock(Span<double> block, int columns, int threads)
    {
        Shrink(block, columns, threads);
        diagonal.Apply(Halves.Forward, block, threads);
    }

    protected override void Release() => u.Release();

    private void Fill(Span<double> rows, InputVector columns)
    {
        for (int row = 0; row < Size; row++)
        {
            ReadOnlySpan<double> entries = columns.Numbers.Slice(row * rank, rank);
            entries.CopyTo(rows[(((row * Parts) + Parts - 1) * rank)..]);
            for (int k = 0; k < rank && IsComplex; k += 2)
            {
                int upper = (2 * row * rank) + k, lower = upper + rank;
                (rows[upper], rows[upper + 1]) = (entries[k], -entries[k + 1]);
                (rows[lower], rows[lower + 1]) = (entries[k + 1], entries[k]);
            }
        }
    }

    private void Shrink(Span<double> block, int columns, int threads)
    {
        using Temporary overlaps = new(rank * columns), weights = new(rank * columns);
        TallMatrix.Project(u.Span, rank, block, overlaps.Span, threads);
        weights.Span.Clear();
        SmallMatrix.AddProduct(middle, overlaps.Span, columns, weights.Span, columns);
        TallMatrix.AddProduct(u.Span, rank, weights.Span, block, threads);
    }
}
