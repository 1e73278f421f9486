using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ritz.Kernels;
using Ritz.Operators;

namespace Ritz;

/// <summary>
/// An immutable sparse square matrix in CSR form that need not be Hermitian. It runs on the kernels of
/// <see cref="SparseMatrix"/>, and keeps a copy of its conjugate transpose once that has been needed.
/// </summary>
/// <remarks>Its parameters are its stored entries, in order; for a complex matrix, both parts of each.</remarks>
public sealed class GeneralMatrix : GeneralOperator
{
    private readonly CsrArrays arrays;
    private readonly RowProduct<double> product;
    private GeneralMatrix? adjoint;

    private GeneralMatrix(CsrArrays arrays, PatternAnalysis analysis)
        : base(
            analysis.Pattern.Size,
            arrays.Imaginary is not null,
            checked(arrays.Real.Length + (arrays.Imaginary?.Length ?? 0)))
    {
        HermitianCheck.RequireFinite(arrays);
        (this.arrays, Analysis) = (arrays, analysis);
        product = arrays.Imaginary is null
            ? Plane(arrays.Real)
            : new ComplexProduct<double>(Plane(arrays.Real), Plane(arrays.Imaginary));

        SparseProduct<double> Plane(double[] values) => new(Pattern, values);
    }

    /// <inheritdoc cref="SparseMatrix.RowStarts"/>
    public ReadOnlySpan<int> RowStarts => arrays.RowStarts;

    /// <inheritdoc cref="SparseMatrix.Columns"/>
    public ReadOnlySpan<int> Columns => arrays.Columns;

    /// <inheritdoc cref="SparseMatrix.Values"/>
    public ReadOnlySpan<double> Values => arrays.Real;

    /// <inheritdoc cref="SparseMatrix.ImaginaryValues"/>
    public ReadOnlySpan<double> ImaginaryValues => arrays.Imaginary;

    internal CsrPattern Pattern => Analysis.Pattern;

    /// <summary>What is known of the pattern. <see cref="WithValues"/> shares it.</summary>
    internal PatternAnalysis Analysis { get; }

    internal RowProduct<double> Product => product;

    internal CsrArrays Arrays => arrays;

    /// <summary>The largest real part plus the largest imaginary part, in absolute value.</summary>
    internal double LargestEntry =>
        field > 0 ? field : field = Vectors.MaxMagnitude(Values) + Vectors.MaxMagnitude(ImaginaryValues);

    internal override GeneralMatrix Adjoint => adjoint ??= Transpose();

    /// <summary>Copies CSR arrays, and keeps their order. Duplicates add.</summary>
    /// <exception cref="ArgumentException">The arrays are not valid CSR, or an entry is not finite.</exception>
    public static GeneralMatrix FromCsr(ReadOnlySpan<int> rowStarts, ReadOnlySpan<int> columns, InputVector values) =>
        From(Arrange(rowStarts.ToArray(), columns.ToArray(), values));

    /// <summary>Builds a matrix from entries in any order, with indices from 0. Duplicates add.</summary>
    /// <exception cref="ArgumentException">
    /// The lengths differ, an index is out of range, or an entry is not finite.
    /// </exception>
    public static GeneralMatrix FromEntries(
        int size, ReadOnlySpan<int> rows, ReadOnlySpan<int> columns, InputVector values)
    {
        CsrArrays.RequireEntries(size, rows, columns, values.Numbers.Length / values.Parts);
        return From(CsrArrays.Assemble(size, rows, columns, values.Numbers, values.Parts, EntryLayout.Full));
    }

    /// <summary>
    /// A matrix with other values at the same stored entries, in their order. It shares all that Ritz has worked out
    /// from the pattern, such as the analysis for a determinant. This matrix does not change.
    /// </summary>
    /// <exception cref="ArgumentException">The length is wrong, or a value is not finite.</exception>
    public GeneralMatrix WithValues(InputVector values) =>
        new(Arrange(arrays.RowStarts, arrays.Columns, values), Analysis);

    /// <summary>Takes the arrays as they are.</summary>
    internal GeneralMatrix OnSamePattern(double[] real, double[]? imaginary) =>
        new(arrays with { Real = real, Imaginary = imaginary }, Analysis);

    [MethodImpl(Jit.Inline)]
    internal Complex Entry(int k) => new(arrays.Real[k], arrays.Imaginary?[k] ?? 0);

    internal override void Apply(ReadOnlySpan<double> x, Span<double> y, int threads)
    {
        product.Anticipate(x.Length / Size, threads);
        product.Multiply(x, y, x.Length / Size, threads);
    }

    internal override void Contract(
        ReadOnlySpan<double> left, ReadOnlySpan<double> right, Span<double> gradient, int threads)
    {
        using Temporary ones = new(left.Length / Size), turned = new(IsComplex ? right.Length : 0);
        ones.Span.Fill(1);
        PatternContraction.Run(Pattern, left, ones.Span, right, gradient, Parts, accumulate: true, threads);
        if (IsComplex)
        {
            // Moving an imaginary part is moving the entry by i.
            right.CopyTo(turned.Span);
            Vectors.TimesI(turned.Span, ones.Span.Length / 2, negative: false);
            PatternContraction.Run(Pattern, left, ones.Span, turned.Span, gradient[1..], 2, accumulate: true, threads);
        }
    }

    private static CsrArrays Arrange(int[] rowStarts, int[] columns, InputVector values)
    {
        Require.Length(values.Numbers.Length / values.Parts, columns.Length, nameof(values));
        double[] real = new double[columns.Length];
        double[]? imaginary = values.IsComplex ? new double[columns.Length] : null;
        Vectors.Copy<double, double>(1, values.Numbers, values.Parts, real, 1, real.Length);
        if (imaginary is { Length: > 0 })
        {
            Vectors.Copy<double, double>(1, values.Numbers[1..], 2, imaginary, 1, real.Length);
        }

        return new(rowStarts, columns, real, imaginary);
    }

    private static GeneralMatrix From(CsrArrays arrays) => new(arrays, new(new(arrays.RowStarts, arrays.Columns)));

    private GeneralMatrix Transpose()
    {
        ReadOnlySpan<double> values = IsComplex
            ? MemoryMarshal.Cast<Complex, double>(
                Enumerable.Range(0, Pattern.Entries).Select(k => System.Numerics.Complex.Conjugate(Entry(k))).ToArray())
            : Values;
        return From(CsrArrays.Assemble(Size, Columns, arrays.Rows(), values, Parts, EntryLayout.Full));
    }
}
