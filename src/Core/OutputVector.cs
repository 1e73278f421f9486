using System.Numerics;
using System.Runtime.InteropServices;

namespace Ritz;

/// <summary>
/// A real or complex vector to write. Arrays and spans convert to it. A complex result needs a complex one.
/// </summary>
public readonly ref struct OutputVector
{
    internal OutputVector(Span<double> numbers, bool isComplex)
    {
        Numbers = numbers;
        IsComplex = isComplex;
    }

    internal Span<double> Numbers { get; }

    internal bool IsComplex { get; }

    internal int Parts => IsComplex ? 2 : 1;

    /// <summary>A real vector keeps the real part.</summary>
    internal Complex this[int index]
    {
        get => new InputVector(Numbers, IsComplex)[index];
        set => (Numbers[(index * Parts) + Parts - 1], Numbers[index * Parts]) = (value.Imaginary, value.Real);
    }

    /// <summary>A real vector.</summary>
    public static implicit operator OutputVector(Span<double> entries) => new(entries, false);

    /// <summary>A real vector.</summary>
    public static implicit operator OutputVector(double[] entries) => new(entries, false);

    /// <summary>A complex vector.</summary>
    public static implicit operator OutputVector(Span<Complex> entries) =>
        new(MemoryMarshal.Cast<Complex, double>(entries), true);

    /// <summary>A complex vector.</summary>
    public static implicit operator OutputVector(Complex[] entries) => entries.AsSpan();

    internal void Validate(long length, bool resultIsComplex, string name)
    {
        Require.Length(Numbers.Length / Parts, length, name);
        if (resultIsComplex && !IsComplex)
        {
            throw new ArgumentException($"The result is complex, so {name} must hold Complex numbers.", name);
        }
    }

    internal OutputVector Slice(int start, int length) => new(Numbers.Slice(start * Parts, length * Parts), IsComplex);

    /// <summary>Writes source·exp(logScale). A complex source has its parts in turn.</summary>
    internal void Set(ReadOnlySpan<double> source, double logScale)
    {
        int stride = Numbers.Length / source.Length;
        if (stride > 1)
        {
            Numbers.Clear();
        }

        Kernels.Vectors.Copy(1, source, 1, Numbers, stride, source.Length);
        Scaled.Unscale(Numbers, logScale);
    }
}
