using System.Numerics;
using System.Runtime.InteropServices;

namespace Ritz.Formats;

/// <summary>An array of real or complex numbers of any shape, in row-major order.</summary>
public sealed class NumberArray
{
    private readonly double[] parts;

    /// <summary>Copies real numbers. Without a shape they are a vector.</summary>
    public NumberArray(ReadOnlySpan<double> values, params ReadOnlySpan<int> shape)
        : this(CheckedShape(shape, values.Length), values.ToArray(), isComplex: false)
    {
    }

    /// <summary>Copies complex numbers. Without a shape they are a vector.</summary>
    public NumberArray(ReadOnlySpan<Complex> values, params ReadOnlySpan<int> shape)
        : this(
            CheckedShape(shape, values.Length), MemoryMarshal.Cast<Complex, double>(values).ToArray(), isComplex: true)
    {
    }

    internal NumberArray(int[] shape, double[] parts, bool isComplex) =>
        (Shape, this.parts, IsComplex) = (shape, parts, isComplex);

    /// <summary>The length along each axis; empty for a single number.</summary>
    public IReadOnlyList<int> Shape { get; }

    /// <summary>Whether the numbers are stored as complex ones.</summary>
    public bool IsComplex { get; }

    /// <summary>How many numbers there are.</summary>
    public int Length => IsComplex ? parts.Length / 2 : parts.Length;

    /// <summary>The real and imaginary parts of complex numbers alternate.</summary>
    internal ReadOnlySpan<double> Parts => parts;

    /// <summary>As <see cref="EntryList.Precision"/>.</summary>
    internal double Precision { get; init; }

    internal string ShapeText => $"({string.Join(", ", Shape)}{(Shape.Count == 1 ? "," : "")})";

    internal Complex this[int index] =>
        IsComplex ? new Complex(parts[2 * index], parts[(2 * index) + 1]) : parts[index];

    /// <summary>A copy of the numbers as real ones.</summary>
    /// <exception cref="InvalidOperationException">One has an imaginary part.</exception>
    public double[] ToReal() => !IsComplex ? [.. parts] : Array.ConvertAll(
        ToComplex(), z => z.Imaginary == 0 ? z.Real : throw new InvalidOperationException(
            "The array holds numbers that are not real."));

    /// <summary>A copy of the numbers as complex ones.</summary>
    public Complex[] ToComplex() =>
        IsComplex ? MemoryMarshal.Cast<double, Complex>(Parts).ToArray() : Array.ConvertAll(parts, x => (Complex)x);

    internal static NumberArray FromParts(ReadOnlySpan<double> real, ReadOnlySpan<double> imaginary)
    {
        double[] parts = new double[2 * real.Length];
        for (int k = 0; k < real.Length; k++)
        {
            (parts[2 * k], parts[(2 * k) + 1]) = (real[k], imaginary[k]);
        }

        return new NumberArray([real.Length], parts, isComplex: true);
    }

    internal NumberArray Reshaped(int rows, int columns) => new([rows, columns], parts, IsComplex);

    internal NumberArray Flattened() => new([Length], parts, IsComplex);

    internal NumberArray RequireFinite(InputFile file)
    {
        int at = Array.FindIndex(parts, x => !double.IsFinite(x));
        return at < 0 ? this : throw file.Error(
            null, $"number {(at / (IsComplex ? 2 : 1)) + 1} of the array is {parts[at]}, which is not finite.");
    }

    private static int[] CheckedShape(ReadOnlySpan<int> shape, int length)
    {
        int[] axes = shape.IsEmpty ? [length] : [.. shape];
        return axes.All(axis => axis >= 0) && axes.Aggregate(1.0, (product, axis) => product * axis) == length
            ? axes
            : throw new ArgumentException($"The shape does not hold {length} numbers.", nameof(shape));
    }
}
