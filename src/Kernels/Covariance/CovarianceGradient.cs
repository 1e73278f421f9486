namespace Ritz.Kernels;

/// <summary>Several matrices W, read a few rows at a time. Each tile holds W + Wᵀ.</summary>
internal unsafe interface ITileWeights
{
    int Groups { get; }

    /// <summary>The doubles of scratch that a thread needs.</summary>
    long ScratchLength { get; }

    /// <summary>Multiply-adds to an entry, over all groups.</summary>
    int Work { get; }

    /// <summary>Called before the tiles of a block of columns are read, on the thread that will read them.</summary>
    void Prepare(int columnBlock, double* scratch);

    /// <summary>
    /// Writes rows of a tile's side, with zeros in any padding columns. Only the part on and above the diagonal must be
    /// right.
    /// </summary>
    void Read(int group, int firstRow, int rows, int columnBlock, double* scratch, double* destination);
}

/// <summary>
/// Σ W_ij·∂K_ij/∂θ for the parameters of the kernel, and the log noise. One pass over the tiles on and
/// above the diagonal serves every parameter and every W.
/// </summary>
[ForModels]
internal static unsafe class CovarianceGradient
{
    /// <summary>Returns a row of derivatives for each group.</summary>
    public static double[] Of<TWeights>(Covariance covariance, TWeights weights, int threads)
        where TWeights : struct, ITileWeights
    {
        int blocks = covariance.Points.Blocks, length = weights.Groups * (covariance.Kernel.Parameters + 1);
        double[][] parts = new double[blocks][];
        threads = covariance.ThreadsFor((long)covariance.Size * covariance.Size / 2, weights.Work + length, threads);
        Workers.Run(new ColumnJob<TWeights>(covariance, weights, parts), blocks, threads);
        double[] total = new double[length];
        foreach (double[] part in parts)
        {
            Vectors.Axpy<double>(1, part, total, threads: 1);
        }

        GC.KeepAlive(covariance);
        return total;
    }

    /// <summary>For each group, W = Σ left_j·right_jᵀ over its run of adjacent columns.</summary>
    public static double[] Of(
        Covariance covariance,
        ReadOnlySpan<double> left,
        ReadOnlySpan<double> right,
        int columns,
        int groups,
        int threads)
    {
        Chunking.RequireLength(left.Length, (long)covariance.Size * columns);
        Chunking.RequireLength(right.Length, left.Length);
        fixed (double* l = left, r = right)
        {
            return Of(covariance, new LowRankWeights(l, r, covariance.Size, columns, groups), threads);
        }
    }

    private readonly struct ColumnJob<TWeights>(Covariance covariance, TWeights weights, double[][] parts) : IChunkJob
        where TWeights : struct, ITileWeights
    {
        /// <summary>Some rows of W, and the same times the slopes.</summary>
        private const int PanelArea = 2 * TileDerivatives.MaxRows * Tile.Side;

        public void Run(int chunk)
        {
            // The tallest columns go first, so that the last to finish is short.
            int column = parts.Length - 1 - chunk;
            int own = (2 * covariance.Kernel.Kernels.Length * Tile.Area) + PanelArea;
            double* scratch = ThreadScratch<ColumnJob<TWeights>>.Get<double>(own + weights.ScratchLength);
            weights.Prepare(column, scratch + own);
            fixed (double* sums = parts[column] = new double[weights.Groups * (covariance.Kernel.Parameters + 1)])
            {
                for (int row = 0; row <= column; row++)
                {
                    AddTile(row, column, scratch, sums);
                }
            }
        }

        /// <summary>
        /// On a diagonal tile: drops what lies below the diagonal, halves the diagonal, and returns its sum.
        /// </summary>
        private static double KeepUpperHalf(double* panel, int firstRow, int rows)
        {
            double trace = 0;
            for (int i = 0; i < rows; i++, panel += Tile.Side)
            {
                new Span<double>(panel, firstRow + i).Clear();
                trace += panel[firstRow + i] /= 2;
            }

            return trace;
        }

        private void AddTile(int row, int column, double* scratch, double* sums)
        {
            (PointSet points, StationaryKernel[] kernels) = (covariance.Points, covariance.Kernel.Kernels);
            int area = kernels.Length * Tile.Area, height = Tile.Rows(row, points.Count);
            double* values = scratch, slopes = values + area, panel = slopes + area;
            covariance.FillParts(row, column, values, slopes);
            for (int group = 0; group < weights.Groups; group++, sums += covariance.Kernel.Parameters + 1)
            {
                for (int first = 0; first < height; first += TileDerivatives.MaxRows)
                {
                    int rows = Math.Min(TileDerivatives.MaxRows, height - first), coordinate = 0, parameter = 0;
                    weights.Read(group, (row * Tile.Side) + first, rows, column, panel + PanelArea, panel);
                    sums[covariance.Kernel.Parameters] +=
                        row == column ? covariance.Noise * KeepUpperHalf(panel, first, rows) : 0;
                    for (int k = 0; k < kernels.Length; k++)
                    {
                        Simd<double>.Run(new TileDerivatives
                        {
                            Kernel = kernels[k],
                            RowPoints = points.Block(row) + (coordinate * Tile.Side) + first,
                            Rows = rows,
                            ColumnPoints = points.Block(column) + (coordinate * Tile.Side),
                            Values = values + (k * Tile.Area) + (first * Tile.Side),
                            Slopes = slopes + (k * Tile.Area) + (first * Tile.Side),
                            Weights = panel,
                            Weighted = panel + (PanelArea / 2),
                            Sums = sums + parameter,
                        });
                        coordinate += kernels[k].Features.Length;
                        parameter += kernels[k].Lengths + 1;
                    }
                }
            }
        }
    }
}
