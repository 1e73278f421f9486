using System.Numerics;
using Ritz.Operators;

namespace Ritz;

/// <summary>
/// A square matrix A(θ) that need not be Hermitian: a <see cref="GeneralMatrix"/>, or your own callbacks. Its blocks
/// are laid out as for a <see cref="HermitianOperator"/>.
/// </summary>
public abstract class GeneralOperator : ILinearOperator
{
    private protected GeneralOperator(int size, bool isComplex, int parameterCount) =>
        (Size, IsComplex, ParameterCount) = (size, isComplex, parameterCount);

    /// <inheritdoc cref="HermitianOperator.Size"/>
    public int Size { get; }

    /// <inheritdoc cref="HermitianOperator.IsComplex"/>
    public bool IsComplex { get; }

    /// <inheritdoc cref="HermitianOperator.ParameterCount"/>
    public int ParameterCount { get; }

    internal int Parts => IsComplex ? 2 : 1;

    /// <summary>The conjugate transpose A*, which has no use for parameters.</summary>
    internal abstract GeneralOperator Adjoint { get; }

    /// <summary>A shift leaves the Krylov space alone, so a run works on the operator inside and shifts f.</summary>
    internal virtual (GeneralOperator Inner, double Shift) Unshifted => (this, 0);

    /// <summary>A real operator from callbacks, which get one vector at a time, on the caller's thread.</summary>
    /// <param name="size">The number of rows.</param>
    /// <param name="multiply">Sets y = A·x.</param>
    /// <param name="multiplyAdjoint">
    /// Sets y = A*·x, with the conjugate transpose. Gradients and determinants need it.
    /// </param>
    /// <param name="parameterCount">The number of real parameters.</param>
    /// <param name="contract">The derivative with respect to them, if there are any.</param>
    public static GeneralOperator Real(
        int size,
        Product<double> multiply,
        Product<double>? multiplyAdjoint = null,
        int parameterCount = 0,
        Contraction<double>? contract = null) => new GeneralCallbacks(
            CallbackOperator.Real(size, multiply, parameterCount, contract),
            multiplyAdjoint is null ? null : CallbackOperator.Real(size, multiplyAdjoint));

    /// <summary>A complex operator from callbacks, which get one vector at a time, on the caller's thread.</summary>
    /// <inheritdoc cref="Real" path="/param"/>
    public static GeneralOperator Complex(
        int size,
        Product<Complex> multiply,
        Product<Complex>? multiplyAdjoint = null,
        int parameterCount = 0,
        Contraction<Complex>? contract = null) => new GeneralCallbacks(
            CallbackOperator.Complex(size, multiply, parameterCount, contract),
            multiplyAdjoint is null ? null : CallbackOperator.Complex(size, multiplyAdjoint));

    /// <summary>An operator whose callbacks get many vectors at once.</summary>
    /// <typeparam name="T">double or Complex.</typeparam>
    /// <inheritdoc cref="Real" path="/param"/>
    public static GeneralOperator FromBlocks<T>(
        int size,
        BlockProduct<T> multiply,
        BlockProduct<T>? multiplyAdjoint = null,
        int parameterCount = 0,
        BlockContraction<T>? contract = null) => new GeneralCallbacks(
            CallbackOperator.FromBlocks(size, multiply, parameterCount, contract),
            multiplyAdjoint is null ? null : CallbackOperator.FromBlocks(size, multiplyAdjoint));

    /// <inheritdoc cref="HermitianOperator.Multiply(ReadOnlySpan{double}, Span{double}, int, int)"/>
    public void Multiply(ReadOnlySpan<double> x, Span<double> y, int columns = 1, int threads = 0)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(columns);
        Require.Length(x.Length, (long)Size * Parts * columns, nameof(x));
        Require.Length(y.Length, x.Length, nameof(y));
        if (x.Overlaps(y))
        {
            throw new ArgumentException("The input and the output overlap.", nameof(y));
        }

        Apply(x, y, threads);
    }

    /// <summary>
    /// Sets y = A*·x, with the conjugate transpose, for blocks of <paramref name="columns"/> vectors.
    /// </summary>
    /// <exception cref="ArgumentException">
    /// A length is wrong, the spans overlap, or the callback was not given.
    /// </exception>
    public void MultiplyAdjoint(ReadOnlySpan<double> x, Span<double> y, int columns = 1, int threads = 0) =>
        Adjoint.Multiply(x, y, columns, threads);

    /// <inheritdoc cref="HermitianOperator.Shifted"/>
    public GeneralOperator Shifted(double shift) =>
        new ShiftedGeneralOperator(Unshifted.Inner, Require.Finite(Unshifted.Shift + shift, nameof(shift)));

    void ILinearOperator.Apply(ReadOnlySpan<double> x, Span<double> y, int threads) => Apply(x, y, threads);

    void ILinearOperator.Contract(
        ReadOnlySpan<double> left, ReadOnlySpan<double> right, Span<double> gradients, int threads) =>
        Contract(left, right, gradients, threads);

    /// <inheritdoc cref="ILinearOperator.Apply"/>
    internal abstract void Apply(ReadOnlySpan<double> x, Span<double> y, int threads);

    /// <inheritdoc cref="ILinearOperator.Contract"/>
    internal abstract void Contract(
        ReadOnlySpan<double> left, ReadOnlySpan<double> right, Span<double> gradient, int threads);
}
