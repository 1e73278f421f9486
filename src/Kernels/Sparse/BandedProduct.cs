using System.Numerics;
using System.Runtime.CompilerServices;

namespace Ritz.Kernels;

/// <summary>
/// A symmetric matrix whose entries lie on a few diagonals, as a stencil's do. It needs no indices and no gathers, and
/// stores only the upper diagonals: a lower one is read again from the cache, shifted.
/// </summary>
internal sealed unsafe class BandedProduct<T> : RowProduct<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int MaxDiagonals = 63;

    private readonly CsrProduct<T> csr;
    private readonly AlignedBuffer<T> storage = new();
    private readonly Panel<T> diagonals;
    private readonly int[] offsets;
    private readonly Term[] terms;

    private BandedProduct(CsrProduct<T> csr, int[] offsets)
        : base(csr.Size, csr.ChunkRows, csr.Work)
    {
        (this.csr, this.offsets) = (csr, offsets);
        diagonals = Panel<T>.In(storage, Size, offsets.Length);
        int lower = offsets[0] == 0 ? offsets.Length - 1 : offsets.Length;
        terms = new Term[lower + offsets.Length];
        for (int d = 0; d < offsets.Length; d++)
        {
            terms[lower + d] = new(diagonals.Pointer(d), offsets[d]);
            terms[offsets.Length - 1 - d] = new(diagonals.Pointer(d) - offsets[d], -offsets[d]);
        }
    }

    /// <summary>Null unless the rows are sorted, the matrix is exactly symmetric, and its diagonals are few, near and full.</summary>
    public static RowProduct<T>? TryCreate(CsrProduct<T> csr, int threads)
    {
        int[]? offsets = FindOffsets(csr.Pattern);
        if (offsets is null || offsets[^1] + csr.ChunkRows > csr.Size / 8 || ((2L * offsets.Length) - 1) * csr.Size > 2L * csr.Pattern.Entries)
        {
            return null;
        }

        var banded = new BandedProduct<T>(csr, offsets);
        bool unfit = false;
        Workers.Run(new BuildJob(banded, verify: false, &unfit), banded.Chunks, threads);
        Workers.Run(new BuildJob(banded, verify: true, &unfit), banded.Chunks, threads);
        if (unfit)
        {
            banded.storage.Release();
        }

        return unfit ? null : banded;
    }

    [MethodImpl(Jit.Loop)]
    public override void Multiply(int first, int count, T* x, T* y, int width)
    {
        // Near the first and last rows some diagonals leave the matrix.
        if (first < offsets[^1] || (long)first + ChunkRows + offsets[^1] > Size)
        {
            csr.Multiply(first, count, x, y, width);
            return;
        }

        fixed (Term* all = terms)
        {
            var rows = new Rows(all, all + terms.Length, first, first + count, x, y, width);
            if (width == 1)
            {
                Simd<T>.Run(rows);
            }
            else
            {
                Simd<T>.RunStrips(rows, width);
            }
        }

        GC.KeepAlive(this);
    }

    /// <summary>The distances from the diagonal in a sample of the rows. Building checks the rest.</summary>
    [MethodImpl(Jit.Loop)]
    private static int[]? FindOffsets(CsrPattern pattern)
    {
        ReadOnlySpan<int> starts = pattern.RowStarts.Span, columns = pattern.Columns.Span;
        Span<int> found = stackalloc int[MaxDiagonals];
        int count = 0;
        for (int row = 0; row < pattern.Size; row += 1 + ((pattern.Size / 512) & ~1) + (row & 2))
        {
            foreach (int column in columns[starts[row]..starts[row + 1]])
            {
                if (!found[..count].Contains(Math.Abs(column - row)))
                {
                    if (count == MaxDiagonals)
                    {
                        return null;
                    }

                    found[count++] = Math.Abs(column - row);
                }
            }
        }

        found[..count].Sort();
        return count == 0 ? null : found[..count].ToArray();
    }

    /// <summary>Row i takes Values[i]·x[i + Shift].</summary>
    private readonly struct Term(T* values, nint shift)
    {
        public readonly T* Values = values;
        public readonly nint Shift = shift;
    }

    /// <summary>Copies the upper triangle onto the diagonals, or checks that the lower one is its mirror.</summary>
    private readonly struct BuildJob(BandedProduct<T> banded, bool verify, bool* unfit) : IChunkJob
    {
        [MethodImpl(Jit.Loop)]
        public void Run(int chunk)
        {
            (int first, int count) = Chunking.Range(chunk, banded.ChunkRows, banded.Size);
            ReadOnlySpan<int> starts = banded.csr.Pattern.RowStarts.Span, columns = banded.csr.Pattern.Columns.Span;
            ReadOnlySpan<T> values = banded.csr.Values;
            int lower = banded.terms.Length - banded.offsets.Length;
            ReadOnlySpan<Term> half = verify ? banded.terms.AsSpan(0, lower) : banded.terms.AsSpan(lower);
            bool fits = !*unfit;
            for (int row = first; row < first + count && fits; row++)
            {
                int k = starts[row], end = starts[row + 1];
                while (!verify && k < end && columns[k] < row)
                {
                    k++;
                }

                foreach (Term term in half)
                {
                    T value = k < end && columns[k] == row + term.Shift ? values[k++] : T.Zero;
                    if (!verify)
                    {
                        term.Values[row] = value;
                    }
                    else if (row + term.Shift >= 0)
                    {
                        fits &= term.Values[row] == value;
                    }
                }

                fits &= k == end || (verify && columns[k] >= row);
            }

            if (!fits)
            {
                *unfit = true;
            }
        }
    }

    private readonly struct Rows(Term* terms, Term* end, nint firstRow, nint endRow, T* x, T* y, nint width) : IKernel<T>, IStripKernel<T>
    {
        private const int RowsAhead = 16;

        public static int MaxRegisters => 4;

        /// <summary>One column: the lanes run down the rows. A whole chunk is a multiple of any strip.</summary>
        [MethodImpl(Jit.Loop)]
        public void Run<TLanes>()
            where TLanes : unmanaged, ILanes<TLanes, T>
        {
            Term* last = end;
            for (nint row = firstRow; row < endRow; row += 4 * TLanes.Count)
            {
                Strip<TLanes, Four, T> sum = default;
                T* source = x + row;
                for (Term* term = terms; term < last; term++)
                {
                    Strip<TLanes, Four, T> values = default;
                    Prefetch.Bytes((byte*)(term->Values + row) + Prefetch.Distance, 4 * sizeof(TLanes));
                    values.Load(term->Values + row);
                    sum.AddProduct(values, source + term->Shift);
                }

                sum.Store(y + (row - firstRow));
            }
        }

        [MethodImpl(Jit.Loop)]
        public void Run<TLanes, TUnroll>(int column)
            where TLanes : unmanaged, ILanes<TLanes, T>
            where TUnroll : struct, IUnroll
        {
            Term* last = end;

            // Only the farthest diagonal meets rows of the block that are not in cache yet.
            nint stride = width, unseen = (last[-1].Shift + RowsAhead) * stride;
            T* source = x + (firstRow * stride) + column, destination = y + column;
            for (nint row = firstRow; row < endRow; row += 2, source += 2 * stride, destination += 2 * stride)
            {
                Strip<TLanes, TUnroll, T> upper = default, lower = default;
                Prefetch.Bytes(source + unseen, TUnroll.Count * sizeof(TLanes));
                Prefetch.Bytes(source + unseen + stride, TUnroll.Count * sizeof(TLanes));
                for (Term* term = terms; term < last; term++)
                {
                    T* from = source + (term->Shift * stride), values = term->Values + row;
                    Prefetch.Bytes((byte*)values + (Prefetch.Distance / 2), 1);
                    upper.AddScaled(TLanes.Broadcast(values[0]), from);
                    lower.AddScaled(TLanes.Broadcast(values[1]), from + stride);
                }

                upper.Store(destination);
                lower.Store(destination + stride);
            }
        }
    }
}
