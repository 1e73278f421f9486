using System.Runtime.CompilerServices;

namespace Ritz.Kernels;

/// <summary>Fills a front: with the matrix's own entries, and with what the elimination of each child leaves.</summary>
internal static unsafe class FrontAssembly
{
    private const int Side = Tiled.Side;

    /// <summary>Bands in a chunk: enough that two threads seldom write to the same lines of the parent.</summary>
    private const int ChunkBands = 4;

    /// <summary>The standard deviation of a random byte.</summary>
    private const double ByteDeviation = 73.9;

    /// <summary>
    /// Starts the front from the Hermitian part of the entries, plus a shift. The right-hand sides are a function of
    /// <paramref name="firstColumn"/>, with a variance of <paramref name="roundings"/> times each diagonal entry.
    /// </summary>
    [MethodImpl(Jit.Loop)]
    public static void Start(
        Front front,
        ReadOnlySpan<FrontEntry> entries,
        ReadOnlySpan<double> values,
        double shift,
        int firstColumn,
        double roundings,
        int threads)
    {
        Tiled matrix = front.Matrix;
        front.Clear(threads);
        foreach (FrontEntry entry in entries)
        {
            matrix.At(entry.Row, entry.Column) = (0.5 * values[entry.Source]) + (0.5 * values[entry.Mirror]);
        }

        double* border = front.Border;
        double spread = Math.Sqrt(roundings) / ByteDeviation;
        for (int pivot = 0; pivot < front.Pivots; pivot++, border += Side)
        {
            ref double diagonal = ref matrix.At(pivot, pivot);
            double scale = spread * Math.Sqrt(Math.Abs(diagonal) + Math.Abs(shift));
            diagonal += shift;
            ulong bits = Scramble((ulong)(firstColumn + pivot));
            for (int lane = 0; lane < Side; lane++, bits >>= 8)
            {
                border[lane] = scale * (sbyte)bits;
            }
        }
    }

    /// <summary>
    /// Adds the child's rows beyond its pivots, which lie at the rising <paramref name="places"/> of the parent.
    /// </summary>
    [MethodImpl(Jit.Loop)]
    public static void AddChild(Front parent, Front child, ReadOnlySpan<ushort> places, int threads)
    {
        Chunking.RequireLength(places.Length, child.Rows - child.Pivots);
        fixed (ushort* first = places)
        {
            var job = new Extension(parent, child, first - child.Pivots);
            int bands = Tiled.Cover(child.Rows) - (child.Pivots / Side), chunks = Chunking.Count(bands, ChunkBands);
            threads = threads == 1 ? 1 : Workers.For((long)places.Length * places.Length / 2, threads);
            if (threads > 1)
            {
                Workers.Run(job, chunks, threads);
            }
            else
            {
                job.AddBands(child.Pivots / Side, Tiled.Cover(child.Rows));
            }

            Simd<double>.Run(job);
        }
    }

    /// <summary>The output function of SplitMix64 (Steele, Lea and Flood 2014).</summary>
    [MethodImpl(Jit.Inline)]
    private static ulong Scramble(ulong index)
    {
        ulong bits = (index + 1) * 0x9E3779B97F4A7C15;
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
        return bits ^ (bits >> 31);
    }

    /// <summary>
    /// As a job it adds the triangle, and as a kernel the border. Places are indexed by the child's rows.
    /// </summary>
    private readonly struct Extension(Front parent, Front child, ushort* places) : IChunkJob, IKernel<double>
    {
        [MethodImpl(Jit.Inline)]
        public void Run(int chunk)
        {
            int end = Tiled.Cover(child.Rows) - (chunk * ChunkBands);
            AddBands(Math.Max(end - ChunkBands, child.Pivots / Side), end);
        }

        [MethodImpl(Jit.Loop)]
        public void Run<TLanes>()
            where TLanes : unmanaged, ILanes<TLanes, double>
        {
            double* from = child.Border, to = parent.Border;
            for (int column = child.Pivots; column < child.Rows; column++)
            {
                Add<TLanes>(from + (column * Side), to + (places[column] * Side), Side);
            }

            int fromCorner = Tiled.Cover(child.Rows) * Tiled.Area, toCorner = Tiled.Cover(parent.Rows) * Tiled.Area;
            Add<TLanes>(from + fromCorner, to + toCorner, Tiled.Area);
        }

        [MethodImpl(Jit.Loop)]
        public void AddBands(int firstBand, int endBand)
        {
            Tiled from = child.Matrix, to = parent.Matrix;
            ushort* place = places;
            int pivots = child.Pivots, rows = child.Rows;
            for (int band = firstBand; band < endBand; band++)
            {
                int top = band * Side, done = pivots;
                if (top > pivots && top + Side <= rows)
                {
                    AddRectangle(from.Band(band), top);
                    done = top;
                }

                for (int row = Math.Max(top, pivots); row < Math.Min(top + Side, rows); row++)
                {
                    double* source = from.Row(row), target = to.Row(place[row]);
                    for (nint column = done; column <= row; column++)
                    {
                        target[(nint)place[column] * Side] += source[column * Side];
                    }
                }
            }
        }

        [MethodImpl(Jit.Inline)]
        private static void Add<TLanes>(double* from, double* to, int length)
            where TLanes : unmanaged, ILanes<TLanes, double>
        {
            for (int lane = 0; lane < length; lane += TLanes.Count)
            {
                (TLanes.Load(from + lane) + TLanes.Load(to + lane)).Store(to + lane);
            }
        }

        /// <summary>The part of a full band that lies left of its diagonal tile.</summary>
        [MethodImpl(Jit.Loop)]
        private void AddRectangle(double* band, int top)
        {
            Tiled to = parent.Matrix;
            ushort* rows = places + top;
            double* r0 = to.Row(rows[0]), r1 = to.Row(rows[1]), r2 = to.Row(rows[2]), r3 = to.Row(rows[3]);
            double* r4 = to.Row(rows[4]), r5 = to.Row(rows[5]), r6 = to.Row(rows[6]), r7 = to.Row(rows[7]);
            double* source = band + (child.Pivots * Side);
            for (ushort* column = places + child.Pivots; column < rows; column++, source += Side)
            {
                nint at = (nint)(*column) * Side;
                r0[at] += source[0];
                r1[at] += source[1];
                r2[at] += source[2];
                r3[at] += source[3];
                r4[at] += source[4];
                r5[at] += source[5];
                r6[at] += source[6];
                r7[at] += source[7];
            }
        }
    }
}
