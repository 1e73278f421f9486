using System.Runtime.CompilerServices;
using Ritz.Functions;
using Ritz.Kernels;
using Ritz.Krylov;
using Ritz.Operators;
using Ritz.Projection;

namespace Ritz.Rational;

/// <summary>
/// The Ritz pairs of a rational run, from T = V*·A·V. Formed once, T is only accurate relative to ‖A‖. So it is formed
/// again on the Ritz vectors, where each entry is accurate relative to its own two eigenvalues.
/// </summary>
internal sealed class RayleighRitz(RationalRun run) : IProjector
{
    /// <summary>The first pass only has to separate the large eigenvalues from the small ones.</summary>
    private const double RoughTolerance = 1e-3;

    /// <summary>
    /// Roundings that a product or a solve leaves, relative to the diagonal entries that a vector meets.
    /// </summary>
    private const double Roundings = 6;

    /// <summary>Rows of the basis that are transposed at a time.</summary>
    private const int TileRows = 64;

    private readonly Combiner combiner = new();
    private readonly OutputBlock vectors = new();
    private readonly List<RitzPairs?> latest = [];

    /// <summary>What to add to an eigenvalue of the factored matrix to get one of the operator.</summary>
    public double Origin { get; private set; }

    public void Begin(double origin)
    {
        Origin = origin;
        latest.Clear();
        for (int column = 0; column < run.Width; column++)
        {
            latest.Add(null);
        }
    }

    public RitzPairs Decompose(int column, RitzPairs.Buffers buffers)
    {
        int m = run[column].Steps;
        using Temporary matrix = new(m * m), rows = new(m * m);
        Span<double> q = buffers.DenseVectors.Cleared(m * m), nodes = buffers.Nodes.Resize(m);
        rows.Span.Clear();
        for (int k = 0; k < m; k++)
        {
            q[(k * m) + k] = rows.Span[(k * m) + k] = 1;
        }

        foreach (double tolerance in m == 0 ? [] : (ReadOnlySpan<double>)[RoughTolerance, Rounding.Double])
        {
            Project(column, q, matrix.Span);
            JacobiEigen.Diagonalize(matrix.Span, m, rows.Span, tolerance);
            Blocks.Transpose(rows.Span, m, m, q, m);
        }

        Vectors.Copy<double, double>(1, matrix.Span, m + 1, nodes, 1, m);
        q[..m].CopyTo(buffers.FirstRow.Resize(m));
        EstimateErrors(nodes, buffers.NodeErrors.Resize(m));
        (double lowest, double size) = run.Factors.Lowest;
        latest[column] = RitzPairs.OfDense(buffers, Origin, run[column].IsInvariant, run.Size) with
        {
            FactoredLowest = (lowest + Origin, Rounding.Double * Roundings * size),
        };
        return latest[column]!.Value;
    }

    public Truncation Bound(FunctionShape shape, Quantity quantity, int left, int right)
    {
        if (latest[left] is not RitzPairs ofLeft || latest[right] is not RitzPairs ofRight)
        {
            return new(double.PositiveInfinity, IsBound: false);
        }

        var bound = new RationalBound(run.Factors.Poles, shape, Origin);
        return new(bound.Log(quantity, ofLeft, Cycles(left), ofRight, Cycles(right)), IsBound: true);
    }

    public void Release() => vectors.Buffer.Release();

    private double Cycles(int column) => run[column].IsInvariant ? double.PositiveInfinity : run.Cycles(column);

    /// <summary>Y*·B·Y for Y = V·Q, where a complex vector counts as a real one of twice the length.</summary>
    private void Project(int column, ReadOnlySpan<double> q, Span<double> matrix)
    {
        (int m, ShiftedFactors b) = (run[column].Steps, run.Factors);
        combiner.Begin(run);
        combiner.Declare(vectors, m, run.IsComplex);
        combiner.Add(column, new(q, m, m, m, isComplex: false), 1, vectors, 0, m);
        run.Combine(combiner);
        using Temporary products = new(vectors.Span.Length), tile = new(TileRows * m), partial = new(m * m);
        b.Matrix.Apply(vectors.Span, products.Span, run.Options.Threads);
        Vectors.Axpy<double>(b.Shift, vectors.Span, products.Span, run.Options.Threads);
        matrix.Clear();
        partial.Span.Clear();
        int tilesPerSum = (int)Math.Ceiling(Math.Sqrt((double)products.Span.Length / (TileRows * m)));
        for (int first = 0, tiles = 1; first < products.Span.Length; first += TileRows * m, tiles++)
        {
            int length = Math.Min(TileRows * m, products.Span.Length - first);
            Blocks.Transpose(vectors.Span.Slice(first, length), length / m, m, tile.Span, length / m);
            SmallMatrix.AddProduct(tile.Span[..length], products.Span.Slice(first, length), m, partial.Span, m);

            // Like terms round alike, so one long sum would lose a rounding for every few tiles.
            if (tiles % tilesPerSum == 0 || first + length == products.Span.Length)
            {
                Vectors.Axpy<double>(1, partial.Span, matrix, threads: 1);
                partial.Span.Clear();
            }
        }

        for (int i = 0; i < m; i++)
        {
            for (int j = 0; j < i; j++)
            {
                matrix[(i * m) + j] = matrix[(j * m) + i] = (matrix[(i * m) + j] + matrix[(j * m) + i]) / 2;
            }
        }
    }

    /// <summary>
    /// Rounding changes each entry of B by a share of its two diagonal entries. The Ritz value that this moves most,
    /// for its size, sets the relative error of all, since solves carry it from one to another.
    /// </summary>
    [MethodImpl(Jit.Loop)]
    private void EstimateErrors(ReadOnlySpan<double> nodes, Span<double> errors)
    {
        ReadOnlySpan<double> sizes = run.Factors.RowSizes;
        errors.Clear();
        for (int row = 0, parts = run.Parts; row < sizes.Length * parts && !nodes.IsEmpty; row++)
        {
            ReadOnlySpan<double> entries = vectors.Span.Slice(row * errors.Length, errors.Length);
            double size = sizes[row / parts];
            for (int k = 0; k < errors.Length; k++)
            {
                errors[k] += size * entries[k] * entries[k];
            }
        }

        double relative = 0, largest = Vectors.MaxMagnitude(sizes);
        for (int k = 0; k < errors.Length; k++)
        {
            relative = Math.Max(relative, errors[k] / Math.Abs(nodes[k]));
        }

        for (int k = 0; k < errors.Length; k++)
        {
            double moved = Math.Max(Math.Min(relative * Math.Abs(nodes[k]), largest), Math.Abs(nodes[k]));
            errors[k] = Rounding.Double * ((Roundings * moved) + Math.Abs(Origin));
        }
    }
}
