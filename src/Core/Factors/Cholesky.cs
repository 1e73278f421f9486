using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ritz.Direct;
using Ritz.Factors;
using Ritz.Kernels;
using Ritz.Planning;

namespace Ritz;

/// <summary>
/// The Cholesky factor of a positive definite A, kept to answer many questions: the log determinant, solves, samples,
/// and entries of the inverse. With a null space, all of these are of the pseudo-determinant and the pseudo-inverse.
/// </summary>
/// <remarks>
/// Of the options, only the threads, the memory budget, the progress and the cancellation apply. A method that is given
/// none has the threads and the budget that the factor was made with.
/// </remarks>
public abstract class Cholesky : Factor
{
    private readonly Lock inverting = new();
    private InverseEntries? inverse;
    private LanczosOptions defaults = new();

    /// <summary>Counts the living factors that come from one another by <see cref="WithValues"/>.</summary>
    private StrongBox<int>? relatives;

    private protected Cholesky(HermitianOperator a)
        : base(a.Size, a.IsComplex) => Matrix = a;

    /// <summary>An estimate, on the high side, of what rounding has done to <see cref="Factor.LogDet"/>.</summary>
    public abstract double LogDetError { get; }

    /// <summary>
    /// The same for the inverse Z: entry (i, j) is off by at most this times √(Z_ii·Z_jj), and a solution by this share
    /// of its length in the norm of A. It is about the rounding unit times the condition number after scaling.
    /// </summary>
    public abstract double RelativeError { get; }

    /// <summary>The dimension of the null space that is left out.</summary>
    public int Nullity => Projector?.Dimension ?? 0;

    internal HermitianOperator Matrix { get; }

    /// <summary>Null for a dense factor.</summary>
    internal virtual SymbolicCholesky? Symbolic => null;

    internal virtual NullProjector? Projector => null;

    internal override int DefaultThreads => defaults.Threads;

    /// <summary>
    /// Factors a matrix. A sparse one, or a shift or a sum of such, gets a sparse factor, and any other a dense one.
    /// </summary>
    /// <param name="a">The matrix, which must not change while the factor is in use.</param>
    /// <param name="nullSpace">For a semidefinite matrix, any basis of its whole null space.</param>
    /// <param name="options">How the work is carried out.</param>
    /// <exception cref="DomainException">The matrix is indefinite, or is singular beyond the null space.</exception>
    /// <exception cref="ArgumentException">The basis is dependent, or does not lie in the null space.</exception>
    /// <exception cref="InsufficientMemoryException">The factor would not fit the memory budget.</exception>
    public static Cholesky Of(HermitianOperator a, NullBasis? nullSpace = null, LanczosOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(a);
        options = Checked(options ?? new());
        return Kept(a, nullSpace is { Count: > 0 } ? new(nullSpace, a) : null, options, new());
    }

    /// <summary>
    /// The factor of the matrix with other values, which keeps the analysis, any shift and any null space. This factor
    /// does not change.
    /// </summary>
    /// <param name="values">One for each stored entry of a sparse matrix, or all of a dense one row by row.</param>
    /// <param name="options">How the work is carried out.</param>
    /// <inheritdoc cref="Of" path="/exception"/>
    public Cholesky WithValues(InputVector values, LanczosOptions? options = null)
    {
        using Use use = new(this);
        (HermitianOperator inner, double shift) = Matrix.Unshifted;
        ReadOnlySpan<Complex> complex = MemoryMarshal.Cast<double, Complex>(values.Numbers);
        HermitianOperator a = (inner, values.IsComplex) switch
        {
            (SparseMatrix matrix, false) => matrix.WithValues(values.Numbers),
            (SparseMatrix matrix, true) => matrix.WithValues(complex),
            (DenseMatrix, false) => new DenseMatrix(Size, values.Numbers),
            (DenseMatrix, true) => new DenseMatrix(Size, complex),
            _ => throw new NotSupportedException("Only a sparse or a dense matrix has values to replace."),
        };
        return Kept(shift == 0 ? a : a.Shifted(shift), Projector, Checked(options ?? defaults), relatives!);
    }

    /// <summary>
    /// Writes the inverse at each stored entry of a sparse matrix, or all of a dense one row by row. That is also the
    /// gradient of the log determinant. The first call takes about twice as long as the factorisation did.
    /// </summary>
    public void Inverse(OutputVector destination, LanczosOptions? options = null)
    {
        using Use use = new(this);
        KeptInverse(Checked(options ?? defaults)).CopyTo(destination);
    }

    /// <summary>The gradient of the log determinant by the matrix's parameters. It needs the inverse.</summary>
    public double[] LogDetGradient(LanczosOptions? options = null)
    {
        using Use use = new(this);
        options = Checked(options ?? defaults);
        return Matrix.ParameterCount > 0 ? KeptInverse(options).Gradient(Matrix, DirectRun.For(options)).Entries : [];
    }

