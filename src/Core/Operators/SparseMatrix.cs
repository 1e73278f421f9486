using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ritz.Kernels;
using Ritz.Operators;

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

    private SparseMatrix(CsrArrays arrays, PatternAnalysis analysis)
        : base(
            analysis.Pattern.Size,
            arrays.Imaginary is not null,
            checked(arrays.Real.Length + (arrays.Imaginary?.Length ?? 0)))
    {
        HermitianCheck.RequireFinite(arrays);
        (this.arrays, Analysis) = (arrays, analysis);
        products = new(Product(arrays.Real, arrays.Imaginary), () =>
        {
            StoredProducts.RequireSingleRange(
                Math.Max(Vectors.MaxMagnitude(Values), Vectors.MaxMagnitude(ImaginaryValues)));
            return Product(
                Array.ConvertAll(arrays.Real, x => (float)x),
                arrays.Imaginary is null ? null : Array.ConvertAll(arrays.Imaginary, x => (float)x));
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

    internal CsrArrays Arrays => arrays;

    internal CsrPattern Pattern => Analysis.Pattern;

    /// <summary>What is known of the pattern. <see cref="WithValues(ReadOnlySpan{double})"/> shares it.</summary>
    internal PatternAnalysis Analysis { get; }

    /// <summary>Whether it is one of a series on its pattern, which share the cost of an analysis.</summary>
    internal bool IsOnKeptPattern { get; private init; }

    internal GershgorinDiscs Discs => field ??= new(this);

    /// <summary>The like terms of a hub's row round alike, so a long row loses more.</summary>
    internal override double ProductRoundings => Math.Max(1, Math.Sqrt(Pattern.LongestRow) / 3);

    internal override bool IsKnownHermitian => true;

    /// <summary>Copies CSR arrays that hold both triangles, and keeps their order.</summary>
    /// <exception cref="ArgumentException">The arrays are not valid CSR, or an entry is not finite.</exception>
    /// <exception cref="NotHermitianException">An entry and its mirror differ by more than rounding.</exception>
    public static SparseMatrix FromCsr(
        ReadOnlySpan<int> rowStarts, ReadOnlySpan<int> columns, ReadOnlySpan<double> values)
    {
        Require.Length(values.Length, columns.Length, nameof(values));
        return Checked(new(rowStarts.ToArray(), columns.ToArray(), values.ToArray(), null), checkSymmetry: true);
    }

    /// <inheritdoc cref="FromCsr(ReadOnlySpan{int}, ReadOnlySpan{int}, ReadOnlySpan{double})"/>
    public static SparseMatrix FromCsr(
        ReadOnlySpan<int> rowStarts, ReadOnlySpan<int> columns, ReadOnlySpan<Complex> values)
    {
        Require.Length(values.Length, columns.Length, nameof(values));
        (double[] real, double[] imaginary) = Split(values);
        return Checked(new(rowStarts.ToArray(), columns.ToArray(), real, imaginary), checkSymmetry: true);
    }

    /// <summary>Builds a matrix from entries in any order, with indices from 0. Duplicates add.</summary>
    /// <exception cref="ArgumentException">
    /// The lengths differ, an index is out of range, or an entry is not finite.
    /// </exception>
    /// <exception cref="NotHermitianException">An entry and its mirror differ by more than rounding.</exception>
    public static SparseMatrix FromEntries(
        int size,
        ReadOnlySpan<int> rows,
        ReadOnlySpan<int> columns,
        ReadOnlySpan<double> values,
        EntryLayout layout = EntryLayout.Full) =>
        Assemble(size, rows, columns, values, 1, layout);

    /// <inheritdoc cref="FromEntries(int, ReadOnlySpan{int}, ReadOnlySpan{int}, ReadOnlySpan{double}, EntryLayout)"/>
    public static SparseMatrix FromEntries(
        int size,
        ReadOnlySpan<int> rows,
        ReadOnlySpan<int> columns,
        ReadOnlySpan<Complex> values,
        EntryLayout layout = EntryLayout.Full) =>
        Assemble(size, rows, columns, MemoryMarshal.Cast<Complex, double>(values), 2, layout);

    /// <summary>The identity matrix.</summary>
    public static SparseMatrix Identity(int size)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(size);
        return Diagonal([.. Enumerable.Repeat(1.0, size)]);
    }

    /// <summary>A diagonal matrix, which stores every one of these entries.</summary>
    /// <exception cref="ArgumentException">There is no entry, or one is not finite.</exception>
    public static SparseMatrix Diagonal(ReadOnlySpan<double> entries)
    {
        ArgumentOutOfRangeException.ThrowIfZero(entries.Length, nameof(entries));
        int[] starts = [.. Enumerable.Range(0, entries.Length + 1)];
        return Checked(new(starts, starts[..^1], entries.ToArray(), null), checkSymmetry: false);
    }

    /// <summary>
    /// A matrix with other values at the same stored entries, in their order. It shares all that Ritz has worked out
    /// from the pattern, so an optimiser's loop pays for that only once. This matrix does not change.
    /// </summary>
    /// <exception cref="ArgumentException">The length is wrong, or a value is not finite.</exception>
    /// <exception cref="NotHermitianException">An entry and its mirror differ by more than rounding.</exception>
    public SparseMatrix WithValues(ReadOnlySpan<double> values)
    {
        Require.Length(values.Length, Pattern.Entries, nameof(values));
        return OnSamePattern(values.ToArray(), null, isKept: true).RequireHermitian();
    }

    /// <inheritdoc cref="WithValues(ReadOnlySpan{double})"/>
    public SparseMatrix WithValues(ReadOnlySpan<Complex> values)
    {
        Require.Length(values.Length, Pattern.Entries, nameof(values));
        (double[] real, double[] imaginary) = Split(values);
        return OnSamePattern(real, imaginary, isKept: true).RequireHermitian();
    }

    /// <inheritdoc/>
    [MethodImpl(Jit.Loop)]
    public override bool TryGetDiagonal(Span<double> diagonal)
    {
        Require.Length(diagonal.Length, Size, nameof(diagonal));
        (int[] starts, int[] columns, double[] values, _) = arrays;
        for (int row = 0, k = 0; row < diagonal.Length; row++)
        {
            double sum = 0;
            for (int end = starts[row + 1]; k < end; k++)
            {
                sum += columns[k] == row ? values[k] : 0;
            }

            diagonal[row] = sum;
        }

        return true;
    }

    internal override RowProduct<T> RowProduct<T>() => products.In<T>();

    internal override (SparseMatrix Matrix, double Shift)? Assembled() => (this, 0);

    /// <summary>Takes the arrays as they are, for values that are Hermitian by construction.</summary>
    internal SparseMatrix OnSamePattern(double[] real, double[]? imaginary, bool isKept = false) =>
        new(arrays with { Real = real, Imaginary = imaginary }, Analysis) { IsOnKeptPattern = isKept };

    /// <summary>A + shift·I as a matrix of its own, on this pattern if that holds the whole diagonal.</summary>
    internal SparseMatrix Plus(double shift) =>
        shift == 0 ? this : PatternUnion.Sum([this, Analysis.Get(pattern => Identity(pattern.Size))], [1, shift]);

    /// <summary>A plus a diagonal, likewise.</summary>
    internal SparseMatrix Plus(double[] diagonal) => PatternUnion.Sum(
        [this, Analysis.Get(pattern => Identity(pattern.Size)).OnSamePattern(diagonal, null)], [1, 1]);

    /// <summary>D·(A + shift·I)·D as a matrix of its own, so that its products stay fused.</summary>
    [MethodImpl(Jit.Loop)]
    internal SparseMatrix ScaledBy(ReadOnlySpan<double> scales, double shift)
    {
        SparseMatrix shifted = Plus(shift);
        (int[] starts, int[] columns, double[] real, double[]? imaginary) = shifted.arrays;
        double[] scaledReal = GC.AllocateUninitializedArray<double>(real.Length);
        double[]? scaledImaginary = imaginary is null ? null : new double[real.Length];
        for (int row = 0, k = 0; row < scales.Length; row++)
        {
            for (int end = starts[row + 1]; k < end; k++)
            {
                // The two scales meet first, so that an entry and its mirror round alike.
                double scale = scales[row] * scales[columns[k]];
                scaledReal[k] = scale * real[k];
                scaledImaginary?[k] = scale * imaginary![k];
            }
        }

        return shifted.OnSamePattern(scaledReal, scaledImaginary);
    }

    /// <inheritdoc/>
    protected override SpectrumLimits GetSpectrumLimits() => Discs.Limits;

    /// <inheritdoc/>
    protected override void MultiplyBlock(ReadOnlySpan<double> x, Span<double> y, int columns, int threads) =>
        products.Multiply(x, y, threads);

    /// <inheritdoc/>
    protected override void ContractBlock(
        ReadOnlySpan<double> left, ReadOnlySpan<double> right, int columns, Span<double> gradient, int threads)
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
            PatternContraction.Run(
                Pattern, left, halves.Span, turned.Span, gradient[1..], 2, accumulate: true, threads);
            halves.Span.Fill(-0.5);
            PatternContraction.Run(
                Pattern, turned.Span, halves.Span, left, gradient[1..], 2, accumulate: true, threads);
        }
    }

    private static SparseMatrix Assemble(
        int size,
        ReadOnlySpan<int> rows,
        ReadOnlySpan<int> columns,
        ReadOnlySpan<double> values,
        int parts,
        EntryLayout layout)
    {
        CsrArrays.RequireEntries(size, rows, columns, values.Length / parts);
        return Checked(
            CsrArrays.Assemble(size, rows, columns, values, parts, layout),
            checkSymmetry: layout == EntryLayout.Full || parts == 2);
    }

    internal static SparseMatrix Checked(CsrArrays arrays, bool checkSymmetry)
    {
        var matrix = new SparseMatrix(arrays, new(new(arrays.RowStarts, arrays.Columns)));
        return checkSymmetry ? matrix.RequireHermitian() : matrix;
    }

    private static (double[] Real, double[] Imaginary) Split(ReadOnlySpan<Complex> values)
    {
        Complex[] entries = values.ToArray();
        return (Array.ConvertAll(entries, z => z.Real), Array.ConvertAll(entries, z => z.Imaginary));
    }

    private SparseMatrix RequireHermitian()
    {
        HermitianCheck.RequireHermitian(arrays);
        return this;
    }

    private RowProduct<T> Product<T>(T[] real, T[]? imaginary)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        var realPart = new SparseProduct<T>(Pattern, real);
        return imaginary is null
            ? realPart
            : new ComplexProduct<T>(realPart, new SparseProduct<T>(Pattern, imaginary));
    }
}
