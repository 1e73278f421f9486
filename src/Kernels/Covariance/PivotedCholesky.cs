using System.Runtime.CompilerServices;

namespace Ritz.Kernels;

/// <summary>
/// A thin L with L·Lᵀ ≈ K − noise·I from below, grown a pivot at a time. Each block of rows is stored transposed, like
/// the rows of a tile.
/// </summary>
[ForModels]
internal sealed unsafe class PivotedCholesky : IDisposable
{
    /// <summary>In units of the signal's variance. Below it, residuals are mostly rounding.</summary>
    private const double Floor = 1e-10;

    /// <summary>Columns of L that a product takes at a time, which fill half of the first-level cache.</summary>
    private const int Panel = 16;

    private readonly Covariance covariance;
    private readonly AlignedBuffer<double> storage;
    private readonly double[] residuals;
    private readonly int capacity, blocks, size;

    public PivotedCholesky(Covariance covariance, int capacity)
    {
        (this.covariance, this.capacity, blocks, size) =
            (covariance, capacity, covariance.Points.Blocks, covariance.Size);
        storage = new((long)blocks * capacity * Tile.Side);
        residuals = new double[size];
        Array.Fill(residuals, MeanResidual = covariance.Scale);
    }

    public int Rank { get; private set; }

    /// <summary>The mean of the diagonal of K − noise·I − L·Lᵀ.</summary>
    public double MeanResidual { get; private set; }

    public double Negligible => Floor * covariance.Scale;

    /// <summary>Takes pivots up to a rank within the capacity, or until nothing is left.</summary>
    public void Grow(int rank, int threads, CancellationToken cancellation)
    {
        while (Rank < Math.Min(rank, capacity) && MeanResidual > Negligible)
        {
            cancellation.ThrowIfCancellationRequested();
            Extend(NextPivot(), threads);
        }
    }

    /// <summary>L, row by row.</summary>
    public double[] Rows()
    {
        double[] rows = GC.AllocateUninitializedArray<double>(checked(size * Rank));
        for (int row = 0; row < size && Rank > 0; row++)
        {
            var own = new Span<double>(Block(row / Tile.Side) + (row % Tile.Side), ((Rank - 1) * Tile.Side) + 1);
            Vectors.Copy<double, double>(1, own, Tile.Side, rows.AsSpan(row * Rank), 1, Rank);
        }

        return rows;
    }

    public void Dispose() => storage.Release();

    /// <summary>
    /// Draws a row in proportion to its residual, by the golden-ratio sequence. Taking the largest would spend the rank
    /// on outliers, which explain no other row.
    /// </summary>
    [MethodImpl(Jit.Loop)]
    private int NextPivot()
    {
        double target = (0.5 + (Rank * 0.6180339887498949)) % 1 * MeanResidual * size, least = MeanResidual / 16;
        int pivot = -1;
        for (int i = 0; i < residuals.Length && (target >= 0 || pivot < 0); target -= residuals[i++])
        {
            // A pivot far below the mean would magnify rounding.
            pivot = residuals[i] >= least ? i : pivot;
        }

        return pivot;
    }

    /// <summary>Adds the column that makes row <paramref name="pivot"/> exact. Its residual must be positive.</summary>
    private void Extend(int pivot, int threads)
    {
        double* pivotRow = ThreadScratch<ExtendJob>.Get<double>(capacity);
        for (int k = 0; k < Rank; k++)
        {
            pivotRow[k] = -Block(pivot / Tile.Side)[(k * Tile.Side) + (pivot % Tile.Side)];
        }

        Workers.Run(
            new ExtendJob(this, pivot, pivotRow, 1 / Math.Sqrt(residuals[pivot])),
            blocks,
            covariance.ThreadsFor(size, Rank, threads));
        residuals[pivot] = 0;
        (Rank, MeanResidual) = (Rank + 1, residuals.Average());
    }

    private double* Block(int block) => storage.Pointer + ((nint)block * capacity * Tile.Side);

    private readonly struct ExtendJob(PivotedCholesky factor, int pivot, double* pivotRow, double scale) : IChunkJob
    {
        public void Run(int block)
        {
            double* earlier = factor.Block(block), column = earlier + (factor.Rank * Tile.Side);
            factor.covariance.FillSignalRow(pivot, block, column);
            for (int k = 0; k < factor.Rank; k += Panel)
            {
                new TileProduct(pivotRow + k, 1, Math.Min(Panel, factor.Rank - k), Tile.Side)
                    .Add(earlier + (k * Tile.Side), column);
            }

            Span<double> residuals = factor.residuals.AsSpan(block * Tile.Side, Tile.Rows(block, factor.size));
            for (int i = 0; i < residuals.Length; i++)
            {
                column[i] *= scale;
                residuals[i] = double.MaxNative(residuals[i] - (column[i] * column[i]), 0);
            }
        }
    }
}
