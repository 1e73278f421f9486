using System.Numerics;
using System.Runtime.InteropServices;

namespace Ritz.Kernels;

/// <summary><see cref="CsrView{T}"/> for complex values and vectors.</summary>
public sealed class ComplexCsrView
{
    private readonly CsrView<double> parts;

    /// <inheritdoc cref="CsrView{T}(ReadOnlyMemory{int}, ReadOnlyMemory{int}, ReadOnlyMemory{T})"/>
    public ComplexCsrView(ReadOnlyMemory<int> rowStarts, ReadOnlyMemory<int> columns, ReadOnlyMemory<Complex> values)
    {
        var pattern = new CsrPattern(rowStarts, columns);
        Chunking.RequireLength(values.Length, pattern.Entries);
        parts = new(new ComplexCsrProduct(pattern, values), numbersPerEntry: 2);
    }

    /// <inheritdoc cref="CsrView{T}.Size"/>
    public int Size => parts.Size;

    /// <inheritdoc cref="CsrView{T}.Multiply"/>
    public void Multiply(ReadOnlySpan<Complex> x, Span<Complex> y, int columns = 1, int threads = 0) =>
        parts.Multiply(
            MemoryMarshal.Cast<Complex, double>(x), MemoryMarshal.Cast<Complex, double>(y), columns, threads);

    /// <summary><see cref="CsrView{T}.LanczosStep"/> for a Hermitian A, whose α and β are real.</summary>
    /// <exception cref="ArgumentException">A length is wrong, or the spans overlap.</exception>
    public (double Alpha, double Beta) LanczosStep(
        ReadOnlySpan<Complex> current, Span<Complex> previous, double previousBeta, int threads = 0) =>
        parts.LanczosStep(
            MemoryMarshal.Cast<Complex, double>(current),
            MemoryMarshal.Cast<Complex, double>(previous),
            previousBeta,
            threads);
}
