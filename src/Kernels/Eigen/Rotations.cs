using System.Buffers;
using System.Runtime.CompilerServices;

namespace Ritz.Kernels;

/// <summary>
/// An eigenvector matrix Q kept as the plane rotations that made it. Multiplying r columns by it costs O(n²r),
/// where forming Q would cost O(n³).
/// </summary>
internal unsafe struct Rotations
{
    // Each sweep is its (cosine, sine) pairs, then its first row and its length, so that it can be read backwards.
    private double[]? log;
    private int length;

    public void Clear() => length = 0;

    public void Add(int firstRow, ReadOnlySpan<double> pairs)
    {
        int needed = checked(length + pairs.Length + 2), kept = length;
        if (log is null || needed > log.Length)
        {
            double[] larger = ArrayPool<double>.Shared.Rent(Math.Max(needed, 8192));
            log.AsSpan(0, length).CopyTo(larger);
            Release();
            log = larger;
        }

        pairs.CopyTo(log.AsSpan(kept));
        log[needed - 2] = firstRow;
        log[needed - 1] = pairs.Length;
        length = needed;
    }

    /// <summary>x = Q·x, for a row-major x with a row for each of Q's.</summary>
    public readonly void Apply(Span<double> x, int columns)
    {
        fixed (double* start = log, block = x)
        {
            Simd<double>.RunStrips(new Replay(start, start + length, block, columns), length == 0 ? 0 : columns);
        }
    }

    public void Release()
    {
        if (log is not null)
        {
            ArrayPool<double>.Shared.Return(log);
        }

        (log, length) = (null, 0);
    }

    private readonly struct Replay(double* start, double* end, double* x, nint columns) : IStripKernel<double>
    {
        public static int MaxRegisters => 4;

        [MethodImpl(Jit.Loop)]
        public void Run<TLanes, TUnroll>(int column)
            where TLanes : unmanaged, ILanes<TLanes, double>
            where TUnroll : struct, IUnroll
        {
            nint stride = columns;
            for (double* sweep = end; sweep > start;)
            {
                double* stop = sweep - 2, row = x + ((nint)stop[0] * stride) + column;
                sweep = stop - (nint)stop[1];

                // Neighbouring rotations share a row, which stays in registers.
                Strip<TLanes, TUnroll, double> carried = default;
                carried.Load(row);
                for (double* pair = sweep; pair < stop; pair += 2, row += stride)
                {
                    TLanes cosine = TLanes.Broadcast(pair[0]), sine = TLanes.Broadcast(pair[1]);
                    Strip<TLanes, TUnroll, double> done = carried;
                    done.Scale(cosine);
                    done.AddScaled(sine, row + stride);
                    done.Store(row);
                    carried.Scale(default(TLanes) - sine);
                    carried.AddScaled(cosine, row + stride);
                }

                carried.Store(row);
            }
        }
    }
}
