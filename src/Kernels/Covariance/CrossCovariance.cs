namespace Ritz.Kernels;

/// <summary>
/// The covariances K* between training points (rows) and new points (columns), a block of columns at a time.
/// </summary>
[ForModels]
internal sealed unsafe class CrossCovariance(Covariance covariance, PointSet others)
{
    private readonly Covariance covariance = covariance;
    private readonly PointSet others = others;

    public int Count => others.Count;

    /// <summary>Returns K*ᵀ·weights.</summary>
    public double[] Weigh(ReadOnlySpan<double> weights, int threads)
    {
        Chunking.RequireLength(weights.Length, covariance.Size);
        double[] sums = new double[others.Count];
        fixed (double* x = weights, y = sums)
        {
            Workers.Run(
                new WeighJob(this, x, y),
                others.Blocks,
                covariance.ThreadsFor((long)covariance.Size * others.Count, 1, threads));
        }

        return sums;
    }

    /// <summary>Writes K* as a row-major block.</summary>
    public void Fill(Span<double> block, int threads)
    {
        Chunking.RequireLength(block.Length, (long)covariance.Size * others.Count);
        fixed (double* first = block)
        {
            Workers.Run(
                new FillJob(this, first), covariance.Points.Blocks, covariance.ThreadsFor(block.Length, 1, threads));
        }
    }

    private readonly struct WeighJob(CrossCovariance cross, double* weights, double* sums) : IChunkJob
    {
        public void Run(int column)
        {
            double* tile = ThreadScratch<WeighJob>.Get<double>(Tile.Area);
            for (int row = 0; row < cross.covariance.Points.Blocks; row++)
            {
                cross.covariance.FillSignal(row, cross.others, column, tile);
                new TileProduct(tile, Tile.Rows(row, cross.covariance.Size), Tile.Rows(column, cross.others.Count), 1)
                    .AddTransposed(weights + (row * Tile.Side), sums + (column * Tile.Side));
            }

            GC.KeepAlive(cross);
        }
    }

    private readonly struct FillJob(CrossCovariance cross, double* block) : IChunkJob
    {
        public void Run(int row)
        {
            double* tile = ThreadScratch<FillJob>.Get<double>(Tile.Area);
            for (int column = 0, count = cross.others.Count; column < cross.others.Blocks; column++)
            {
                cross.covariance.FillSignal(row, cross.others, column, tile);
                double* target = block + ((((nint)row * count) + column) * Tile.Side);
                for (int i = 0, width = Tile.Rows(column, count); i < Tile.Rows(row, cross.covariance.Size); i++)
                {
                    new Span<double>(tile + (i * Tile.Side), width).CopyTo(new(target + ((nint)i * count), width));
                }
            }

            GC.KeepAlive(cross);
        }
    }
}
