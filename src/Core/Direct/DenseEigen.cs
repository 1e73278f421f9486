using System.Runtime.CompilerServices;
using Ritz.Kernels;
using Ritz.Operators;

namespace Ritz.Direct;

/// <summary>
/// All eigenvalues of a small operator, and on request its eigenvectors, by Householder's reduction and the QL
/// iteration. A complex operator is taken in its <see cref="RealForm"/>, so each eigenvalue appears twice.
/// </summary>
/// <remarks>LAPACK is not used, since its bits depend on the number of threads that it runs.</remarks>
internal sealed class DenseEigen : IDisposable
{
    /// <summary>The most real rows. The rotations of the QL iteration must fit one array.</summary>
    public const int MaxRows = 20_000;

    /// <summary>Eigenvectors that a thread forms together. They stay in its second-level cache.</summary>
    private const int ChunkColumns = 32;

    /// <summary>Relative to the largest entry. It allows for operators that round like floats.</summary>
    private const double MostSkew = 1e-5;

    private readonly AlignedBuffer<double> vectors = new();

    public DenseEigen(HermitianOperator a, bool withVectors, DirectRun run)
    {
        int size = a.Size * a.Parts;
        ArgumentOutOfRangeException.ThrowIfGreaterThan(size, MaxRows);
        var meter = new WorkMeter(run, Work(size, withVectors));
        double[] offDiagonal = new double[size - 1], firstRow = new double[size];
        Eigenvalues = new double[size];
        AlignedBuffer<double> matrix = new((long)size * Reflectors.Stride(size));
        var rotations = default(Rotations);
        try
        {
            Fill(a, matrix.Span, run);
            (double scale, double skew) = Symmetrize(matrix.Span, size, a.IsKnownHermitian);
            double pending = 0;
            void Count(int row) => meter.Add(ref pending, Work(row, false) - Work(row - 1, false));
            Reflectors.Reduce(matrix.Span, Eigenvalues, offDiagonal, run.Threads, Count);
            Tridiagonal.Diagonalize(Eigenvalues, offDiagonal, Eigenvalues, firstRow, ref rotations, withVectors);
            Vectors.Copy<double, double>(1 / scale, Eigenvalues, 1, Eigenvalues, 1, size);

            // Every rotation moves every eigenvalue by roundings of the largest, and those add up like a random walk.
            double roundings = (4 + Math.Sqrt(size)) * Rounding.Double;
            double largest = Vectors.MaxMagnitude<double>(Eigenvalues);
            Errors = Array.ConvertAll(Eigenvalues, x => skew + (roundings * largest) + (roundings * Math.Abs(x)));
            if (withVectors)
            {
                FormVectors(matrix, rotations, run.Threads, meter);
            }
        }
        finally
        {
            rotations.Release();
            matrix.Release();
        }
    }

    /// <summary>In no order.</summary>
    public double[] Eigenvalues { get; }

    /// <summary>A block with a column for each eigenvalue, valid until this is disposed.</summary>
    public ReadOnlySpan<double> Eigenvectors => vectors.Span;

    /// <summary>
    /// How far rounding may have moved each eigenvalue, in the reduction or in the operator's products.
    /// </summary>
    public double[] Errors { get; }

    /// <summary>The time for this many real rows, in the units of <see cref="SymbolicCholesky.Work"/>.</summary>
    public static double Work(double rows, bool withVectors) => rows * rows * (((withVectors ? 25 : 7) * rows) + 3000);

    /// <summary>The matrix; and for eigenvectors, those, two blocks to use them, and the rotations.</summary>
    public static double PeakBytes(double rows, bool withVectors) =>
        sizeof(double) * rows * rows * (withVectors ? 8 : 1);

    public void Dispose() => vectors.Release();

    /// <summary>Writes the products with all unit vectors.</summary>
    private static void Fill(HermitianOperator a, Span<double> matrix, DirectRun run)
    {
        int size = a.Size * a.Parts, stride = Reflectors.Stride(size);
        matrix.Clear();
        for (int first = 0; first < size; first += ChunkColumns)
        {
            run.Cancellation.ThrowIfCancellationRequested();
            int count = Math.Min(ChunkColumns, size - first);
            using Temporary units = new(size * count), products = new(size * count);
            OperatorColumns.SetUnitVectors(units.Span, first, count);
            a.Apply(units.Span, products.Span, run.Threads);
            Blocks.CopyColumns(products.Span, count, matrix[first..], stride, size, count);
        }

        if (Require.IndexOfNonFinite(matrix) is >= 0 and int bad)
        {
            throw new NotFiniteNumberException("The operator returned a NaN or an infinity.", matrix[bad]);
        }
    }

    /// <summary>
    /// Takes the symmetric part, times a power of two. Returns that, and the size of the part that is left.
    /// </summary>
    [MethodImpl(Jit.Loop)]
    private static (double Scale, double Skew) Symmetrize(Span<double> matrix, int size, bool isKnownHermitian)
    {
        int stride = Reflectors.Stride(size);
        double largest = Vectors.MaxMagnitude<double>(matrix), squares = 0;
        double scale = largest > 0 ? Math.ScaleB(1, -Math.Clamp(Math.ILogB(largest), -1000, 1000)) : 1;
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                ref double lower = ref matrix[(i * stride) + j], upper = ref matrix[(j * stride) + i];
                double gap = scale * Math.Abs(lower - upper);
                if (gap > MostSkew && !isKnownHermitian)
                {
                    throw new NotHermitianException(lower, upper);
                }

                squares += gap * gap;
                lower = upper = 0.5 * ((scale * lower) + (scale * upper));
            }
        }

        return (scale, 2 * Math.Sqrt(squares / size) / scale);
    }

    private void FormVectors(AlignedBuffer<double> reduced, Rotations rotations, int threads, WorkMeter meter)
    {
        int size = Eigenvalues.Length;
        vectors.Resize((long)size * size);
        Workers.Run(FormChunk, Chunking.Count(size, ChunkColumns), Workers.For((long)size * size * size, threads));

        void FormChunk(int chunk)
        {
            (int first, int count) = Chunking.Range(chunk, ChunkColumns, size);
            using Temporary block = new(size * count);
            OperatorColumns.SetUnitVectors(block.Span, first, count);
            rotations.Apply(block.Span, count);
            Reflectors.Apply(reduced.Span, block.Span, count);
            Blocks.CopyColumns(block.Span, count, vectors.Span[first..], size, size, count);
            meter.Report((Work(size, true) - Work(size, false)) * count / size);
        }
    }
}
