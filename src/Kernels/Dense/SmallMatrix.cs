using System.Runtime.CompilerServices;

namespace Ritz.Kernels;

/// <summary>Single-threaded loops for the row-major matrices of the projected problem.</summary>
internal static unsafe class SmallMatrix
{
    /// <summary>c += a·b, where b has <paramref name="columns"/> columns and c has rows of <paramref name="stride"/>. None is empty.</summary>
    public static void AddProduct(ReadOnlySpan<double> a, ReadOnlySpan<double> b, int columns, Span<double> c, int stride)
    {
        int depth = b.Length / columns, rows = a.Length / depth;
        ArgumentOutOfRangeException.ThrowIfGreaterThan(((rows - 1L) * stride) + columns, c.Length, nameof(c));
        fixed (double* left = a, right = b, product = c)
        {
            new Gemm<double, double>
            {
                Rows = rows,
                Depth = depth,
                A = left,
                ARowStride = depth,
                ADepthStride = 1,
                B = right,
                BStride = columns,
                C = product,
                CStride = stride,
                Accumulate = true,
            }.Multiply(columns);
        }
    }

    /// <summary>matrix −= sign·x·yᵀ, and each row's sum of squares afterwards.</summary>
    public static void SubtractOuter(Span<double> matrix, double sign, ReadOnlySpan<double> x, ReadOnlySpan<double> y, Span<double> squares)
    {
        Chunking.RequireLength(matrix.Length, (long)x.Length * y.Length);
        Chunking.RequireLength(squares.Length, x.Length);
        fixed (double* entries = matrix, column = x, row = y, sums = squares)
        {
            Simd<double>.Run(new Outer(entries, sign, column, row, x.Length, y.Length, sums));
        }
    }

    private readonly struct Outer(double* matrix, double sign, double* x, double* y, nint rows, nint columns, double* squares) : IKernel<double>
    {
        [MethodImpl(Jit.Loop)]
        public void Run<TLanes>()
            where TLanes : unmanaged, ILanes<TLanes, double>
        {
            double* row = matrix, other = y;
            for (nint i = 0, length = columns; i < rows; i++, row += length)
            {
                TLanes scale = TLanes.Broadcast(-sign * x[i]);
                Strip<TLanes, Two, double> total = default;
                nint j = 0;
                for (; j + (2 * TLanes.Count) <= length; j += 2 * TLanes.Count)
                {
                    Strip<TLanes, Two, double> value = default;
                    value.Load(row + j);
                    value.AddScaled(scale, other + j);
                    value.Store(row + j);
                    total.AddProduct(value, row + j);
                }

                double sum = total.Sum();
                for (; j < length; j++)
                {
                    row[j] = double.MultiplyAddEstimate(-sign * x[i], other[j], row[j]);
                    sum += row[j] * row[j];
                }

                squares[i] = sum;
            }
        }
    }
}
