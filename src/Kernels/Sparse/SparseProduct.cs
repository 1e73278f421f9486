using System.Numerics;
using System.Runtime.CompilerServices;

namespace Ritz.Kernels;

/// <summary>
/// A sparse matrix that starts on its CSR arrays and moves to a faster layout once the products done or announced
/// would have paid for building it. All layouts add a row's terms in the same order, so the move changes no bit.
/// </summary>
internal sealed unsafe class SparseProduct<T> : RowProduct<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>A row this long fills the lanes alone, and would pad its neighbours in a slice. The layouts keep shorter lengths in a byte.</summary>
    private const int LongRow = byte.MaxValue;

    /// <summary>About the number of products over which a layout gains what it cost.</summary>
    private const int BreakEven = 24;

    private readonly CsrProduct<T> csr;
    private volatile RowProduct<T> layout;
    private long anticipated;

    public SparseProduct(CsrPattern pattern, ReadOnlyMemory<T> values, int chunkRows)
        : base(pattern.Size, chunkRows, (long)pattern.Entries + pattern.Size) =>
        layout = csr = new(pattern, values, chunkRows, LongRow, allOnes: !values.Span.ContainsAnyExcept(T.One));

    public RowProduct<T> Layout => layout;

    [MethodImpl(Jit.Loop)]
    public override void Multiply(int first, int count, T* x, T* y, int width) => layout.Multiply(first, count, x, y, width);

    public override void Anticipate(long products, int threads)
    {
        if (layout != csr || Interlocked.Add(ref anticipated, products) < BreakEven)
        {
            return;
        }

        lock (csr)
        {
            if (layout == csr)
            {
                threads = Workers.For(Work, threads);
                layout = BandedProduct<T>.TryCreate(csr, threads) ?? GroupedProduct.TryCreate(csr, threads) ?? SlicedProduct.Create(csr, threads);
            }
        }
    }
}
