using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ritz.Kernels;

namespace Ritz;

/// <summary>
/// An immutable sparse Hermitian matrix in CSR form, with both triangles stored. It moves to a faster layout by itself
/// once that pays, with no change to any result.
/// </summary>
/// <remarks>
/// Its parameters are its stored entries, in order; for a complex matrix, the real and the imaginary part of each.
/// The gradient is the Hermitian one: moving an entry and its mirror together has twice the effect that it shows.
/// </remarks>
public sealed class SparseMatrix : HermitianOperator
{
    private readonly CsrArrays arrays;
    private readonly StoredProducts products;

    private SparseMatrix(CsrArrays arrays, CsrPattern pattern)
        : base(pattern.Size, arrays.Imaginary is not null, checked(pattern.Entries * (arrays.Imaginary is null ? 1 : 2)))
    {
        HermitianCheck.RequireFinite(arrays);
        (this.arrays, Pattern) = (arrays, pattern);
        products = new(Product(arrays.Real, arrays.Imaginary), () =>
        {
            StoredProducts.RequireSingleRange(Math.Max(Vectors.MaxMagnitude(Values), Vectors.MaxMagnitude(ImaginaryValues)));
            return Product(Array.ConvertAll(arrays.Real, x => (float)x), arrays.Imaginary is null ? null : Array.ConvertAll(arrays.Imaginary, x => (float)x));
        });
    }

    /// <summary>Row i holds the entries from RowStarts[i] up to RowStarts[i + 1].</summary>
    public ReadOnlySpan<int> RowStarts => arrays.RowStarts;

    /// <summary>The column of each stored entry, counting from 0.</summary>
    public ReadOnlySpan<int> Columns => arrays.Columns;

    /// <summary>The real part of each stored entry.</summary>
    public ReadOnlySpan<double> Values => arrays.Real;

    /// <summary>The imaginary part of each stored entry; empty for a real matrix.</summary>
    public ReadOnlySpan<double> ImaginaryValues => arrays.Imaginary;

    internal CsrPattern Pattern { get; }

    internal override bool IsKnownHermitian => true;

    /// <summary>Copies CSR arrays that hold both triangles, and keeps their order.</summary>
    /// <exception cref="ArgumentException">The arrays are not valid CSR, or an entry is not finite.</exception>
    /// <exception cref="NotHermitianException">An entry and its mirror differ by more than rounding.</exception>
    public static SparseMatrix FromCsr(ReadOnlySpan<int> rowStarts, ReadOnlySpan<int> columns, ReadOnlySpan<double> values)
    {
        Require.Length(values.Length, columns.Length, nameof(values));
        return Checked(new(rowStarts.ToArray(), columns.ToArray(), values.ToArray(), null), checkSymmetry: true);
    }

    /// <inheritdoc cref="FromCsr(ReadOnlySpan{int}, ReadOnlySpan{int}, ReadOnlySpan{double})"/>
    public static SparseMatrix FromCsr(ReadOnlySpan<int> rowStarts, ReadOnlySpan<int> columns, ReadOnlySpan<Complex> values)
    {
        Require.Length(values.Length, columns.Length, nameof(values));
        Complex[] entries = values.ToArray();
        return Checked(new(rowStarts.ToArray(), columns.ToArray(), Array.ConvertAll(entries, z => z.Real), Array.ConvertAll(entries, z => z.Imaginary)), checkSymmetry: true);
    }

    /// <summary>Builds a matrix from entries in any order, with indices from 0. Duplicates add.</summary>
    /// <exception cref="ArgumentException">The lengths differ, an index is out of range, or an entry is not finite.</exception>
    /// <exception cref="NotHermitianException">An entry and its mirror differ by more than rounding.</exception>
    public static SparseMatrix FromEntries(int size, ReadOnlySpan<int> rows, ReadOnlySpan<int> columns, ReadOnlySpan<double> values, EntryLayout layout = EntryLayout.Full) =>
        Assemble(size, rows, columns, values, 1, layout);

    /// <inheritdoc cref="FromEntries(int, ReadOnlySpan{int}, ReadOnlySpan{int}, ReadOnlySpan{double}, EntryLayout)"/>
    public static SparseMatrix FromEntries(int size, ReadOnlySpan<int> rows, ReadOnlySpan<int> columns, ReadOnlySpan<Complex> values, EntryLayout layout = EntryLayout.Full) =>
        Assemble(size, rows, columns, MemoryMarshal.Cast<Complex, double>(values), 2, layout);

    /// <inheritdoc/>
    [MethodImpl(Jit.Loop)]
    public override bool TryGetDiagonal(Span<double> diagonal)
    {
        Require.Length(diagonal.Length, Size, nameof(diagonal));
        diagonal.Clear();
        for (int row = 0; row < Size; row++)
        {
            for (int k = RowStarts[row]; k < RowStarts[row + 1]; k++)
            {
                diagonal[row] += Columns[k] == row ? Values[k] : 0;
            }
        }

        return true;
    }