    /// <summary>Writes the inverse at any entries. Those beyond the matrix's pattern take longer.</summary>
    public void InverseAt(
        ReadOnlySpan<int> rows, ReadOnlySpan<int> columns, OutputVector destination, LanczosOptions? options = null)
    {
        using Use use = new(this);
        new InverseReader(this, Checked(options ?? defaults)).Read(rows, columns, destination);
    }

    /// <summary>The diagonal of the inverse.</summary>
    public double[] Variances(LanczosOptions? options = null)
    {
        using Use use = new(this);
        return [.. KeptInverse(Checked(options ?? defaults)).Diagonal];
    }

    /// <summary>The diagonal of B·A⁻¹·B*, for a B in CSR form with any number of rows and A's columns.</summary>
    public double[] VariancesOf(
        ReadOnlySpan<int> rowStarts, ReadOnlySpan<int> columns, InputVector values, LanczosOptions? options = null)
    {
        using Use use = new(this);
        return new InverseReader(this, Checked(options ?? defaults)).Variances(new(Size, rowStarts, columns, values));
    }

    /// <summary>Factors a matrix whose null space, if it has one, is the projector's.</summary>
    /// <param name="a">The matrix.</param>
    /// <param name="sparse">Its stored entries, perhaps with further zeros; or null for a dense factor.</param>
    /// <param name="projector">Its null space.</param>
    /// <param name="options">The threads, the budget, the progress and the cancellation.</param>
    /// <param name="use">What has to fit the budget.</param>
    internal static Cholesky Create(
        HermitianOperator a, SparseMatrix? sparse, NullProjector? projector, LanczosOptions options, FactorUse use)
    {
        // Checking a null space takes a solve.
        use = use == FactorUse.LogDet ? FactorUse.Solves : use;
        double[] added = projector?.Grounding(a) ?? [];
        sparse = added.Length > 0 ? sparse?.Plus(added) : sparse;
        Operand? shape = sparse is null ? null : Operand.Of(sparse);
        var job = new Job(Question.LogDet, shape ?? Operand.Of(a), options with { Solver = Solver.Direct });
        var planner = new Consultation(job with { Use = use, Factored = shape }, sparse);
        planner.Next();
        DirectRun run = DirectRun.For(options, to: Costs.FactoringShare(use));
        Cholesky? factor = sparse is null
            ? DenseFactor.Try(a, added, run, out Breakdown breakdown)
            : SparseFactor.Try(planner.Symbolic!, a, (sparse, a.Assembled()!.Value.Shift), use, run, out breakdown);
        return projector is null
            ? factor ?? throw breakdown.ToException()
            : PseudoFactor.Of(factor, breakdown, projector, added, options.Threads);
    }

    /// <summary>Computes the inverse on the matrix's pattern.</summary>
    internal abstract InverseEntries Invert(DirectRun run);

    /// <summary>The same, computed only once.</summary>
    internal InverseEntries KeptInverse(LanczosOptions options)
    {
        lock (inverting)
        {
            double bytes = Symbolic?.PeakBytes(FactorUse.Inverse)
                ?? DenseCholesky.PeakBytes((double)Size * Parts, FactorUse.Inverse);
            return inverse ??= bytes <= options.Memory
                ? Invert(DirectRun.For(options))
                : throw new InsufficientMemoryException(
                    $"The factor and its inverse need {Text.Megabytes(bytes)}, over the memory budget of "
                    + $"{Text.Megabytes(options.Memory)}.");
        }
    }

    /// <summary>
    /// While a relative lives the next factorisation is likely to want the memory, so the pool keeps it a few seconds.
    /// </summary>
    protected sealed override void Release()
    {
        inverse?.Release();
        inverse = null;
        ReleaseNumbers();
        if (relatives is not null && Interlocked.Decrement(ref relatives.Value) == 0)
        {
            BlockPool.Empty();
        }
    }

    private protected abstract void ReleaseNumbers();

    private static Cholesky Kept(
        HermitianOperator a, NullProjector? projector, LanczosOptions options, StrongBox<int> relatives)
    {
        Cholesky factor = Create(a, a.Assembled()?.Matrix, projector, options, FactorUse.Solves);
        factor.defaults = new() { Threads = options.Threads, MemoryBudget = options.MemoryBudget };
        factor.relatives = relatives;
        Interlocked.Increment(ref relatives.Value);
        return factor;
    }

    private static LanczosOptions Checked(LanczosOptions options)
    {
        options.Validate();
        options.CancellationToken.ThrowIfCancellationRequested();
        return (options.Solver == Solver.Lanczos ? nameof(Solver) : options.LanczosOnly) is string name
            ? throw new ArgumentException($"The option {name} describes a Lanczos run, not a Cholesky factor.")
            : options;
    }
}
