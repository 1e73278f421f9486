using System.Numerics;
using System.Runtime.InteropServices;
using Ritz.Kernels;

namespace Ritz.Operators;

/// <summary>Turns callbacks for vectors or for complex blocks into ones for the real blocks of an operator.</summary>
internal static class CallbackLayout
{
    public static BlockProduct<double> ByColumn<T>(Product<T> multiply)
        where T : unmanaged
    {
        ArgumentNullException.ThrowIfNull(multiply);
        return (x, y, columns) =>
        {
            if (columns == 1)
            {
                multiply(MemoryMarshal.Cast<double, T>(x), MemoryMarshal.Cast<double, T>(y));
                return;
            }

            int length = x.Length / columns;
            using Temporary input = new(length), output = new(length);
            for (int column = 0; column < columns; column++)
            {
                Vectors.Copy(1, x[column..], columns, input.Span, 1, length);
                output.Span.Clear();
                multiply(As<T>(input.Span), As<T>(output.Span));
                Vectors.Copy<double, double>(1, output.Span, 1, y[column..], columns, length);
            }
        };
    }

    public static BlockContraction<double>? ByColumn<T>(Contraction<T>? contract)
        where T : unmanaged => contract is null ? null : (left, right, columns, gradient) =>
        {
            int length = left.Length / columns;
            using Temporary l = new(length), r = new(length);
            for (int column = 0; column < columns; column++)
            {
                Vectors.Copy(1, left[column..], columns, l.Span, 1, length);
                Vectors.Copy(1, right[column..], columns, r.Span, 1, length);
                contract(As<T>(l.Span), As<T>(r.Span), gradient);
            }
        };

    public static BlockProduct<double> Interleaved(BlockProduct<Complex> multiply) => (x, y, columns) =>
    {
        using Temporary input = Interleave(x, columns), output = new(y.Length);
        output.Span.Clear();
        multiply(As<Complex>(input.Span), As<Complex>(output.Span), columns);
        TransposeRows(output.Span, columns, 2, y);
    };

    public static BlockContraction<double>? Interleaved(BlockContraction<Complex>? contract) =>
        contract is null ? null : (left, right, columns, gradient) =>
        {
            using Temporary l = Interleave(left, columns), r = Interleave(right, columns);
            contract(As<Complex>(l.Span), As<Complex>(r.Span), columns, gradient);
        };

    private static Span<T> As<T>(Span<double> numbers)
        where T : unmanaged => MemoryMarshal.Cast<double, T>(numbers);

    /// <summary>An operator's row holds all its real parts first.</summary>
    private static Temporary Interleave(ReadOnlySpan<double> block, int columns)
    {
        var pairs = new Temporary(block.Length);
        TransposeRows(block, 2, columns, pairs.Span);
        return pairs;
    }

    /// <summary>Transposes each row of a block, taken as a small matrix of this shape.</summary>
    private static void TransposeRows(ReadOnlySpan<double> source, int height, int width, Span<double> destination)
    {
        int length = height * width;
        for (int k = 0; k < length; k++)
        {
            Span<double> place = destination[((k % width * height) + (k / width))..];
            Vectors.Copy(1, source[k..], length, place, length, source.Length / length);
        }
    }
}
