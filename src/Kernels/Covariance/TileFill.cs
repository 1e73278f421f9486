using System.Runtime.CompilerServices;

namespace Ritz.Kernels;

/// <summary>Evaluates a kernel between some points of one block and the whole of another.</summary>
internal readonly unsafe struct TileFill : IKernel<double>
{
    public required KernelExpression Expression { get; init; }

    public required double* RowPoints { get; init; }

    public required int Rows { get; init; }

    public required double* ColumnPoints { get; init; }

    /// <summary>Receives <see cref="Rows"/> rows of a tile's side.</summary>
    public required double* Values { get; init; }

    /// <summary>
    /// Null, or receives the factors of δ_p² in the derivatives by the log length scales. Then it and the values hold a
    /// tile for each of the expression's kernels.
    /// </summary>
    public double* Slopes { get; init; }

    /// <summary>
    /// Short loops overlap their iterations better than one long one, and a pair of rows stays in the first-level cache
    /// between them.
    /// </summary>
    [MethodImpl(Jit.Loop)]
    public void Run<TLanes>()
        where TLanes : unmanaged, ILanes<TLanes, double>
    {
        StationaryKernel[] kernels = Expression.Kernels;
        nint stride = Slopes is null ? 2 * Tile.Side : Tile.Area;
        double* parts =
            Slopes is null && kernels.Length > 1 ? ThreadScratch<TileFill>.Get<double>(kernels.Length * stride) : null;
        for (int row = 0; row < Rows; row += 2)
        {
            int second = row + 1 < Rows ? 1 : 0, offset = row * Tile.Side, length = (1 + second) * Tile.Side;
            double* values = parts is null ? Values + offset : parts, slopes = Slopes is null ? null : Slopes + offset;
            for (int k = 0, first = 0; k < kernels.Length; first += kernels[k++].Features.Length * Tile.Side)
            {
                double* own = values + (k * stride);
                Distances<TLanes>(kernels[k], RowPoints + first + row, second, ColumnPoints + first, own);
                Profiles.Evaluate<TLanes>(kernels[k], own, slopes is null ? null : slopes + (k * stride), length);
            }

            if (kernels.Length > 1)
            {
                Expression.Combine<TLanes>(values, slopes, stride, length, parts is null ? null : Values + offset);
            }
        }
    }

    /// <summary>From differences: the shorter |x|² − 2x·y + |y|² cancels for close points, which matter most.</summary>
    [MethodImpl(Jit.Loop)]
    private static void Distances<TLanes>(
        StationaryKernel kernel, double* points, nint second, double* others, double* destination)
        where TLanes : unmanaged, ILanes<TLanes, double>
    {
        int n = TLanes.Count, features = kernel.Features.Length;
        bool isRbf = kernel.Profile == Profile.Rbf;
        for (int column = 0; column < Tile.Side; column += 3 * n)
        {
            TLanes a0 = default, a1 = default, a2 = default, b0 = default, b1 = default, b2 = default;
            double* x = points, y = others + column;
            for (int p = features; p > 0; p--, x += Tile.Side, y += Tile.Side)
            {
                TLanes a = TLanes.Broadcast(x[0]), b = TLanes.Broadcast(x[second]);
                TLanes y0 = TLanes.Load(y), y1 = TLanes.Load(y + n), y2 = TLanes.Load(y + (2 * n));
                a0 = AddSquare(a - y0, a0);
                a1 = AddSquare(a - y1, a1);
                a2 = AddSquare(a - y2, a2);
                b0 = AddSquare(b - y0, b0);
                b1 = AddSquare(b - y1, b1);
                b2 = AddSquare(b - y2, b2);
            }

            double* upper = destination + column, lower = upper + (second * Tile.Side);
            Profiles.Argument(a0, isRbf).Store(upper);
            Profiles.Argument(a1, isRbf).Store(upper + n);
            Profiles.Argument(a2, isRbf).Store(upper + (2 * n));
            Profiles.Argument(b0, isRbf).Store(lower);
            Profiles.Argument(b1, isRbf).Store(lower + n);
            Profiles.Argument(b2, isRbf).Store(lower + (2 * n));
        }
    }

    [MethodImpl(Jit.Inline)]
    private static TLanes AddSquare<TLanes>(TLanes x, TLanes sum)
        where TLanes : unmanaged, ILanes<TLanes, double> => TLanes.MultiplyAdd(x, x, sum);
}
