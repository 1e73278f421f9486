using System.Runtime.CompilerServices;
using Ritz.Kernels;
using Ritz.Operators;

namespace Ritz.Direct;

/// <summary>
/// The Cholesky factor of any operator, as one front. A front without rows beyond its pivots is laid out like its
/// panel, so it is factored in place. A complex operator is taken in its <see cref="RealForm"/>.
/// </summary>
internal sealed class DenseCholesky
{
    /// <summary>Relative to the largest entry. It allows for operators that round like floats.</summary>
    private const double MostSkew = 1e-5;

    private readonly AlignedBuffer<double> memory;
    private readonly int rows, parts;

    private DenseCholesky(HermitianOperator a) =>
        (rows, parts, memory) = (a.Size * a.Parts, a.Parts, new(Front.Length(a.Size * a.Parts)));

    /// <inheritdoc cref="CholeskyFactor.LogDet"/>
    public double LogDet { get; private set; }

    /// <inheritdoc cref="CholeskyFactor.LogDetError"/>
    public double LogDetError { get; private set; }

    /// <inheritdoc cref="CholeskyFactor.InverseError"/>
    public double InverseError { get; private set; }

    private Region Region => Region.In(memory, 0, Front.Length(rows));

    /// <summary>
    /// The bytes of the factor, and of the inverse if that is wanted. Infinite if it cannot be indexed.
    /// </summary>
    public static double PeakBytes(double rows, FactorUse use) => rows > Front.MaxRows
        ? double.PositiveInfinity
        : sizeof(double) * Front.Length((int)rows) * (use == FactorUse.Inverse ? 3.0 : 1);

    /// <summary>Factors A plus a diagonal, which may be empty. Null if that is not positive definite.</summary>
    public static DenseCholesky? TryFactor(
        HermitianOperator a, ReadOnlySpan<double> added, DirectRun run, out Breakdown breakdown)
    {
        var factor = new DenseCholesky(a);
        bool isFactored = false;
        try
        {
            double[] diagonal = factor.Fill(a, added, run);
            return (isFactored = factor.TryEliminate(diagonal, run, out breakdown)) ? factor : null;
        }
        finally
        {
            (isFactored ? null : factor)?.Release();
        }
    }

    /// <inheritdoc cref="CholeskyFactor.Solve"/>
    public void Solve(Span<double> block, Halves halves, int threads)
    {
        int columns = block.Length / rows;
        int[] all = Counting.Rent(rows);
        Counting.Enumerate(all);
        var panel = new FactorPanel(Region, rows, rows);
        threads = Front.ThreadsFor(Front.Length(rows) * columns, threads);
        for (int first = 0; first < columns; first += FrontVectors.MostColumns)
        {
            int width = Math.Min(FrontVectors.MostColumns, columns - first);
            using var lease = new Lease((rows + Tiled.Side) * FrontVectors.StrideFor(width));
            var x = new FrontVectors(lease.Region, 0, width);
            x.Read(block[first..], columns, all.AsSpan(0, rows));
            x.Clear(rows, rows);
            if ((halves & Halves.Forward) != 0)
            {
                PanelSolve.Forward(panel, x, threads);
            }

            if ((halves & Halves.Backward) != 0)
            {
                PanelSolve.Backward(panel, x, threads);
            }

            x.Write(block[first..], columns, all.AsSpan(0, rows));
        }

        Counting.Return(all);
    }

    public Inverse Invert(DirectRun run) => new(new(Region, rows, rows), run);

    public void Release() => memory.Release();

