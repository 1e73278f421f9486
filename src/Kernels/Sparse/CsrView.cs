using System.Numerics;

namespace Ritz.Kernels;

/// <summary>
/// The raw kernels on a caller's own square CSR arrays, which are checked once and never copied. The values may change
/// between calls; the indices must not. Calls allocate nothing once warm, and give the same bits at any thread count.
/// A thread count of 0 means every performance core.
/// </summary>
/// <typeparam name="T"><see cref="double"/> or <see cref="float"/>.</typeparam>
public sealed class CsrView<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>No other layout has to be matched bit for bit, so rows go to the lanes as soon as that pays.</summary>
    private const int LongRow = 16;

    private readonly RowProduct<T> product;
    private readonly int numbersPerEntry = 1;

    /// <summary>Row i holds the entries from rowStarts[i] up to rowStarts[i + 1]. Indices count from 0.</summary>
    /// <exception cref="ArgumentException">
    /// An index is out of range, the row starts fall, or the lengths disagree.
    /// </exception>
    public CsrView(ReadOnlyMemory<int> rowStarts, ReadOnlyMemory<int> columns, ReadOnlyMemory<T> values)
    {
        var pattern = new CsrPattern(rowStarts, columns);
        Chunking.RequireLength(values.Length, pattern.Entries);
        var csr = new CsrProduct<T>(pattern, values, LongRow);
        product = RaggedProduct<T>.Suits(pattern, Caches.Level2) ? new RaggedProduct<T>(csr) : csr;
    }

    internal CsrView(RowProduct<T> product, int numbersPerEntry) =>
        (this.product, this.numbersPerEntry) = (product, numbersPerEntry);

    /// <summary>The number of rows.</summary>
    public int Size => product.Size;

    /// <summary>Sets y = A·x, for row-major blocks of <paramref name="columns"/> vectors.</summary>
    /// <exception cref="ArgumentException">A length is wrong, or the spans overlap.</exception>
    public void Multiply(ReadOnlySpan<T> x, Span<T> y, int columns = 1, int threads = 0)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(columns);
        RequireApart(x, y);
        product.Multiply(x, y, checked(columns * numbersPerEntry), threads);
    }

    /// <summary>
    /// One step of the three-term recurrence for a symmetric A: w = A·current − previousBeta·previous, α = w·current,
    /// w −= α·current, β = ‖w‖. The next vector, w/β, overwrites <paramref name="previous"/>; it is left as w when β is
    /// 0. Start with a unit vector, a <paramref name="previous"/> of zeros and a <paramref name="previousBeta"/> of 0.
    /// </summary>
    /// <exception cref="ArgumentException">A length is wrong, or the spans overlap.</exception>
    public (double Alpha, double Beta) LanczosStep(
        ReadOnlySpan<T> current, Span<T> previous, double previousBeta, int threads = 0)
    {
        Chunking.RequireLength(current.Length, (long)Size * numbersPerEntry);
        RequireApart(current, previous);
        threads = Workers.For(product.Work, threads);
        double alpha = 0;
        Sweeps<T>.MultiplyUpdate(product, [1], current, [-previousBeta], previous, previous, new(ref alpha), threads);
        Vectors.Axpy(-alpha, current, previous, threads);
        double beta = Vectors.Norm<T>(previous, threads);
        if (beta > 0)
        {
            Sweeps<T>.Update([1 / beta], previous, [0], previous, previous, previous, [0], threads);
        }

        return (alpha, beta);
    }

    private static void RequireApart(ReadOnlySpan<T> input, Span<T> output)
    {
        if (input.Overlaps(output))
        {
            throw new ArgumentException("The input and the output overlap.");
        }
    }
}
