namespace Ritz.Kernels;

/// <summary>
/// Points in units of their length scales, in zero-padded blocks of one tile's side, each block feature by feature.
/// </summary>
[ForModels]
internal sealed unsafe class PointSet
{
    private readonly AlignedBuffer<double> coordinates;

    /// <summary>Takes (point − origin)·factor for each of a kernel's coordinates of some row-major points.</summary>
    public PointSet(ReadOnlySpan<double> points, ReadOnlySpan<double> origin, KernelExpression kernel)
    {
        (Count, Features) = (points.Length / origin.Length, kernel.Factors.Length);
        coordinates = new((long)Blocks * Features * Tile.Side);
        coordinates.Span.Clear();
        for (int i = 0; i < Count; i++)
        {
            for (int p = 0; p < Features; p++)
            {
                int feature = kernel.Features[p];
                double coordinate = (points[(i * origin.Length) + feature] - origin[feature]) * kernel.Factors[p];
                Point(i)[p * Tile.Side] = coordinate;
                Extent = Math.Max(Extent, Math.Abs(coordinate));
            }
        }
    }

    public int Count { get; }

    /// <summary>The coordinates of a point.</summary>
    public int Features { get; }

    /// <summary>The largest coordinate's size; NaN if any is.</summary>
    public double Extent { get; }

    public int Blocks => Tile.Count(Count);

    public double* Block(int block) => coordinates.Pointer + ((nint)block * Features * Tile.Side);

    /// <summary>A point's first coordinate. The others follow at intervals of a tile's side.</summary>
    public double* Point(int index) => Block(index / Tile.Side) + (index % Tile.Side);
}
