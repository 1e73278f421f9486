using System.Numerics;
using System.Runtime.CompilerServices;

namespace Ritz.CApi;

/// <summary>ritz_scalar.</summary>
internal enum Scalar
{
    Real,
    Complex,
}

/// <summary>The caller's memory, seen as spans and vectors.</summary>
internal static unsafe class Arrays
{
    public static bool IsComplex(Scalar scalar) => Defined(scalar, nameof(scalar)) == Scalar.Complex;

    /// <summary>C lets any integer pass for a member of an enumeration.</summary>
    public static T Defined<T>(T value, string name)
        where T : struct, Enum =>
            Enum.IsDefined(value) ? value : throw new ArgumentException($"{value} is not one of the values of {name}.");

    public static Span<T> Of<T>(T* start, int length, [CallerArgumentExpression(nameof(start))] string name = "")
        where T : unmanaged =>
            start is null && length > 0 ? throw new ArgumentException($"{name} is NULL.") : new(start, length);

    public static ref T One<T>(T* address, [CallerArgumentExpression(nameof(address))] string name = "")
        where T : unmanaged => ref Of(address, 1, name)[0];

    /// <summary>
    /// Reads a struct that begins with its size. An older program's is filled up with defaults. A newer one's must not
    /// use what this release lacks.
    /// </summary>
    public static T Versioned<T>(T* given, int smallest, string whose)
        where T : unmanaged
    {
        T fields = default;
        if (given is null)
        {
            return fields;
        }

        nuint size = *(nuint*)given;
        if (size < (nuint)smallest || size > Options.Absurd)
        {
            throw new ArgumentException($"The {whose} struct_size is wrong. Set it to the size of the struct.");
        }

        var bytes = new ReadOnlySpan<byte>(given, (int)size);
        int known = Math.Min(bytes.Length, sizeof(T));
        bytes[..known].CopyTo(new(&fields, known));
        return bytes[known..].ContainsAnyExcept((byte)0)
            ? throw new ArgumentException("An option is set that this release of libritz does not have.")
            : fields;
    }

    /// <summary>The last start gives the length of the other arrays, so indices from 1 would read past them.</summary>
    public static Span<int> RowStarts(int* start, int size)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(size);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(size, Array.MaxLength);
        Span<int> starts = Of(start, size + 1, "row_starts");
        return starts[0] == 0 && starts[size] >= 0
            ? starts
            : throw new ArgumentException("row_starts must begin at 0 and never fall.");
    }

    public static InputVector Input(
        Scalar scalar, double* start, int length, [CallerArgumentExpression(nameof(start))] string name = "") =>
        IsComplex(scalar) ? (InputVector)Of((Complex*)start, length, name) : Of(start, length, name);

    public static OutputVector Output(
        Scalar scalar, double* start, int length, [CallerArgumentExpression(nameof(start))] string name = "") =>
        IsComplex(scalar) ? (OutputVector)Of((Complex*)start, length, name) : Of(start, length, name);

    /// <summary>
    /// Writes real numbers, or complex ones if there are imaginary parts. A null destination is skipped.
    /// </summary>
    public static void Write(double* destination, ReadOnlySpan<double> real, ReadOnlySpan<double> imaginary = default)
    {
        if (destination is null)
        {
            return;
        }

        if (imaginary.IsEmpty)
        {
            real.CopyTo(new(destination, real.Length));
        }

        for (int i = 0; i < imaginary.Length; i++)
        {
            ((Complex*)destination)[i] = new(real[i], imaginary[i]);
        }
    }
}