    /// <summary>Fills the front with the Hermitian part, and returns the diagonal of the real form.</summary>
    [MethodImpl(Jit.Loop)]
    private double[] Fill(HermitianOperator a, ReadOnlySpan<double> added, DirectRun run)
    {
        // The border is drawn for a unit diagonal, and is scaled once the diagonal and its rounding are known.
        var front = new Front(Region, rows, rows);
        int threads = Front.ThreadsFor(Front.Length(rows), run.Threads);
        FrontAssembly.Start(front, [], [], shift: 1, firstColumn: 0, roundings: 1, threads);
        Tiled matrix = front.Matrix;
        var diagonal = new double[rows];
        (double skewSquares, double largest, double entry, double mirror) = (0, 0, 0, 0);
        for (int first = 0; first < a.Size; first += OperatorColumns.Width)
        {
            run.Cancellation.ThrowIfCancellationRequested();
            int count = Math.Min(OperatorColumns.Width, a.Size - first);
            using Temporary block = new(rows * count);
            OperatorColumns.Read(a, first, block.Span, run.Threads);
            largest = Math.Max(largest, Vectors.MaxMagnitude<double>(block.Span));
            for (int column = first * parts; column < (first + count) * parts; column++)
            {
                int c = (column / parts) - first;
                diagonal[column] = Entry(block.Span, count, column, column, c)
                    + (added.IsEmpty ? 0 : added[column / parts]);
                matrix.At(column, column) = diagonal[column];
            }

            // An entry below the diagonal is met first, in its own column, and its mirror later.
            for (int row = 0; row < rows; row++)
            {
                for (int column = first * parts; column < Math.Min(row, (first + count) * parts); column++)
                {
                    matrix.At(row, column) = Entry(block.Span, count, row, column, (column / parts) - first);
                }
            }

            for (int row = 0; row < (first + count) * parts && !a.IsKnownHermitian; row++)
            {
                for (int column = Math.Max(row + 1, first * parts); column < (first + count) * parts; column++)
                {
                    ref double lower = ref matrix.At(column, row);
                    double upper = Entry(block.Span, count, row, column, (column / parts) - first), gap = upper - lower;
                    (entry, mirror) = Math.Abs(gap) > Math.Abs(entry - mirror) ? (upper, lower) : (entry, mirror);
                    skewSquares += gap == 0 ? 0 : Math.Abs(gap / diagonal[row] * (gap / diagonal[column]));
                    lower += gap / 2;
                }
            }
        }

        if (Math.Abs(entry - mirror) > MostSkew * largest)
        {
            throw new NotHermitianException(entry, mirror);
        }

        // What the products lack in symmetry shows how much they have rounded.
        double skew = double.IsFinite(skewSquares) ? 2 * Math.Sqrt(skewSquares / rows) : 0;
        double roundings = 2 + Math.Sqrt(rows) + (skew / Rounding.Double);
        for (int pivot = 0, border = Tiled.Cover(rows) * Tiled.Side; pivot < rows; pivot++)
        {
            for (int lane = 0; lane < Tiled.Side; lane++)
            {
                matrix.At(border + lane, pivot) *= Math.Sqrt(roundings) * Math.Sqrt(Math.Abs(diagonal[pivot]));
            }
        }

        return diagonal;
    }

    /// <summary>An entry of the real form, from column c of a block of the operator's own columns.</summary>
    [MethodImpl(Jit.Inline)]
    private double Entry(ReadOnlySpan<double> block, int count, int row, int column, int c) =>
        parts == 1 || column % 2 == 0 ? block[(row * count) + c]
        : row % 2 == 0 ? -block[((row + 1) * count) + c]
        : block[((row - 1) * count) + c];

    private bool TryEliminate(double[] diagonal, DirectRun run, out Breakdown breakdown)
    {
        var front = new Front(Region, rows, rows);
        var meter = new WorkMeter(run, Supernode.FlopsOf(rows, 0));
        var pivots = new double[rows];
        double errors = 0;
        for (int first = 0; first < rows; first += TileMultiply.Depth)
        {
            int count = Math.Min(TileMultiply.Depth, rows - first);
            front.Eliminate(first, pivots.AsSpan(first, count), run.Threads);
            for (int j = first; j < first + count; j++)
            {
                double error = Rounding.Double * front.Response(j);
                if (!(error < Multifrontal.SingularError))
                {
                    breakdown = Breakdown.At(j / parts, pivots[j], Math.Abs(diagonal[j]));
                    return false;
                }

                errors += error;
            }

            meter.Report(Supernode.FlopsOf(count, rows - first - count));
        }

        (double sum, double magnitude) = CholeskyFactor.SumLogs(pivots);
        (LogDet, LogDetError) = (sum / parts, (errors + (2 * Rounding.Double * magnitude)) / parts);
        (InverseError, breakdown) = (Multifrontal.InverseError(front.Corner), default);
        return true;
    }

    /// <summary>The inverse of the real form.</summary>
    internal sealed class Inverse
    {
        private readonly AlignedBuffer<double> memory;
        private readonly InverseFront front;
        private readonly int rows;

        public Inverse(FactorPanel panel, DirectRun run)
        {
            const int Block = InverseFront.BlockPivots;
            (rows, memory) = (panel.Rows, new(2 * Front.Length(panel.Rows)));
            front = new(Region.In(memory, 0, memory.Length), rows, rows);
            front.Start(default, [], run.Threads);
            var meter = new WorkMeter(run, 2 * Supernode.FlopsOf(rows, 0));
            for (int first = (rows - 1) / Block * Block; first >= 0; first -= Block)
            {
                front.Extend(panel, first, run.Threads);
                meter.Report(2 * Supernode.FlopsOf(Block, Math.Max(rows - first - Block, 0)));
            }
        }

        public double this[int row, int column] => front.At(row, column);

        [MethodImpl(Jit.Loop)]
        public void Read(int row, int firstColumn, Span<double> entries)
        {
            ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)row, (uint)rows, nameof(row));
            ArgumentOutOfRangeException.ThrowIfGreaterThan((long)(uint)firstColumn + entries.Length, rows);
            for (int c = 0; c < entries.Length; c++)
            {
                entries[c] = front.At(row, firstColumn + c);
            }
        }

        public double[] Diagonal(int parts) =>
            [.. Enumerable.Range(0, rows / parts).Select(i => this[i * parts, i * parts])];

        public void Release() => memory.Release();
    }
}
