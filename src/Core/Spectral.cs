using Ritz.Forms;
using Ritz.Solvers;
using Ritz.Traces;

namespace Ritz;

/// <summary>
/// Functions of a Hermitian operator. Every method is thread-safe, returns its error estimate and status, and gives the
/// same bits at any thread count.
/// </summary>
/// <remarks>
/// Bad input throws an <see cref="ArgumentException"/>; a spectrum outside f's domain, a <see cref="DomainException"/>;
/// an operator that returns a NaN, a <see cref="NotFiniteNumberException"/>; and a run that cannot fit the memory
/// budget, an <see cref="InsufficientMemoryException"/>. Missing the tolerance throws nothing: check the result's
/// status.
/// </remarks>
public static partial class Spectral
{
    /// <summary>The quadratic form u*·f(A)·u.</summary>
    public static FormResult Form(HermitianOperator a, Function f, InputVector u, FormOptions? options = null) =>
        Single(a, f, new(u), options, null);

    /// <summary>The bilinear form u*·f(A)·v.</summary>
    public static FormResult Form(
        HermitianOperator a, Function f, InputVector u, InputVector v, FormOptions? options = null) =>
        Single(a, f, new(u, v), options, null);

    /// <summary>The quadratic form u*·f(A)·u and its gradient.</summary>
    public static FormResult FormWithGradient(
        HermitianOperator a, Function f, InputVector u, FormOptions? options = null) =>
        Single(a, f, new(u), options, new());

    /// <summary>The bilinear form u*·f(A)·v and its gradient.</summary>
    public static FormResult FormWithGradient(
        HermitianOperator a, Function f, InputVector u, InputVector v, FormOptions? options = null) =>
        Single(a, f, new(u, v), options, new());

    /// <summary>
    /// u*·f(A)·u for several functions, shifts or times from one run, each with its gradient if that is asked for.
    /// </summary>
    public static FormResult[] Forms(
        HermitianOperator a,
        ReadOnlySpan<Function> functions,
        InputVector u,
        bool gradients = false,
        FormOptions? options = null) =>
        Several(a, functions, new(u), gradients, options);

    /// <summary>
    /// u*·f(A)·v for several functions, shifts or times from one run, each with its gradient if that is asked for.
    /// </summary>
    public static FormResult[] Forms(
        HermitianOperator a,
        ReadOnlySpan<Function> functions,
        InputVector u,
        InputVector v,
        bool gradients = false,
        FormOptions? options = null) =>
        Several(a, functions, new(u, v), gradients, options);

    /// <summary>Writes f(A)·v to <paramref name="destination"/>, which may be v itself.</summary>
    /// <exception cref="OverflowException">The result does not fit a double.</exception>
    public static ApplyResult Apply(
        HermitianOperator a, Function f, InputVector v, OutputVector destination, LanczosOptions? options = null) =>
        Apply(a, [f], v, destination, options);

    /// <summary>Writes f(A)·v for several functions, shifts or times from one run, one vector after another.</summary>
    /// <exception cref="OverflowException">A result does not fit a double.</exception>
    public static ApplyResult Apply(
        HermitianOperator a,
        ReadOnlySpan<Function> functions,
        InputVector v,
        OutputVector destination,
        LanczosOptions? options = null)
    {
        using var workspace = new Workspace();
        return workspace.ApplyAll(a, functions, v, destination, options);
    }

    /// <summary>
    /// Writes f(A)·V for a row-major block V, and returns how each column turned out. The columns share any
    /// factorisation. The destination may be the block itself.
    /// </summary>
    /// <exception cref="OverflowException">A result does not fit a double.</exception>
    public static ApplyResult[] ApplyToBlock(
        HermitianOperator a, Function f, InputVector block, OutputVector destination, LanczosOptions? options = null)
    {
        using var workspace = new Workspace();
        return workspace.Blocks().Apply(a, f, block, destination, options ?? FormOptions.Default);
    }

    /// <summary>
    /// Writes A⁻¹·B for a positive definite A and a row-major block B, by conjugate gradients with your preconditioner.
    /// The tolerance and the error of each column are in the norm of A, which is √(x*·A·x).
    /// </summary>
    /// <exception cref="OverflowException">A result does not fit a double.</exception>
    public static ApplyResult[] Solve(
        HermitianOperator a,
        Preconditioner preconditioner,
        InputVector block,
        OutputVector destination,
        LanczosOptions? options = null)
    {
        using var workspace = new Workspace();
        return workspace.Blocks().Solve(a, preconditioner, block, destination, options ?? FormOptions.Default);
    }

    /// <summary>Finds tr f(A), and its derivatives along <see cref="TraceOptions.Directions"/>.</summary>
    public static TraceResult Trace(HermitianOperator a, Function f, TraceOptions? options = null) =>
        TraceSolver.Trace(a, f, gradient: false, options);

    /// <summary>Finds tr f(A) and its gradient with respect to the operator's parameters.</summary>
    public static TraceResult TraceWithGradient(HermitianOperator a, Function f, TraceOptions? options = null) =>
        TraceSolver.Trace(a, f, gradient: true, options);

    /// <summary>
    /// Finds log det A for a positive definite A, and its derivatives along <see cref="TraceOptions.Directions"/>.
    /// </summary>
    public static TraceResult LogDet(HermitianOperator a, TraceOptions? options = null) =>
        TraceSolver.LogDet(a, gradient: false, options);

    /// <summary>Finds log det A and its gradient with respect to the operator's parameters.</summary>
    public static TraceResult LogDetWithGradient(HermitianOperator a, TraceOptions? options = null) =>
        TraceSolver.LogDet(a, gradient: true, options);

    /// <summary>Finds the diagonal of f(A).</summary>
    /// <exception cref="OverflowException">The result does not fit a double.</exception>
    public static DiagonalResult Diagonal(HermitianOperator a, Function f, TraceOptions? options = null) =>
        TraceSolver.Diagonal(a, f, options);

    /// <summary>
    /// Estimates the density of eigenvalues at equally spaced points. The depth sets the resolution; it defaults to 100
    /// steps, with 32 probes.
    /// </summary>
    public static DensityResult Density(HermitianOperator a, int points = 400, TraceOptions? options = null) =>
        DensityEstimator.Run(a, points, options ?? new());

    private static FormResult Single(
        HermitianOperator a, Function f, FormVectors vectors, FormOptions? options, Sensitivity? sensitivity)
    {
        using var workspace = new Workspace();
        return workspace.Single(a, f, vectors, options, sensitivity);
    }

    private static FormResult[] Several(
        HermitianOperator a,
        ReadOnlySpan<Function> functions,
        FormVectors vectors,
        bool gradients,
        FormOptions? options)
    {
        using var workspace = new Workspace();
        var results = new FormResult[functions.Length];
        workspace.Forms(
            a,
            functions,
            vectors,
            options,
            [.. Enumerable.Range(0, gradients ? results.Length : 0).Select(_ => new Sensitivity())],
            results);
        return results;
    }
}
