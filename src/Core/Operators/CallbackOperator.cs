using System.Numerics;
using Ritz.Operators;

namespace Ritz;

/// <summary>Sets y = A·x. The same input must give the same bits each time.</summary>
public delegate void Product<T>(ReadOnlySpan<T> x, Span<T> y);

/// <summary>The vector-Jacobian product: adds Re left*·(∂A/∂θ_p)·right to gradient[p], for each parameter p.</summary>
public delegate void Contraction<T>(ReadOnlySpan<T> left, ReadOnlySpan<T> right, Span<double> gradient);

/// <summary>
/// Sets y = A·x for several vectors. Both blocks are row-major: row i holds entry i of each of the
/// <paramref name="columns"/> vectors. The same input must give the same bits each time.
/// </summary>
public delegate void BlockProduct<T>(ReadOnlySpan<T> x, Span<T> y, int columns);

/// <summary>A <see cref="Contraction{T}"/> summed over the columns of two row-major blocks.</summary>
public delegate void BlockContraction<T>(
    ReadOnlySpan<T> left, ReadOnlySpan<T> right, int columns, Span<double> gradient);

/// <summary>An operator made of callbacks, which run on the caller's thread.</summary>
public sealed class CallbackOperator : HermitianOperator
{
    private readonly BlockProduct<double> multiply;
    private readonly BlockContraction<double>? contract;
    private double[]? diagonal;

    private CallbackOperator(
        int size, bool isComplex, BlockProduct<double> multiply, int parameterCount, BlockContraction<double>? contract)
        : base(size, isComplex, parameterCount)
    {
        if (parameterCount > 0 != contract is not null)
        {
            throw new ArgumentException("Give both a parameter count and a contraction, or neither.", nameof(contract));
        }

        (this.multiply, this.contract) = (multiply, contract);
    }

    /// <summary>A real symmetric operator, with gradients if it has parameters and a contraction.</summary>
    public static CallbackOperator Real(
        int size, Product<double> multiply, int parameterCount = 0, Contraction<double>? contract = null) =>
        new(size, false, CallbackLayout.ByColumn(multiply), parameterCount, CallbackLayout.ByColumn(contract));

    /// <summary>A complex Hermitian operator, with gradients if it has parameters and a contraction.</summary>
    public static CallbackOperator Complex(
        int size, Product<Complex> multiply, int parameterCount = 0, Contraction<Complex>? contract = null) =>
        new(size, true, CallbackLayout.ByColumn(multiply), parameterCount, CallbackLayout.ByColumn(contract));

    /// <summary>An operator whose callbacks get many vectors at once, such as a batch of probes.</summary>
    /// <typeparam name="T">double or Complex.</typeparam>
    public static CallbackOperator FromBlocks<T>(
        int size, BlockProduct<T> multiply, int parameterCount = 0, BlockContraction<T>? contract = null)
    {
        ArgumentNullException.ThrowIfNull(multiply);
        return (multiply, contract) switch
        {
            (BlockProduct<double> real, _) =>
                new(size, false, real, parameterCount, contract as BlockContraction<double>),
            (BlockProduct<Complex> complex, _) => new(
                size,
                true,
                CallbackLayout.Interleaved(complex),
                parameterCount,
                CallbackLayout.Interleaved(contract as BlockContraction<Complex>)),
            _ => throw new ArgumentException("A block must hold double or Complex numbers.", nameof(multiply)),
        };
    }

    /// <summary>The same operator, which also knows its diagonal. A log determinant is scaled by it.</summary>
    /// <exception cref="ArgumentException">The length is wrong, or an entry is not finite.</exception>
    public CallbackOperator WithDiagonal(ReadOnlySpan<double> diagonal)
    {
        ((InputVector)diagonal).Validate(Size, nameof(diagonal));
        return new(Size, IsComplex, multiply, ParameterCount, contract) { diagonal = diagonal.ToArray() };
    }

    /// <inheritdoc/>
    public override bool TryGetDiagonal(Span<double> diagonal)
    {
        this.diagonal?.CopyTo(diagonal);
        return this.diagonal is not null;
    }

    /// <inheritdoc/>
    protected override void MultiplyBlock(ReadOnlySpan<double> x, Span<double> y, int columns, int threads)
    {
        // A callback that adds to its output, or skips its empty rows, must find zeros there.
        y.Clear();
        multiply(x, y, columns);
    }

    /// <inheritdoc/>
    protected override void ContractBlock(
        ReadOnlySpan<double> left, ReadOnlySpan<double> right, int columns, Span<double> gradient, int threads) =>
        contract!(left, right, columns, gradient);
}
