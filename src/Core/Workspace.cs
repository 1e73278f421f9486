using Ritz.Forms;
using Ritz.Krylov;
using Ritz.Limits;

namespace Ritz;

/// <summary>
/// Memory for inner loops: its methods are those of <see cref="Spectral"/>, but allocate nothing once a call of the
/// same shape has run. A solve with a new matrix may make a scaled copy of it. A <see cref="Sensitivity"/> from here is
/// overwritten by the next gradient. It serves one call at a time, and stays usable after an exception.
/// </summary>
public sealed class Workspace : IDisposable
{
    private readonly Engine engine = new();
    private readonly SpectrumFinder finder = new();
    private readonly RationalSolver rational = new();
    private readonly FormSolver forms;
    private ApplySolver? applies;
    private Sensitivity? lent;
    private int busy;
    private bool disposed;

    /// <summary>Creates an empty workspace, which grows to fit its calls.</summary>
    public Workspace() => forms = new(engine, finder, rational);

    /// <summary>
    /// The most memory that a form will take with these options, reckoning with a gradient of rank 20. With a tolerance
    /// it covers a run to <see cref="LanczosOptions.MaxSteps"/>. Nothing is allocated.
    /// </summary>
    /// <param name="size">The rows of the operator.</param>
    /// <param name="isComplex">Whether the operator or a vector is complex.</param>
    /// <param name="vectors">
    /// Start vectors run together: 1 for a quadratic form, 2 for a bilinear one, 16 for a trace.
    /// </param>
    /// <param name="gradient">Whether a gradient is asked for.</param>
    /// <param name="options">The options of the call.</param>
    public static long BytesNeeded(int size, bool isComplex, int vectors, bool gradient, FormOptions? options = null)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(size);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(vectors);
        (options ??= FormOptions.Default).Validate();
        return (long)FormSolver.Plan(size, isComplex, vectors, 1, gradient, options).PeakBytes;
    }

    /// <inheritdoc cref="Spectral.Form(HermitianOperator, Function, InputVector, FormOptions)"/>
    public FormResult Form(HermitianOperator a, Function f, InputVector u, FormOptions? options = null) =>
        Single(a, f, new(u), options, null);

    /// <inheritdoc cref="Spectral.Form(HermitianOperator, Function, InputVector, InputVector, FormOptions)"/>
    public FormResult Form(
        HermitianOperator a, Function f, InputVector u, InputVector v, FormOptions? options = null) =>
        Single(a, f, new(u, v), options, null);

    /// <inheritdoc cref="Spectral.FormWithGradient(HermitianOperator, Function, InputVector, FormOptions)"/>
    public FormResult FormWithGradient(HermitianOperator a, Function f, InputVector u, FormOptions? options = null) =>
        Single(a, f, new(u), options, lent ??= new() { IsLent = true });

    /// <summary>The bilinear form u*·f(A)·v and its gradient.</summary>
    public FormResult FormWithGradient(
        HermitianOperator a, Function f, InputVector u, InputVector v, FormOptions? options = null) =>
        Single(a, f, new(u, v), options, lent ??= new() { IsLent = true });

    /// <inheritdoc cref="Spectral.Apply(HermitianOperator, Function, InputVector, OutputVector, LanczosOptions)"/>
    public ApplyResult Apply(
        HermitianOperator a, Function f, InputVector v, OutputVector destination, LanczosOptions? options = null) =>
        ApplyAll(a, [f], v, destination, options);

    /// <summary>Frees the memory at once. Otherwise the garbage collector does.</summary>
    public void Dispose()
    {
        if (!disposed)
        {
            using Call call = new(this);
            disposed = true;
            engine.Release();
            rational.Release();
            applies?.Release();
            lent?.Release();
        }
    }

    internal ApplyResult ApplyAll(
        HermitianOperator a,
        ReadOnlySpan<Function> functions,
        InputVector v,
        OutputVector destination,
        LanczosOptions? options,
        Span<ApplyResult> each = default)
    {
        using Call call = new(this);
        applies ??= new(engine, finder, rational);
        return applies.Solve(a, functions, v, destination, options ?? FormOptions.Default, each);
    }

    /// <summary>What carries out the calls on blocks, for a workspace that serves a single call.</summary>
    internal BlockSolver Blocks() => new(applies ??= new(engine, finder, rational), rational);

    internal void Forms(
        HermitianOperator a,
        ReadOnlySpan<Function> functions,
        FormVectors vectors,
        FormOptions? options,
        ReadOnlySpan<Sensitivity> sensitivities,
        Span<FormResult> results)
    {
        using Call call = new(this);
        try
        {
            forms.Solve(a, functions, vectors, options ?? FormOptions.Default, sensitivities, results);
        }
        catch
        {
            // Half-written factors must not be read as the last call's gradient.
            foreach (Sensitivity sensitivity in sensitivities)
            {
                sensitivity.Release();
            }

            throw;
        }
    }

    internal FormResult Single(
        HermitianOperator a, Function f, FormVectors vectors, FormOptions? options, Sensitivity? sensitivity)
    {
        FormResult result = default;
        Forms(a, [f], vectors, options, sensitivity is null ? [] : [sensitivity], new(ref result));
        return result;
    }

    /// <summary>Marks the workspace as busy, and keeps its memory from the finalizer until the call ends.</summary>
    private readonly ref struct Call
    {
        private readonly Workspace workspace;

        public Call(Workspace workspace)
        {
            ObjectDisposedException.ThrowIf(workspace.disposed, workspace);
            if (Interlocked.Exchange(ref workspace.busy, 1) != 0)
            {
                throw new InvalidOperationException("The workspace is in use by another call.");
            }

            this.workspace = workspace;
        }

        public void Dispose() => Volatile.Write(ref workspace.busy, 0);
    }
}
