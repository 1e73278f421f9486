using System.Runtime.CompilerServices;

namespace Ritz.Kernels;

/// <summary>
/// Adds Σ W_ij·∂K_ij/∂θ over a few rows of a tile, for each log length scale and then the log output scale.
/// </summary>
internal readonly unsafe struct TileDerivatives : IKernel<double>
{
    /// <summary>
    /// Rows at a time: their weights stay in the first-level cache while every feature passes over them.
    /// </summary>
    public const int MaxRows = 12;

    public required StationaryKernel Kernel { get; init; }

    public required double* RowPoints { get; init; }

    public required int Rows { get; init; }

    public required double* ColumnPoints { get; init; }

    public required double* Values { get; init; }

    public required double* Slopes { get; init; }

    /// <summary>W, with zeros in any padding columns.</summary>
    public required double* Weights { get; init; }

    /// <summary>Room for as many rows again.</summary>
    public required double* Weighted { get; init; }

    public required double* Sums { get; init; }

    public void Run<TLanes>()
        where TLanes : unmanaged, ILanes<TLanes, double>
    {
        Sums[Kernel.Lengths] += WeighSlopes<TLanes>();
        for (int p = 0; p < Kernel.Features.Length; p++)
        {
            Sums[p % Kernel.Lengths] += WeighSquares<TLanes>(
                RowPoints + (p * Tile.Side), ColumnPoints + (p * Tile.Side));
        }
    }

    /// <summary>Returns Σ W∘values, and keeps W∘slopes.</summary>
    [MethodImpl(Jit.Loop)]
    private double WeighSlopes<TLanes>()
        where TLanes : unmanaged, ILanes<TLanes, double>
    {
        double* weights = Weights, values = Values, slopes = Slopes, kept = Weighted;
        Strip<TLanes, Three, double> sum = default;
        for (nint j = 0, length = Rows * Tile.Side; j < length; j += 3 * TLanes.Count)
        {
            Strip<TLanes, Three, double> w = default, weighted = default;
            w.Load(weights + j);
            sum.AddProduct(w, values + j);
            weighted.SetProduct(w, slopes + j);
            weighted.Store(kept + j);
        }

        return sum.Sum();
    }

    /// <summary>Σ W_ij·(x_i − y_j)².</summary>
    [MethodImpl(Jit.Loop)]
    private double WeighSquares<TLanes>(double* x, double* y)
        where TLanes : unmanaged, ILanes<TLanes, double>
    {
        int n = TLanes.Count;
        TLanes s0 = default, s1 = default, s2 = default, s3 = default, s4 = default;
        for (nint column = 0, rows = Rows; column < Tile.Side; column += 5 * n)
        {
            double* w = Weighted + column, at = y + column;
            TLanes y0 = TLanes.Load(at), y1 = TLanes.Load(at + n), y2 = TLanes.Load(at + (2 * n));
            TLanes y3 = TLanes.Load(at + (3 * n)), y4 = TLanes.Load(at + (4 * n));
            for (nint i = 0; i < rows; i++, w += Tile.Side)
            {
                TLanes point = TLanes.Broadcast(x[i]);
                s0 = AddWeighted(point - y0, w, s0);
                s1 = AddWeighted(point - y1, w + n, s1);
                s2 = AddWeighted(point - y2, w + (2 * n), s2);
                s3 = AddWeighted(point - y3, w + (3 * n), s3);
                s4 = AddWeighted(point - y4, w + (4 * n), s4);
            }
        }

        return (s0 + s1 + (s2 + s3) + s4).Sum();
    }

    [MethodImpl(Jit.Inline)]
    private static TLanes AddWeighted<TLanes>(TLanes difference, double* weight, TLanes sum)
        where TLanes : unmanaged, ILanes<TLanes, double> =>
            TLanes.MultiplyAdd(difference * difference, TLanes.Load(weight), sum);
}
