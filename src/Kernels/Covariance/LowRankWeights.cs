using System.Runtime.CompilerServices;

namespace Ritz.Kernels;

/// <summary>W + Wᵀ = [L R]·[R L]ᵀ, where L and R are each group's run of columns in two row-major blocks.</summary>
internal readonly unsafe struct LowRankWeights(double* left, double* right, int size, int columns, int groups) : ITileWeights
{
    private readonly int rank = columns / groups;

    public int Groups => groups;

    public long ScratchLength => (2L * columns * Tile.Side) + (2L * rank * TileDerivatives.MaxRows);

    public int Work => 2 * columns;

    /// <summary>Lays out [R L]ᵀ for each group.</summary>
    [MethodImpl(Jit.Loop)]
    public void Prepare(int columnBlock, double* scratch)
    {
        nint first = (nint)columnBlock * Tile.Side * columns;
        for (int c = 0, count = Tile.Rows(columnBlock, size); c < columns; c++)
        {
            double* fromRight = scratch + ((nint)(c + (c / rank * rank)) * Tile.Side), fromLeft = fromRight + ((nint)rank * Tile.Side);
            for (nint j = 0, at = first + c; j < Tile.Side; j++, at += columns)
            {
                (fromRight[j], fromLeft[j]) = j < count ? (right[at], left[at]) : (0, 0);
            }
        }
    }

    [MethodImpl(Jit.Loop)]
    public void Read(int group, int firstRow, int rows, int columnBlock, double* scratch, double* destination)
    {
        double* packed = scratch + ((nint)2 * columns * Tile.Side), next = packed;
        for (nint i = 0, at = ((nint)firstRow * columns) + (group * rank); i < rows; i++, at += columns, next += 2 * rank)
        {
            for (nint k = 0; k < rank; k++)
            {
                (next[k], next[rank + k]) = (left[at + k], right[at + k]);
            }
        }

        new Gemm<double, double>
        {
            Rows = rows,
            Depth = 2 * rank,
            A = packed,
            ARowStride = 2 * rank,
            ADepthStride = 1,
            B = scratch + ((nint)group * 2 * rank * Tile.Side),
            BStride = Tile.Side,
            C = destination,
            CStride = Tile.Side,
        }.Multiply(Tile.Side);
    }
}