    internal override RowProduct<T> RowProduct<T>() => products.In<T>();

    internal override HermitianOperator ScaledBy(DiagonalOperator scaling) => ScaledBy(scaling, 0);

    /// <summary>D·(A + shift·I)·D as a matrix of its own, so that its products stay fused.</summary>
    [MethodImpl(Jit.Loop)]
    internal SparseMatrix ScaledBy(DiagonalOperator scaling, double shift)
    {
        CsrArrays scaled = shift == 0 ? arrays with { Real = [.. arrays.Real], Imaginary = arrays.Imaginary?.ToArray() } : WithShift(shift);
        for (int row = 0; row < Size; row++)
        {
            for (int k = scaled.RowStarts[row]; k < scaled.RowStarts[row + 1]; k++)
            {
                // The two scales meet first, so that an entry and its mirror round alike.
                double scale = scaling.Entries[row] * scaling.Entries[scaled.Columns[k]];
                scaled.Real[k] *= scale;
                scaled.Imaginary?[k] *= scale;
            }
        }

        return Checked(scaled, checkSymmetry: false);
    }

    /// <inheritdoc/>
    protected override void MultiplyBlock(ReadOnlySpan<double> x, Span<double> y, int columns, int threads) => products.Multiply(x, y, threads);

    /// <inheritdoc/>
    protected override void ContractBlock(ReadOnlySpan<double> left, ReadOnlySpan<double> right, int columns, Span<double> gradient, int threads)
    {
        using Temporary halves = new(columns * Parts);
        halves.Span.Fill(0.5);
        PatternContraction.Run(Pattern, left, halves.Span, right, gradient, Parts, accumulate: true, threads);
        PatternContraction.Run(Pattern, right, halves.Span, left, gradient, Parts, accumulate: true, threads);
        if (IsComplex)
        {
            // Moving an imaginary part is moving the entry by i.
            using Temporary turned = new(right.Length);
            right.CopyTo(turned.Span);
            Vectors.TimesI(turned.Span, columns, negative: false);
            PatternContraction.Run(Pattern, left, halves.Span, turned.Span, gradient[1..], 2, accumulate: true, threads);
            halves.Span.Fill(-0.5);
            PatternContraction.Run(Pattern, turned.Span, halves.Span, left, gradient[1..], 2, accumulate: true, threads);
        }
    }

    private static SparseMatrix Assemble(int size, ReadOnlySpan<int> rows, ReadOnlySpan<int> columns, ReadOnlySpan<double> values, int parts, EntryLayout layout)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(size);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(size, Array.MaxLength - 2);
        Require.Length(columns.Length, rows.Length, nameof(columns));
        Require.Length(values.Length / parts, rows.Length, nameof(values));
        int outside = Math.Max(rows.IndexOfAnyExceptInRange(0, size - 1), columns.IndexOfAnyExceptInRange(0, size - 1));
        if (outside >= 0)
        {
            throw new ArgumentException($"Entry {outside} is at ({rows[outside]}, {columns[outside]}), outside 0 to {size - 1}.");
        }

        return Checked(CsrArrays.Assemble(size, rows, columns, values, parts, layout), checkSymmetry: layout == EntryLayout.Full || parts == 2);
    }

    private static SparseMatrix Checked(CsrArrays arrays, bool checkSymmetry)
    {
        var matrix = new SparseMatrix(arrays, new(arrays.RowStarts, arrays.Columns));
        if (checkSymmetry)
        {
            HermitianCheck.RequireHermitian(arrays);
        }

        return matrix;
    }

    private CsrArrays WithShift(double shift)
    {
        int[] diagonal = [.. Enumerable.Range(0, Size)];
        var values = new double[((long)Pattern.Entries + Size) * Parts];
        Vectors.Copy<double, double>(1, Values, 1, values, Parts, Values.Length);
        Vectors.Copy(1, ImaginaryValues, 1, values.AsSpan(Parts - 1), Parts, ImaginaryValues.Length);
        Vectors.Copy<double, double>(1, [shift], 0, values.AsSpan(Pattern.Entries * Parts), Parts, Size);
        return CsrArrays.Assemble(Size, [.. arrays.Rows(), .. diagonal], [.. Columns, .. diagonal], values, Parts, EntryLayout.Full);
    }

    private RowProduct<T> Product<T>(T[] real, T[]? imaginary)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        var realPart = new SparseProduct<T>(Pattern, real, Pattern.ChunkRows);
        return imaginary is null ? realPart : new ComplexProduct<T>(realPart, new SparseProduct<T>(Pattern, imaginary, Pattern.ChunkRows));
    }
}
