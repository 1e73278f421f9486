using System.Numerics;
using System.Runtime.CompilerServices;

namespace Ritz.Kernels;

/// <summary>
/// The product straight from CSR arrays of complex numbers, with a block of complex numbers. So <c>width</c> is twice
/// the number of columns. One pass over a row sums Re(A)·x and Im(A)·x, each of which treats both parts of x alike.
/// </summary>
internal sealed unsafe class ComplexCsrProduct(CsrPattern pattern, ReadOnlyMemory<Complex> values)
    : RowProduct<double>(pattern.Size, pattern.ChunkRows, 2 * ((long)pattern.Entries + pattern.Size))
{
    [MethodImpl(Jit.Loop)]
    public override void Multiply(int first, int count, double* x, double* y, int width)
    {
        nint length = (nint)count * width;
        double* z = ThreadScratch<Rows>.Get<double>(length);
        fixed (int* starts = pattern.RowStarts.Span, columns = pattern.Columns.Span)
        fixed (Complex* entries = values.Span)
        {
            Simd<double>.RunStrips(new Rows(starts + first, columns, entries, count, x, y, z, width), width);
        }

        for (nint k = 0; k < length; k += 2)
        {
            (y[k], y[k + 1]) = (y[k] - z[k + 1], y[k + 1] + z[k]);
        }
    }

    /// <summary>y = Re(A)·x and z = Im(A)·x.</summary>
    private readonly struct Rows(
        int* starts, int* columns, Complex* values, nint count, double* x, double* y, double* z, nint width)
        : IStripKernel<double>
    {
        public static int MaxRegisters => 4;

        [MethodImpl(Jit.Loop)]
        public void Run<TLanes, TUnroll>(int column)
            where TLanes : unmanaged, ILanes<TLanes, double>
            where TUnroll : struct, IUnroll
        {
            int* index = columns;
            Complex* entries = values;
            double* source = x + column;
            nint k = *starts, stride = width;
            for (nint row = 1, at = column; row <= count; row++, at += stride)
            {
                Strip<TLanes, TUnroll, double> byReal = default, byImaginary = default;
                for (nint end = starts[row]; k < end; k++)
                {
                    double* neighbour = source + (Offset.At(index, k) * stride);
                    byReal.AddScaled(TLanes.Broadcast(entries[k].Real), neighbour);
                    byImaginary.AddScaled(TLanes.Broadcast(entries[k].Imaginary), neighbour);
                }

                byReal.Store(y + at);
                byImaginary.Store(z + at);
            }
        }
    }
}
