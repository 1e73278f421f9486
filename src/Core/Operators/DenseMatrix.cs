using System.Numerics;
using System.Runtime.InteropServices;
using Ritz.Kernels;
using Ritz.Operators;

namespace Ritz;

/// <summary>
/// An immutable dense Hermitian matrix. It has no parameters: read its gradient from a sensitivity, by
/// entry or along a direction.
/// </summary>
public sealed class DenseMatrix : HermitianOperator
{
    private readonly double[] diagonal;
    private readonly DenseProduct<double>[] planes;
    private readonly StoredProducts products;
    private readonly SpectrumLimits limits;

    /// <summary>Copies a row-major real symmetric matrix.</summary>
    /// <exception cref="ArgumentException">The length is not size², or an entry is not finite.</exception>
    /// <exception cref="NotHermitianException">An entry and its mirror differ by more than rounding.</exception>
    public DenseMatrix(int size, ReadOnlySpan<double> entries)
        : this(size, entries, isComplex: false)
    {
    }

    /// <summary>Copies a row-major complex Hermitian matrix.</summary>
    /// <inheritdoc cref="DenseMatrix(int, ReadOnlySpan{double})" path="/exception"/>
    public DenseMatrix(int size, ReadOnlySpan<Complex> entries)
        : this(size, MemoryMarshal.Cast<Complex, double>(entries), isComplex: true)
    {
    }

    private DenseMatrix(int size, ReadOnlySpan<double> entries, bool isComplex)
        : base(size, isComplex)
    {
        Require.Length(entries.Length / Parts, (long)size * size, nameof(entries));
        Validate(entries);
        planes = new DenseProduct<double>[Parts];
        for (int part = 0; part < Parts; part++)
        {
            planes[part] = new(size);
            for (int row = 0; row < size; row++)
            {
                Vectors.Copy(1, entries[((row * size * Parts) + part)..], Parts, planes[part].Rows[row], 1, size);
            }
        }

        diagonal = new double[size];
        Vectors.Copy<double, double>(1, entries, (size + 1) * Parts, diagonal, 1, size);
        limits = FindLimits(entries);
        double largest = Vectors.MaxMagnitude(entries);
        products = new(Join(planes), () =>
        {
            StoredProducts.RequireSingleRange(largest);
            return Join(Array.ConvertAll(planes, Narrow));
        });
    }

    internal override bool IsKnownHermitian => true;

    /// <inheritdoc/>
    public override bool TryGetDiagonal(Span<double> diagonal)
    {
        Require.Length(diagonal.Length, Size, nameof(diagonal));
        this.diagonal.CopyTo(diagonal);
        return true;
    }

    /// <inheritdoc/>
    public override bool TryGetRow(int row, Span<double> entries)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)row, (uint)Size, nameof(row));
        Require.Length(entries.Length, (long)Size * Parts, nameof(entries));
        for (int part = 0; part < Parts; part++)
        {
            Vectors.Copy<double, double>(1, planes[part].Rows[row], 1, entries[part..], Parts, Size);
        }

        GC.KeepAlive(this);
        return true;
    }

    internal override RowProduct<T> RowProduct<T>() => products.In<T>();

    /// <inheritdoc/>
    protected override SpectrumLimits GetSpectrumLimits() => limits;

    /// <inheritdoc/>
    protected override void MultiplyBlock(ReadOnlySpan<double> x, Span<double> y, int columns, int threads) =>
        products.Multiply(x, y, threads);

    private static RowProduct<T> Join<T>(DenseProduct<T>[] planes)
        where T : unmanaged, IFloatingPointIeee754<T> =>
            planes.Length == 1 ? planes[0] : new ComplexProduct<T>(planes[0], planes[1]);

    private static DenseProduct<float> Narrow(DenseProduct<double> plane)
    {
        var narrow = new DenseProduct<float>(plane.Size);
        for (int row = 0; row < plane.Size; row++)
        {
            Vectors.Copy<double, float>(1, plane.Rows[row], 1, narrow.Rows[row], 1, plane.Size);
        }

        return narrow;
    }

    /// <summary>The better of Gershgorin's discs, and of the Frobenius norm about the mean eigenvalue.</summary>
    private SpectrumLimits FindLimits(ReadOnlySpan<double> entries)
    {
        (double lowest, double highest) = (double.PositiveInfinity, double.NegativeInfinity);
        double mean = diagonal.Average(), spread = 0;
        for (int row = 0; row < Size; row++)
        {
            ReadOnlySpan<double> line = entries.Slice(row * Size * Parts, Size * Parts);
            double radius = 0;
            for (int column = 0; column < Size; column++)
            {
                radius += column == row ? 0 : At(entries, row, column).Magnitude;
            }

            (lowest, highest) = (Math.Min(lowest, diagonal[row] - radius), Math.Max(highest, diagonal[row] + radius));
            double before = Vectors.Norm(line[..(row * Parts)], threads: 1);
            double after = Vectors.Norm(line[((row + 1) * Parts)..], threads: 1);
            spread = double.Hypot(double.Hypot(spread, diagonal[row] - mean), double.Hypot(before, after));
        }

        return new SpectrumLimits(lowest, highest).Within(new(mean - spread, mean + spread));
    }

    private void Validate(ReadOnlySpan<double> entries)
    {
        int length = Size * Parts;
        if (Require.IndexOfNonFinite(entries) is >= 0 and int bad)
        {
            throw HermitianCheck.NotFinite(bad / length, bad % length / Parts);
        }

        var scales = new double[Size];
        for (int row = 0; row < Size; row++)
        {
            scales[row] = HermitianCheck.RowScale(entries.Slice(row * length, length), []);
            for (int column = 0; column <= row; column++)
            {
                Complex entry = At(entries, row, column), mirror = At(entries, column, row);
                if (entry != Complex.Conjugate(mirror))
                {
                    HermitianCheck.RequirePair(row, column, entry, mirror, scales[row] * scales[column]);
                }
            }
        }
    }

    private Complex At(ReadOnlySpan<double> entries, int row, int column) =>
        IsComplex
            ? MemoryMarshal.Cast<double, Complex>(entries)[(row * Size) + column]
            : entries[(row * Size) + column];
}
