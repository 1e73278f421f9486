using System.Numerics;
using System.Runtime.CompilerServices;

namespace Ritz.Kernels;

/// <summary>
/// The general layout (SELL-C-σ): the rows of each chunk are sorted by length and stored eight abreast, so that short
/// rows fill the lanes and cost no mispredicted branches. Results go back to their own rows within the chunk, so
/// vectors are never permuted.
/// </summary>
internal sealed unsafe class SlicedProduct<T, TIndex>(CsrProduct<T> csr, Slices<T, TIndex> slices) : RowProduct<T>(csr.Size, csr.ChunkRows, csr.Work)
    where T : unmanaged, IFloatingPointIeee754<T>
    where TIndex : unmanaged, IBinaryInteger<TIndex>
{
    private const int Height = SlicePlan.Height;

    /// <summary>A chunk that reads from a wider stretch of the block than this will miss the second-level cache.</summary>
    private const int CachedBytes = 384 << 10;

    [MethodImpl(Jit.Loop)]
    public override void Multiply(int first, int count, T* x, T* y, int width)
    {
        SlicePlan plan = slices.Plan;
        ref readonly SlicePlan.Window window = ref plan.Windows[first / ChunkRows];
        ushort* order = plan.Order.Pointer + first;
        var chunk = new Chunk(
            plan.Lengths.Pointer + (first / Height), window.Slices, order, slices.Indices.Pointer + window.FirstIndex,
            slices.Values.Pointer + window.FirstValue, x + ((nint)window.FirstColumn * width), y, width);
        if (width == 1)
        {
            Simd<T>.RunStrips(new OneColumn(chunk), Height);
        }
        else
        {
            Simd<T>.RunStrips(new ManyColumns(chunk, (long)(window.LastColumn - window.FirstColumn) * width * sizeof(T) > CachedBytes), width);
        }

        for (int i = window.Slices * Height; i < count; i++)
        {
            csr.Multiply(first + order[i], 1, x, y + (order[i] * (nint)width), width);
        }

        GC.KeepAlive(this);
    }

    private readonly struct Chunk(SlicePlan.Length* lengths, int slices, ushort* order, TIndex* indices, T* values, T* x, T* y, nint width)
    {
        public readonly SlicePlan.Length* Lengths = lengths, End = lengths + slices;
        public readonly ushort* Order = order;
        public readonly TIndex* Indices = indices;
        public readonly T* Values = values, X = x, Y = y;
        public readonly nint Width = width;
    }

    /// <summary>The lanes run across the rows of a slice.</summary>
    private readonly struct OneColumn(Chunk chunk) : IStripKernel<T>
    {
        public static int MaxRegisters => 4;

        [MethodImpl(Jit.Loop)]
        public void Run<TLanes, TUnroll>(int column)
            where TLanes : unmanaged, ILanes<TLanes, T>
            where TUnroll : struct, IUnroll
        {
            T* sums = stackalloc T[Height];
            TIndex* indices = chunk.Indices + column;
            T* values = chunk.Values + column, x = chunk.X, y = chunk.Y;
            ushort* rows = chunk.Order + column;
            for (SlicePlan.Length* slice = chunk.Lengths; slice < chunk.End; slice++, rows += Height)
            {
                Strip<TLanes, TUnroll, T> sum = default;
                for (int k = slice->Ones; k > 0; k--, indices += Height)
                {
                    sum.AddGathered(x, indices);
                }

                for (int k = slice->Valued; k > 0; k--, indices += Height, values += Height)
                {
                    sum.AddGathered(x, indices, values);
                }

                sum.Store(sums);
                Scatter(sums, rows, y);
                if (TLanes.Count * TUnroll.Count == Height)
                {
                    Scatter(sums + 4, rows + 4, y);
                }
            }
        }

        [MethodImpl(Jit.Inline)]
        private static void Scatter(T* sums, ushort* rows, T* y)
        {
            y[rows[0]] = sums[0];
            y[rows[1]] = sums[1];
            y[rows[2]] = sums[2];
            y[rows[3]] = sums[3];
        }
    }

    /// <summary>The lanes run across the columns of the block, two rows at a time.</summary>
    private readonly struct ManyColumns(Chunk chunk, bool isScattered) : IStripKernel<T>
    {
        public static int MaxRegisters => 4;

        [MethodImpl(Jit.Loop)]
        public void Run<TLanes, TUnroll>(int column)
            where TLanes : unmanaged, ILanes<TLanes, T>
            where TUnroll : struct, IUnroll
        {
            TIndex* sliceIndices = chunk.Indices;
            T* sliceValues = chunk.Values, x = chunk.X + column, y = chunk.Y + column;
            ushort* rows = chunk.Order;
            nint width = chunk.Width;
            bool scattered = isScattered;
            for (SlicePlan.Length* slice = chunk.Lengths; slice < chunk.End; slice++, rows += Height)
            {
                for (nint row = 0; row < Height; row += 2)
                {
                    Strip<TLanes, TUnroll, T> upper = default, lower = default;
                    TIndex* indices = sliceIndices + row;
                    T* values = sliceValues + row;
                    for (int k = slice->Ones; k > 0; k--, indices += Height)
                    {
                        LookAhead<TLanes, TUnroll>(x, indices, width, scattered);
                        upper.Add(x + (Offset.At(indices, 0) * width));
                        lower.Add(x + (Offset.At(indices, 1) * width));
                    }

                    for (int k = slice->Valued; k > 0; k--, indices += Height, values += Height)
                    {
                        LookAhead<TLanes, TUnroll>(x, indices, width, scattered);
                        upper.AddScaled(TLanes.Broadcast(values[0]), x + (Offset.At(indices, 0) * width));
                        lower.AddScaled(TLanes.Broadcast(values[1]), x + (Offset.At(indices, 1) * width));
                    }

                    upper.Store(y + (rows[row] * width));
                    lower.Store(y + (rows[row + 1] * width));
                }

                sliceIndices += (slice->Ones + slice->Valued) * Height;
                sliceValues += slice->Valued * Height;
            }
        }

        [MethodImpl(Jit.Inline)]
        private static void LookAhead<TLanes, TUnroll>(T* x, TIndex* indices, nint width, bool scattered)
            where TLanes : unmanaged
            where TUnroll : struct, IUnroll
        {
            if (scattered)
            {
                Prefetch.Bytes(x + (Offset.At(indices, SlicePlan.LookAhead) * width), TUnroll.Count * sizeof(TLanes));
                Prefetch.Bytes(x + (Offset.At(indices, SlicePlan.LookAhead + 1) * width), TUnroll.Count * sizeof(TLanes));
            }
        }
    }
}

internal static class SlicedProduct
{
    /// <summary>Builds the layout, with 16-bit indices when no chunk's columns span more.</summary>
    public static RowProduct<T> Create<T>(CsrProduct<T> csr, int threads)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        var plan = new SlicePlan(csr.Pattern, csr.ChunkRows, csr.LongRow, csr.AllOnes, threads);
        return plan.WidestSpan <= ushort.MaxValue
            ? new SlicedProduct<T, ushort>(csr, new(plan, csr, threads))
            : new SlicedProduct<T, int>(csr, new(plan, csr, threads));
    }
}
