using System.Runtime.CompilerServices;

namespace Ritz.Kernels;

/// <summary>
/// One panel's step of x = L⁻¹·x or x = L⁻ᵀ·x. The lanes hold different vectors, and each entry is summed in an order
/// that the panel's shape fixes, so neither the other vectors nor the threads change a bit.
/// </summary>
internal static unsafe class PanelSolve
{
    private const int Side = Tiled.Side;

    /// <summary>The side of a block of the panel, and the share of one that a thread takes, in tiles.</summary>
    private const int Block = 16, Chunk = 8;

    /// <summary>Small panels are read from end to end, so this many numbers on lies what is needed soon.</summary>
    private const int Ahead = 512;

    /// <summary>Eight sums of three registers need the 32 of AVX-512 or NEON.</summary>
    private static int Registers => Cpu.Isa is InstructionSet.Avx512 or InstructionSet.Neon ? 3 : 1;

    /// <summary>Solves for the pivots' rows, and subtracts their terms from the other rows.</summary>
    [MethodImpl(Jit.Loop)]
    public static void Forward(FactorPanel panel, FrontVectors x, int threads)
    {
        int bands = Tiled.Cover(panel.Rows), tiles = Tiled.Cover(panel.Pivots);
        for (int first = 0; first < tiles; first += Block)
        {
            int end = Math.Min(first + Block, bands);
            x.Run(new Down(panel, x, new(first, end), new(first, end)));
            var rest = new Down(panel, x, new(end, bands), new(first, end));
            Front.Share(rest, Chunking.Count(bands - end, Chunk), threads);
        }
    }

    /// <summary>Solves for the pivots' rows, given the others.</summary>
    [MethodImpl(Jit.Loop)]
    public static void Backward(FactorPanel panel, FrontVectors x, int threads)
    {
        int bands = Tiled.Cover(panel.Rows), tiles = Tiled.Cover(panel.Pivots);
        for (int first = (bands - 1) / Block * Block; first >= 0; first -= Block)
        {
            int end = Math.Min(first + Block, bands), left = Math.Min(first, tiles);
            if (first < tiles)
            {
                x.Run(new Up(panel, x, new(first, end), new(first, Math.Min(end, tiles))));
            }

            Front.Share(new Up(panel, x, new(first, end), new(0, left)), Chunking.Count(left, Chunk), threads);
        }
    }

    /// <summary>A run of bands, or of columns of tiles.</summary>
    private readonly record struct Tiles(int First, int End)
    {
        [MethodImpl(Jit.Inline)]
        public Tiles Part(int chunk) => new(First + (chunk * Chunk), Math.Min(End, First + ((chunk + 1) * Chunk)));
    }

    /// <summary>Takes the bands in turn. As a job, it shares them.</summary>
    private readonly struct Down(FactorPanel panel, FrontVectors x, Tiles bands, Tiles columns)
        : IStripKernel<double>, IChunkJob
    {
        public static int MaxRegisters => Registers;

        [MethodImpl(Jit.Inline)]
        public void Run(int chunk) => x.Run(new Down(panel, x, bands.Part(chunk), columns));

        [MethodImpl(Jit.Loop)]
        public void Run<TLanes, TUnroll>(int column)
            where TLanes : unmanaged, ILanes<TLanes, double>
            where TUnroll : struct, IUnroll
        {
            nint stride = x.Stride;
            int first = columns.First * Side, end = Math.Min(columns.End * Side, panel.Pivots);
            for (int band = bands.First; band < bands.End; band++)
            {
                int top = band * Side, depth = Math.Min(end, top) - first;
                double* l = panel.Band(band) + (first * Side), own = x.Start + (top * stride) + column;
                if (depth > 0)
                {
                    nint ahead = Math.Max(Ahead, (nint)(panel.Band(band + 1) - panel.Band(band)));
                    RowSums<TLanes, TUnroll> sums = default;
                    double* solved = x.Start + (first * stride) + column;
                    for (int j = 0; j < depth; j++, l += Side, solved += stride)
                    {
                        Prefetch.Bytes(l + ahead, sizeof(double));
                        sums.Add(l, 1, solved);
                    }

                    sums.SubtractFrom(own, stride, Side);
                }

                for (int j = 0; j < Math.Min(Side, end - top); j++, l += Side)
                {
                    Prefetch.Bytes(l + Ahead, sizeof(double));
                    Eliminate<TLanes, TUnroll>(own, stride, j, l[j], l, 1, j + 1, Side);
                }
            }
        }
    }

