using System.Runtime.InteropServices;

namespace Ritz.CApi;

/// <summary>ritz_vectors.</summary>
[StructLayout(LayoutKind.Sequential)]
internal readonly unsafe struct VectorSet
{
    public readonly int Count;
    public readonly Scalar Scalar;
    public readonly int* Starts, Indices;
    public readonly double* Values;

    public Span<int> StartSpan => Count == 0 ? new int[1] : Arrays.RowStarts(Starts, Count);

    public Span<int> IndexSpan => Arrays.Of(Indices, StartSpan[^1], "indices");

    public InputVector ValueSpan => Arrays.Input(Scalar, Values, StartSpan[^1], "values");
}

/// <summary>A kept Cholesky factor, and the calls on a null space that make one for themselves.</summary>
internal static unsafe class FactorExports
{
    /// <summary>ritz_solve.</summary>
    internal enum Part
    {
        Whole,
        Root,
        RootAdjoint,
    }

    [UnmanagedCallersOnly(EntryPoint = "ritz_null_space")]
    public static Code NullSpace(int size, VectorSet* vectors, nint* made) => Outcome.Guard(() => Handles.Create(
        made, () => NullBasis.FromSparse(size, Arrays.One(vectors).StartSpan, vectors->IndexSpan, vectors->ValueSpan)));

    [UnmanagedCallersOnly(EntryPoint = "ritz_null_space_of_laplacian")]
    public static Code NullSpaceOfLaplacian(nint laplacian, double* nullVector, nint* made) =>
        Outcome.Guard(() => Handles.Create(made, () => NullBasis.OfLaplacian(
            Handles.Stored(laplacian), nullVector is null ? [] : new(nullVector, Handles.Size(laplacian)))));

    [UnmanagedCallersOnly(EntryPoint = "ritz_basis_free")]
    public static void FreeBasis(nint basis) => Handles.Free<NullBasis>(basis);

    [UnmanagedCallersOnly(EntryPoint = "ritz_pseudo_logdet")]
    public static Code PseudoLogDet(
        nint a, nint nullSpace, Options* options, Result* result, double* gradient, double* errors) =>
        Outcome.Guard(() => SpectralExports.Estimate(a, options, result, gradient, errors, settings =>
            Spectral.PseudoLogDet(Handles.Operator(a), Basis(nullSpace), gradient is not null, settings)));

    [UnmanagedCallersOnly(EntryPoint = "ritz_pseudo_inverse_diagonal")]
    public static Code PseudoInverseDiagonal(
        nint a, nint nullSpace, Options* options, Result* result, double* values, double* errors) =>
        Outcome.Guard(() => SpectralExports.Diagonal(options, result, values, errors, settings =>
            Spectral.PseudoInverseDiagonal(Handles.Operator(a), Basis(nullSpace), settings)));

    [UnmanagedCallersOnly(EntryPoint = "ritz_cholesky")]
    public static Code Create(nint a, nint nullSpace, Options* options, nint* made) =>
        Outcome.Guard(() => Handles.Create(made, () =>
            Cholesky.Of(Handles.Operator(a), nullSpace == 0 ? null : Basis(nullSpace), Settings(options))));

    [UnmanagedCallersOnly(EntryPoint = "ritz_factor_with_values")]
    public static Code WithValues(
        nint factor, Scalar scalar, int count, double* values, Options* options, nint* made) =>
        Outcome.Guard(() => Handles.Create(made, () =>
            Get(factor).WithValues(Arrays.Input(scalar, values, Length(count, 1)), Settings(options))));

    [UnmanagedCallersOnly(EntryPoint = "ritz_factor_logdet")]
    public static Code LogDet(nint factor, double* value, double* error, double* relativeError) => Outcome.Guard(() =>
    {
        Cholesky own = Get(factor);
        Arrays.One(value) = own.LogDet;
        Arrays.Write(error, [own.LogDetError]);
        Arrays.Write(relativeError, [own.RelativeError]);
    });

    [UnmanagedCallersOnly(EntryPoint = "ritz_factor_solve")]
    public static Code Solve(nint factor, Part part, Scalar scalar, int columns, double* block) => Outcome.Guard(() =>
    {
        Cholesky own = Get(factor);
        OutputVector numbers = Arrays.Output(scalar, block, Length(columns, own.Size));
        switch (Arrays.Defined(part, nameof(part)))
        {
            case Part.Root: own.SolveRoot(numbers); break;
            case Part.RootAdjoint: own.SolveRootAdjoint(numbers); break;
            default: own.Solve(numbers); break;
        }
    });

    [UnmanagedCallersOnly(EntryPoint = "ritz_factor_sample")]
    public static Code Sample(nint factor, long seed, Scalar scalar, int columns, double* block) =>
        Outcome.Guard(() => Get(factor).Sample(Arrays.Output(scalar, block, Length(columns, Get(factor).Size)), seed));

    [UnmanagedCallersOnly(EntryPoint = "ritz_factor_inverse")]
    public static Code Inverse(
        nint factor, int count, int* rows, int* columns, Scalar scalar, double* destination, Options* options) =>
        Outcome.Guard(() =>
        {
            OutputVector entries = Arrays.Output(scalar, destination, Length(count, 1));
            if (rows is null && columns is null)
            {
                Get(factor).Inverse(entries, Settings(options));
            }
            else
            {
                Get(factor).InverseAt(Arrays.Of(rows, count), Arrays.Of(columns, count), entries, Settings(options));
            }
        });

    [UnmanagedCallersOnly(EntryPoint = "ritz_factor_variances")]
    public static Code Variances(nint factor, VectorSet* b, double* destination, Options* options) =>
        Outcome.Guard(() =>
        {
            Cholesky own = Get(factor);
            Span<double> variances = Arrays.Of(destination, b is null ? own.Size : Length(b->Count, 1));
            double[] found = b is null
                ? own.Variances(Settings(options))
                : own.VariancesOf(b->StartSpan, b->IndexSpan, b->ValueSpan, Settings(options));
            found.CopyTo(variances);
        });

    [UnmanagedCallersOnly(EntryPoint = "ritz_factor_free")]
    public static void Free(nint factor) => Handles.Free<Cholesky>(factor);

    /// <summary>The numbers in a block, which must fit a span even if they are complex.</summary>
    public static int Length(int columns, int rows) => columns >= 0 && (long)columns * rows <= Array.MaxLength / 2
        ? columns * rows
        : throw new ArgumentException($"A count of {columns} is negative, or makes an array too large.");

    private static Cholesky Get(nint factor) => Handles.Get<Cholesky>(factor, "factor");

    private static NullBasis Basis(nint basis) => Handles.Get<NullBasis>(basis, "null space");

    private static FormOptions? Settings(Options* options) => options is null ? null : Options.ForForm(options);
}
