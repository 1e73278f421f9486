using System.Runtime.CompilerServices;

namespace Ritz.Kernels;

/// <summary>
/// The rows of a block of vectors that belong to one front, stored row by row and padded with zeros to whole bands.
/// </summary>
internal readonly unsafe struct FrontVectors
{
    /// <summary>More columns at once would push a front's vectors out of the cache.</summary>
    public const int MostColumns = 64;

    public readonly double* Start;
    public readonly int Width, Stride;

    [MethodImpl(Jit.Inline)]
    public FrontVectors(Region memory, int firstRow, int width)
    {
        Width = width;
        Stride = StrideFor(width);
        Start = memory.Start + ((nint)firstRow * Stride);
    }

    /// <summary>Wide rows are an odd number of cache lines apart, which spreads them over the cache's sets.</summary>
    [MethodImpl(Jit.Inline)]
    public static int StrideFor(int width) => width <= 4 ? width : (Tiled.Cover(width) | 1) * Tiled.Side;

    /// <summary>Clears the rows from <paramref name="first"/> to the end of a front with so many.</summary>
    [MethodImpl(Jit.Inline)]
    public void Clear(int first, int rows) =>
        new Span<double>(Start + (first * Stride), ((Tiled.Cover(rows) * Tiled.Side) - first) * Stride).Clear();

    /// <summary>Copies rows of a block, which are <paramref name="columns"/> apart, to the first rows here.</summary>
    [MethodImpl(Jit.Inline)]
    public void Read(ReadOnlySpan<double> block, int columns, ReadOnlySpan<int> rows)
    {
        fixed (double* other = block)
        fixed (int* places = rows)
        {
            Run(new Exchange<int>(Start, Stride, other, columns, places, rows.Length, Direction.Take));
        }
    }

    /// <summary>The reverse of <see cref="Read"/>.</summary>
    [MethodImpl(Jit.Inline)]
    public void Write(Span<double> block, int columns, ReadOnlySpan<int> rows)
    {
        fixed (double* other = block)
        fixed (int* places = rows)
        {
            Run(new Exchange<int>(Start, Stride, other, columns, places, rows.Length, Direction.Put));
        }
    }

    /// <summary>Adds the rows beyond the pivots to their places in the parent.</summary>
    [MethodImpl(Jit.Inline)]
    public void AddTo(FrontVectors parent, int pivots, ReadOnlySpan<ushort> places) =>
        WithParent(parent, pivots, places, Direction.Add);

    /// <summary>Copies the rows beyond the pivots from their places in the parent.</summary>
    [MethodImpl(Jit.Inline)]
    public void TakeFrom(FrontVectors parent, int pivots, ReadOnlySpan<ushort> places) =>
        WithParent(parent, pivots, places, Direction.Take);

    /// <summary>A single vector is too little work for the search for strips.</summary>
    [MethodImpl(Jit.Inline)]
    public void Run<TKernel>(TKernel kernel)
        where TKernel : struct, IStripKernel<double>
    {
        if (Width == 1)
        {
            kernel.Run<ScalarLanes<double>, One>(0);
        }
        else
        {
            Simd<double>.RunStrips(kernel, Width);
        }
    }

    [MethodImpl(Jit.Inline)]
    private void WithParent(FrontVectors parent, int pivots, ReadOnlySpan<ushort> places, Direction direction)
    {
        fixed (ushort* first = places)
        {
            double* below = Start + (pivots * Stride);
            Run(new Exchange<ushort>(below, Stride, parent.Start, Stride, first, places.Length, direction));
        }
    }

    private enum Direction
    {
        Take,
        Put,
        Add,
    }

    /// <summary>Moves consecutive rows to or from scattered ones.</summary>
    private readonly struct Exchange<TIndex>(
        double* own, nint ownStride, double* other, nint otherStride, TIndex* places, int count, Direction direction)
        : IStripKernel<double>
        where TIndex : unmanaged
    {
        public static int MaxRegisters => 4;

        [MethodImpl(Jit.Loop)]
        public void Run<TLanes, TUnroll>(int column)
            where TLanes : unmanaged, ILanes<TLanes, double>
            where TUnroll : struct, IUnroll
        {
            Strip<TLanes, TUnroll, double> strip = default;
            double* here = own + column;
            for (nint k = 0; k < count; k++, here += ownStride)
            {
                double* there = other + (Offset.At(places, k) * otherStride) + column;
                if (direction == Direction.Take)
                {
                    strip.Load(there);
                    strip.Store(here);
                    continue;
                }

                strip.Load(here);
                if (direction == Direction.Add)
                {
                    strip.Add(there);
                }

                strip.Store(there);
            }
        }
    }
}