    /// <summary>Takes the columns of tiles from the last. As a job, it shares them.</summary>
    private readonly struct Up(FactorPanel panel, FrontVectors x, Tiles bands, Tiles columns)
        : IStripKernel<double>, IChunkJob
    {
        public static int MaxRegisters => Registers;

        [MethodImpl(Jit.Inline)]
        public void Run(int chunk)
        {
            Tiles part = columns.Part(chunk);
            x.Run(new Up(panel, x, bands, new(columns.End - part.End, columns.End - part.First)));
        }

        [MethodImpl(Jit.Loop)]
        public void Run<TLanes, TUnroll>(int column)
            where TLanes : unmanaged, ILanes<TLanes, double>
            where TUnroll : struct, IUnroll
        {
            // What is needed soon lies a block of bands back in a thin panel, and two tiles back in a wide one.
            nint stride = x.Stride, behind = panel.Pivots <= Tiled.Area ? panel.Pivots * Side * Block : 2 * Tiled.Area;
            for (int tile = columns.End - 1; tile >= columns.First; tile--)
            {
                // A last tile with fewer pivots is read whole, and the sums beyond them are dropped.
                int count = Math.Min(Side, panel.Pivots - (tile * Side));
                double* own = x.Start + (tile * Side * stride) + column;
                RowSums<TLanes, TUnroll> sums = default;
                for (int band = bands.End - 1; band >= Math.Max(bands.First, tile + 1); band--)
                {
                    double* l = panel.Band(band) + (tile * Tiled.Area), soon = l - behind;
                    double* solved = x.Start + (band * Side * stride) + column;
                    for (int i = 0; i < Side; i++, l++, soon += Side, solved += stride)
                    {
                        Prefetch.Bytes(soon, sizeof(double));
                        sums.Add(l, Side, solved);
                    }
                }

                sums.SubtractFrom(own, stride, count);
                if (tile >= bands.First)
                {
                    double* l = panel.Band(tile) + (tile * Tiled.Area);
                    for (int i = Side - 1; i >= 0; i--)
                    {
                        Prefetch.Bytes(l - behind + (i * Side), sizeof(double));
                        double scale = i < count ? l[i * (Side + 1)] : 1;
                        Eliminate<TLanes, TUnroll>(own, stride, i, scale, l + i, Side, 0, Math.Min(i, count));
                    }
                }
            }
        }
    }

    /// <summary>Scales one row of a band, and subtracts its multiples from the rows between first and end.</summary>
    [MethodImpl(Jit.Inline)]
    private static void Eliminate<TLanes, TUnroll>(
        double* x, nint stride, int row, double scale, double* l, nint step, int first, int end)
        where TLanes : unmanaged, ILanes<TLanes, double>
        where TUnroll : struct, IUnroll
    {
        Strip<TLanes, TUnroll, double> solved = default, other = default;
        solved.Load(x + (row * stride));
        solved.Scale(TLanes.Broadcast(scale));
        solved.Store(x + (row * stride));
        for (nint k = first; k < end; k++)
        {
            other.Load(x + (k * stride));
            other.AddScaled(TLanes.Broadcast(-l[k * step]), solved);
            other.Store(x + (k * stride));
        }
    }

    /// <summary>A sum for each of eight rows, in registers.</summary>
    private struct RowSums<TLanes, TUnroll>
        where TLanes : unmanaged, ILanes<TLanes, double>
        where TUnroll : struct, IUnroll
    {
        private Strip<TLanes, TUnroll, double> s0, s1, s2, s3, s4, s5, s6, s7;

        /// <summary>Sum k gains l[k·step] times a row of the vectors.</summary>
        [MethodImpl(Jit.Inline)]
        public void Add(double* l, nint step, double* row)
        {
            Strip<TLanes, TUnroll, double> x = default;
            x.Load(row);
            s0.AddScaled(TLanes.Broadcast(l[0]), x);
            s1.AddScaled(TLanes.Broadcast(l[step]), x);
            s2.AddScaled(TLanes.Broadcast(l[2 * step]), x);
            s3.AddScaled(TLanes.Broadcast(l[3 * step]), x);
            s4.AddScaled(TLanes.Broadcast(l[4 * step]), x);
            s5.AddScaled(TLanes.Broadcast(l[5 * step]), x);
            s6.AddScaled(TLanes.Broadcast(l[6 * step]), x);
            s7.AddScaled(TLanes.Broadcast(l[7 * step]), x);
        }

        [MethodImpl(Jit.Inline)]
        public readonly void SubtractFrom(double* rows, nint stride, int count)
        {
            Subtract(s0, rows);
            if (count > 1) Subtract(s1, rows + stride);
            if (count > 2) Subtract(s2, rows + (2 * stride));
            if (count > 3) Subtract(s3, rows + (3 * stride));
            if (count > 4) Subtract(s4, rows + (4 * stride));
            if (count > 5) Subtract(s5, rows + (5 * stride));
            if (count > 6) Subtract(s6, rows + (6 * stride));
            if (count > 7) Subtract(s7, rows + (7 * stride));
        }

        [MethodImpl(Jit.Inline)]
        private static void Subtract(in Strip<TLanes, TUnroll, double> sum, double* row)
        {
            int n = TLanes.Count;
            (TLanes.Load(row) - sum.R0).Store(row);
            if (TUnroll.Count > 1) (TLanes.Load(row + n) - sum.R1).Store(row + n);
            if (TUnroll.Count > 2) (TLanes.Load(row + (2 * n)) - sum.R2).Store(row + (2 * n));
        }
    }
}
