namespace Ritz.Kernels;

/// <summary>
/// W + Wᵀ for a symmetric W, of which a reader writes any part of a row: (row, first column, entries).
/// </summary>
[ForModels]
internal readonly unsafe struct SymmetricWeights(Action<int, int, Span<double>> read, int size) : ITileWeights
{
    public int Groups => 1;

    public long ScratchLength => 0;

    public int Work => 1;

    public void Prepare(int columnBlock, double* scratch)
    {
    }

    public void Read(int group, int firstRow, int rows, int columnBlock, double* scratch, double* destination)
    {
        var panel = new Span<double>(destination, rows * Tile.Side);
        panel.Clear();
        for (int i = 0; i < rows; i++)
        {
            read(firstRow + i, columnBlock * Tile.Side, panel.Slice(i * Tile.Side, Tile.Rows(columnBlock, size)));
        }

        Vectors.Axpy<double>(1, panel, panel, threads: 1);
    }
}
