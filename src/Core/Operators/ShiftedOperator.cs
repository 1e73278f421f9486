using Ritz.Kernels;

namespace Ritz.Operators;

/// <summary>A + shift·I.</summary>
internal sealed class ShiftedOperator(HermitianOperator inner, double shift)
    : HermitianOperator(inner.Size, inner.IsComplex, inner.ParameterCount)
{
    internal override bool IsKnownHermitian => inner.IsKnownHermitian;

    internal override (HermitianOperator Inner, double Shift) Unshifted =>
        (inner.Unshifted.Inner, inner.Unshifted.Shift + shift);

    public override bool TryGetDiagonal(Span<double> diagonal)
    {
        if (!inner.TryGetDiagonal(diagonal))
        {
            return false;
        }

        foreach (ref double entry in diagonal)
        {
            entry += shift;
        }

        return true;
    }

    public override bool TryGetRow(int row, Span<double> entries)
    {
        bool isKnown = inner.TryGetRow(row, entries);
        entries[row * Parts] += shift;
        return isKnown;
    }

    internal override (SparseMatrix Matrix, double Shift)? Assembled() =>
        inner.Assembled() is (SparseMatrix matrix, double own) ? (matrix, own + shift) : null;

    protected override SpectrumLimits GetSpectrumLimits() => inner.Limits.Shifted(shift);

    protected override void MultiplyBlock(ReadOnlySpan<double> x, Span<double> y, int columns, int threads)
    {
        inner.Apply(x, y, threads);
        Vectors.Axpy(shift, x, y, threads);
    }

    protected override void ContractBlock(
        ReadOnlySpan<double> left, ReadOnlySpan<double> right, int columns, Span<double> gradient, int threads) =>
        inner.Contract(left, right, gradient, threads);

    protected override void ContractGroups(
        ReadOnlySpan<double> left,
        ReadOnlySpan<double> right,
        int columns,
        int groups,
        Span<double> gradients,
        int threads) =>
        inner.Contract(left, right, gradients, threads);
}
