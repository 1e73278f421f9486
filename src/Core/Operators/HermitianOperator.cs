using System.Numerics;
using System.Runtime.InteropServices;
using Ritz.Kernels;
using Ritz.Operators;

namespace Ritz;

/// <summary>
/// A Hermitian matrix A(θ), known by its products. Derive from it to bring your own, or use
/// <see cref="CallbackOperator"/>.
/// </summary>
/// <remarks>
/// A <i>block</i> is a row-major array of several vectors: row i holds entry i of each. For a complex operator, a row
/// holds the real parts and then the imaginary parts, so a block of one column is laid out like an array of
/// <see cref="Complex"/>. A real operator meets a complex vector as two real columns. A thread count of 0 means every
/// performance core.
/// </remarks>
public abstract class HermitianOperator : ILinearOperator
{
    /// <summary>
    /// Creates an operator of <paramref name="size"/> rows that depends on <paramref name="parameterCount"/> real
    /// parameters.
    /// </summary>
    protected HermitianOperator(int size, bool isComplex = false, int parameterCount = 0)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(size);
        ArgumentOutOfRangeException.ThrowIfNegative(parameterCount);
        (Size, IsComplex, ParameterCount) = (size, isComplex, parameterCount);
    }

    /// <summary>The number of rows.</summary>
    public int Size { get; }

    /// <summary>Whether the entries are complex.</summary>
    public bool IsComplex { get; }

    /// <summary>The length of a gradient with respect to θ.</summary>
    public int ParameterCount { get; }

    /// <summary>Real numbers to an entry.</summary>
    internal int Parts => IsComplex ? 2 : 1;

    /// <summary>Whether the type guarantees symmetry, so that a run need not test it.</summary>
    internal virtual bool IsKnownHermitian => false;

    /// <summary>
    /// A shift leaves the Krylov space alone, so a run works on the operator inside and adds the shift to T.
    /// </summary>
    internal virtual (HermitianOperator Inner, double Shift) Unshifted => (this, 0);

    /// <summary>The limits of the spectrum that the operator knows.</summary>
    internal SpectrumLimits Limits => GetSpectrumLimits() is { IsValid: true } limits ? limits : SpectrumLimits.Unknown;

    /// <summary>
    /// The roundings of ‖A‖ by which a product may be off. Unless more is known, it is taken to have a few stages.
    /// </summary>
    internal virtual double ProductRoundings => 2;

    /// <summary>Sets y = A·x, for blocks of <paramref name="columns"/> vectors.</summary>
    /// <exception cref="ArgumentException">A length is wrong, or the spans overlap.</exception>
    public void Multiply(ReadOnlySpan<double> x, Span<double> y, int columns = 1, int threads = 0)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(columns);
        Require.Length(x.Length, (long)Size * Parts * columns, nameof(x));
        Require.Length(y.Length, x.Length, nameof(y));
        if (x.Overlaps(y))
        {
            throw new ArgumentException("The input and the output overlap.", nameof(y));
        }

        MultiplyBlock(x, y, columns, threads);
    }

    /// <summary>Sets y = A·x for one complex vector.</summary>
    /// <exception cref="ArgumentException">A length is wrong, or the spans overlap.</exception>
    public void Multiply(ReadOnlySpan<Complex> x, Span<Complex> y, int threads = 0) =>
        Multiply(MemoryMarshal.Cast<Complex, double>(x), MemoryMarshal.Cast<Complex, double>(y), 2 / Parts, threads);

    /// <summary>Returns A + shift·I, with the same parameters.</summary>
    public HermitianOperator Shifted(double shift) => new ShiftedOperator(this, Require.Finite(shift));

    /// <summary>Writes the diagonal, if the operator knows it. A log determinant uses it for Jacobi scaling.</summary>
    public virtual bool TryGetDiagonal(Span<double> diagonal) => false;

    /// <summary>
    /// Writes one whole row, with the parts of a complex entry side by side, if the operator can do so far sooner than
    /// by a product. A dense factorisation uses it.
    /// </summary>
    public virtual bool TryGetRow(int row, Span<double> entries) => false;

    /// <summary>The operator as one sparse matrix plus a shift, if all of its entries are known.</summary>
    internal virtual (SparseMatrix Matrix, double Shift)? Assembled() => null;

    void ILinearOperator.Apply(ReadOnlySpan<double> x, Span<double> y, int threads) => Apply(x, y, threads);

    void ILinearOperator.Contract(
        ReadOnlySpan<double> left, ReadOnlySpan<double> right, Span<double> gradients, int threads) =>
        Contract(left, right, gradients, threads);

    /// <summary>
    /// The product in chunks of rows, where the operator has one, so that the recurrence can fuse with it.
    /// </summary>
    internal virtual RowProduct<T>? RowProduct<T>()
        where T : unmanaged, IFloatingPointIeee754<T> => null;

    /// <summary>
    /// <see cref="Multiply(ReadOnlySpan{double}, Span{double}, int, int)"/> for a block that may be complex where A is
    /// not.
    /// </summary>
    internal void Apply(ReadOnlySpan<double> x, Span<double> y, int threads) =>
        MultiplyBlock(x, y, x.Length / (Size * Parts), threads);

    /// <inheritdoc cref="TryContractEntries"/>
    internal bool TryContract(Action<int, int, Span<double>> read, Span<double> gradient, int threads) =>
        TryContractEntries(read, gradient, threads);

    /// <summary><see cref="ContractGroups"/> for blocks that may be complex where A is not.</summary>
    internal void Contract(ReadOnlySpan<double> left, ReadOnlySpan<double> right, Span<double> gradients, int threads)
    {
        int columns = left.Length / (Size * Parts);
        if (gradients.Length == ParameterCount)
        {
            ContractBlock(left, right, columns, gradients, threads);
        }
        else
        {
            ContractGroups(left, right, columns, gradients.Length / ParameterCount, gradients, threads);
        }
    }

    /// <summary>
    /// Limits that are certain to hold every eigenvalue. They let a run stop sooner, and an exponential's error is only
    /// a bound with them. Either may be infinite, as both are by default.
    /// </summary>
    protected virtual SpectrumLimits GetSpectrumLimits() => SpectrumLimits.Unknown;

    /// <summary>Sets y = A·x. The lengths are checked, and the same input must give the same bits each time.</summary>
    protected abstract void MultiplyBlock(ReadOnlySpan<double> x, Span<double> y, int columns, int threads);

    /// <summary>Adds Re Σ_j left_j*·(∂A/∂θ_p)·right_j to gradient[p], for each parameter p.</summary>
    protected virtual void ContractBlock(
        ReadOnlySpan<double> left, ReadOnlySpan<double> right, int columns, Span<double> gradient, int threads) =>
        throw new NotSupportedException(
            $"{GetType().Name} has parameters but does not override {nameof(ContractBlock)}.");

    /// <summary>
    /// Adds Σ W_ij·∂A_ij to the gradient for a real symmetric W, if the operator can do so in one pass. Any thread may
    /// have <paramref name="read"/> write a part of a row of W: it takes the row, the first column and the room. The
    /// gradient of a dense factor's log determinant uses it.
    /// </summary>
    protected virtual bool TryContractEntries(
        Action<int, int, Span<double>> read, Span<double> gradient, int threads) =>
        false;

    /// <summary>
    /// <see cref="ContractBlock"/> for each of <paramref name="groups"/> equal runs of adjacent columns, adding to one
    /// row of <paramref name="gradients"/> each. A trace has a group for each probe. Override it when the groups can
    /// share work.
    /// </summary>
    protected virtual void ContractGroups(
        ReadOnlySpan<double> left,
        ReadOnlySpan<double> right,
        int columns,
        int groups,
        Span<double> gradients,
        int threads)
    {
        int width = columns / groups, rows = Size * Parts;
        using Temporary l = new(rows * width), r = new(rows * width);
        for (int group = 0; group < groups; group++)
        {
            Blocks.CopyColumns(left[(group * width)..], columns, l.Span, width, rows, width);
            Blocks.CopyColumns(right[(group * width)..], columns, r.Span, width, rows, width);
            ContractBlock(l.Span, r.Span, width, gradients.Slice(group * ParameterCount, ParameterCount), threads);
        }
    }
}
