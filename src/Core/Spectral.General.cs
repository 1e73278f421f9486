using System.Runtime.CompilerServices;
using Ritz.Forms;
using Ritz.General;

namespace Ritz;

// The overloads for general operators rank lower, so that a call with a null operator is not ambiguous.
#pragma warning disable RS0026 // Their first parameter, which is never optional, tells the overloads apart.
public static partial class Spectral
{
    /// <summary>The form u*·f(A)·v for a matrix that need not be Hermitian, by Arnoldi.</summary>
    /// <exception cref="DomainException">
    /// An eigenvalue lies on the cut of a logarithm or a root, or at the pole of an inverse.
    /// </exception>
    [OverloadResolutionPriority(-1)]
    public static FormResult Form(
        GeneralOperator a, Function f, InputVector u, InputVector v, FormOptions? options = null) =>
        GeneralForms.Form(a, f, u, v, options);

    /// <summary>The form u*·f(A)·v and its gradient, from one run of A* from u and one of A from v.</summary>
    /// <inheritdoc cref="Form(GeneralOperator, Function, InputVector, InputVector, FormOptions)" path="/exception"/>
    [OverloadResolutionPriority(-1)]
    public static FormResult FormWithGradient(
        GeneralOperator a, Function f, InputVector u, InputVector v, FormOptions? options = null) =>
        GeneralForms.FormWithGradient(a, f, u, v, options);

    /// <summary>Writes f(A)·v to <paramref name="destination"/>, which may be v itself.</summary>
    /// <exception cref="OverflowException">The result does not fit a double.</exception>
    [OverloadResolutionPriority(-1)]
    public static ApplyResult Apply(
        GeneralOperator a, Function f, InputVector v, OutputVector destination, LanczosOptions? options = null) =>
        GeneralForms.Apply(a, f, v, destination, options);

    /// <summary>Writes f(A)·V for a row-major block V, and returns how each column turned out.</summary>
    /// <exception cref="OverflowException">A result does not fit a double.</exception>
    [OverloadResolutionPriority(-1)]
    public static ApplyResult[] ApplyToBlock(
        GeneralOperator a, Function f, InputVector block, OutputVector destination, LanczosOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(a);
        return BlockSolver.ByColumns(a.Size, block, destination, (v, y) => GeneralForms.Apply(a, f, v, y, options));
    }

    /// <summary>
    /// log |det A|, as half the log determinant of A*·A, and its derivatives along <paramref name="directions"/>. The
    /// options apply to A*·A, whose condition number is the square of A's; the error allows for that.
    /// </summary>
    /// <exception cref="DomainException">A*·A is singular to rounding.</exception>
    public static TraceResult LogAbsDet(
        GeneralOperator a, TraceOptions? options = null, IReadOnlyList<GeneralOperator>? directions = null) =>
        AbsoluteDeterminant.Solve(a, gradient: false, options, directions);

    /// <summary>As <see cref="LogAbsDet"/>, with the gradient with respect to the operator's parameters.</summary>
    /// <inheritdoc cref="LogAbsDet" path="/exception"/>
    public static TraceResult LogAbsDetWithGradient(
        GeneralOperator a, TraceOptions? options = null, IReadOnlyList<GeneralOperator>? directions = null) =>
        AbsoluteDeterminant.Solve(a, gradient: true, options, directions);

    /// <summary>
    /// The reverse derivative of y = f(A)·v for a cotangent w, which is the gradient of w*·y. The result's sensitivity
    /// holds it with respect to A, and the second of <see cref="Sensitivity.Vectors"/> with respect to v.
    /// </summary>
    public static FormResult VectorJacobianProduct(
        HermitianOperator a, Function f, InputVector v, InputVector w, FormOptions? options = null) =>
        FormWithGradient(a, f, w, v, (options ?? FormOptions.Default) with { VectorGradients = true });

    /// <inheritdoc cref="VectorJacobianProduct(HermitianOperator, Function, InputVector, InputVector, FormOptions)"/>
    public static FormResult VectorJacobianProduct(
        GeneralOperator a, Function f, InputVector v, InputVector w, FormOptions? options = null) =>
        FormWithGradient(a, f, w, v, (options ?? FormOptions.Default) with { VectorGradients = true });

    /// <summary>Writes the forward derivative of f(A)·v: d/dt of f(A + t·direction)·v at t = 0.</summary>
    /// <exception cref="OverflowException">The result does not fit a double.</exception>
    public static ApplyResult JacobianVectorProduct(
        HermitianOperator a,
        Function f,
        InputVector v,
        HermitianOperator direction,
        OutputVector destination,
        LanczosOptions? options = null) => ForwardDerivative.Run(a, f, v, direction, destination, options);

    /// <summary>Writes the forward derivative of f(A)·v for a general matrix, along any direction.</summary>
    /// <exception cref="OverflowException">The result does not fit a double.</exception>
    public static ApplyResult JacobianVectorProduct(
        GeneralOperator a,
        Function f,
        InputVector v,
        GeneralOperator direction,
        OutputVector destination,
        LanczosOptions? options = null) => ForwardDerivative.Run(a, f, v, direction, destination, options);
}
