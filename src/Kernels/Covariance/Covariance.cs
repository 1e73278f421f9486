namespace Ritz.Kernels;

/// <summary>The matrix K = kernel(X, X) + noise·I, as a source of tiles.</summary>
[ForModels]
internal sealed unsafe class Covariance(PointSet points, KernelExpression kernel, double noise)
{
    /// <summary>What the exponential and the square root of one entry cost, in multiply-adds.</summary>
    private const int EntryWork = 24;

    public PointSet Points => points;

    public int Size => points.Count;

    public KernelExpression Kernel => kernel;

    /// <summary>The variance of the signal.</summary>
    public double Scale => kernel.Variance;

    public double Noise => noise;

    /// <summary>
    /// The threads worth using for some entries, each with <paramref name="extraWork"/> multiply-adds beyond its own.
    /// </summary>
    public int ThreadsFor(long entries, int extraWork, int threads) =>
        Workers.For(entries * ((EntryWork * kernel.Kernels.Length) + points.Features + extraWork) / 4, threads);

    /// <summary>A tile of K.</summary>
    public void Fill(int rowBlock, int columnBlock, double* values)
    {
        FillSignal(rowBlock, points, columnBlock, values);
        for (int i = 0; rowBlock == columnBlock && i < Tile.Rows(rowBlock, Size); i++)
        {
            values[i * (Tile.Side + 1)] += noise;
        }
    }

    /// <summary>A tile without the noise, between these points and any others.</summary>
    public void FillSignal(int rowBlock, PointSet columns, int columnBlock, double* values) =>
        FillRows(points.Block(rowBlock), Tile.Rows(rowBlock, Size), columns.Block(columnBlock), values, null);

    /// <summary>For each of the expression's kernels, a tile of its summand's values and one of its slopes.</summary>
    public void FillParts(int rowBlock, int columnBlock, double* values, double* slopes) =>
        FillRows(points.Block(rowBlock), Tile.Rows(rowBlock, Size), points.Block(columnBlock), values, slopes);

    /// <summary>A whole row of K.</summary>
    public void FillRow(int row, Span<double> entries)
    {
        Chunking.RequireLength(entries.Length, Size);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)row, (uint)Size, nameof(row));
        double* values = stackalloc double[Tile.Side];
        for (int block = 0; block < points.Blocks; block++)
        {
            FillSignalRow(row, block, values);
            new Span<double>(values, Tile.Rows(block, Size)).CopyTo(entries[(block * Tile.Side)..]);
        }

        entries[row] += noise;
        GC.KeepAlive(this);
    }

    /// <summary>One row of a tile without the noise.</summary>
    public void FillSignalRow(int row, int columnBlock, double* values) =>
        FillRows(points.Point(row), 1, points.Block(columnBlock), values, null);

    private void FillRows(double* rowPoints, int rows, double* columnPoints, double* values, double* slopes) =>
        Simd<double>.Run(new TileFill
        {
            Expression = kernel,
            RowPoints = rowPoints,
            Rows = rows,
            ColumnPoints = columnPoints,
            Values = values,
            Slopes = slopes,
        });
}
