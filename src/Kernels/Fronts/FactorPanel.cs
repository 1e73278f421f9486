using System.Runtime.CompilerServices;

namespace Ritz.Kernels;

/// <summary>
/// One supernode's columns of a Cholesky factor, in bands that end at the diagonal tile or the last pivot.
/// </summary>
internal readonly unsafe struct FactorPanel
{
    /// <summary>A solve may read this many numbers beyond a panel, and does not use them.</summary>
    public const int Overhang = Tiled.Area;

    private const int Side = Tiled.Side;

    private readonly double* start;

    [MethodImpl(Jit.Inline)]
    public FactorPanel(Region memory, int pivots, int rows)
    {
        start = memory.Start;
        Pivots = pivots;
        Rows = rows;
    }

    public int Pivots { get; }

    public int Rows { get; }

    /// <summary>The bands of the pivots. In the last, only the columns of pivots exist.</summary>
    public Tiled Triangle
    {
        [MethodImpl(Jit.Inline)]
        get => Tiled.Triangle(start);
    }

    [MethodImpl(Jit.Inline)]
    public static long Length(int pivots, int rows) => Offset(pivots, Tiled.Cover(rows));

    [MethodImpl(Jit.Inline)]
    public double* Band(int band) => start + Offset(Pivots, band);

    [MethodImpl(Jit.Inline)]
    private static long Offset(int pivots, int band)
    {
        int whole = Math.Min(band, pivots / Side);
        return Tiled.TriangleLength(whole) + ((long)(band - whole) * pivots * Side);
    }
}
