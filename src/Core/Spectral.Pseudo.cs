using Ritz.Solvers;

namespace Ritz;

public static partial class Spectral
{
    /// <summary>
    /// The log of the product of a semidefinite matrix's other eigenvalues than those of its null space, by a Cholesky
    /// factor. Its gradient is the pseudo-inverse, which gives the derivative along any change that keeps the rank.
    /// </summary>
    /// <inheritdoc cref="Cholesky.Of" path="/exception"/>
    public static TraceResult PseudoLogDet(
        HermitianOperator a, NullBasis nullSpace, bool gradient = false, TraceOptions? options = null) =>
        new(CholeskyTraces.Pseudo(new(Question.LogDet, a, Function.Log, gradient, options ?? new()), nullSpace));

    /// <summary>The diagonal of a semidefinite matrix's pseudo-inverse, by a Cholesky factor.</summary>
    /// <inheritdoc cref="Cholesky.Of" path="/exception"/>
    public static DiagonalResult PseudoInverseDiagonal(
        HermitianOperator a, NullBasis nullSpace, TraceOptions? options = null) =>
        new(CholeskyTraces.Pseudo(new(Question.Diagonal, a, Function.Inverse, false, options ?? new()), nullSpace));
}
