using Ritz.Direct;
using Ritz.Kernels;
using Ritz.Krylov;
using Ritz.Operators;

namespace Ritz.Factors;

/// <summary>
/// Finds μ·I + L·L* close to an operator with few large eigenvalues, from its products alone. L·L* is the Nyström
/// approximation of A − μ·I (Frangella, Tropp and Udell 2023) on a block Krylov space. If the operator knows its
/// diagonal, that is scaled out first. A complex operator is taken in its <see cref="RealForm"/>.
/// </summary>
internal sealed class LowRankSketch
{
    private const int Width = 16, FirstRank = 64;

    /// <summary>A doubling has paid if it leaves at most this share of the other eigenvalues' variance.</summary>
    private const double Progress = 2.0 / 3;

    /// <summary>Once a probe's variance is about this small, a higher rank is not likely to be needed.</summary>
    private const double SmallVariance = 1e-2;

    /// <summary>Relative to a block. It supplies new directions where the Krylov space has run out of them.</summary>
    private const double Noise = 1e-13;

    /// <summary>Relative to the largest entry. It allows for operators that round like floats.</summary>
    private const double MostSkew = 1e-5;

    /// <summary>Sets the random vectors here apart from the probes.</summary>
    private const long Stream = long.MinValue;

    private readonly HermitianOperator a;
    private readonly DiagonalFactor? diagonal;
    private readonly LanczosOptions options;
    private readonly long seed;
    private readonly List<double[]> basis = [], products = [];

    /// <summary>Random vectors outside the basis, which measure the rest of the spectrum, and their products.</summary>
    private readonly double[] tests, testProducts;

    private (double Mean, double Variance) rest;

    public LowRankSketch(HermitianOperator a, LanczosOptions options, long seed)
    {
        (diagonal, this.options, this.seed) = (DiagonalFactor.Of(a), options, seed);
        this.a = diagonal?.Whiten(a) ?? a;
        testProducts = Multiply(tests = Random(-1));
        rest = MeasureRest();
    }

    public int Rank => Width * basis.Count;

    /// <summary>Whether a higher rank has stopped paying.</summary>
    public bool IsExhausted { get; private set; }

    private int Rows => a.Size * a.Parts;

    /// <summary>Doubles the rank while that pays, up to a limit. Returns null if it did not pay at all.</summary>
    public Factor? Grow(int mostRank)
    {
        bool hasPaid = false;
        for (int rank = Math.Max(FirstRank, 2 * Rank); rank <= mostRank && !IsExhausted; rank *= 2)
        {
            double before = rest.Variance;
            while (Rank < rank)
            {
                AddBlock();
            }

            rest = MeasureRest();
            IsExhausted = !(rest.Variance < Progress * before);
            hasPaid |= !IsExhausted;
            if (a.Size * rest.Variance <= SmallVariance * rest.Mean * rest.Mean)
            {
                break;
            }
        }

        return hasPaid && rest.Mean > 0 ? MakeFactor() : null;
    }

    private static double Dot(double[] x, double[] y)
    {
        Span<double> sums = stackalloc double[Width];
        Sweeps<double>.Dot(x, y, sums, threads: 1);
        return sums.ToArray().Sum();
    }

    /// <summary>If A is complex, the second half is i times the first, so the basis spans a complex space.</summary>
    private double[] Random(int index)
    {
        ulong key = RandomVectors.Key(seed, Stream + 1 + index);
        var block = new double[checked(Rows * Width)];
        for (int i = 0; i < block.Length; i++)
        {
            bool isTurned = a.IsComplex && i % Width >= Width / 2, isRealPart = i / Width % 2 == 0;
            block[i] = !isTurned ? RandomVectors.Uniform(key, i)
                : isRealPart ? -RandomVectors.Uniform(key, i + (Width / 2))
                : RandomVectors.Uniform(key, i - Width - (Width / 2));
        }

        return block;
    }

    private double[] Multiply(double[] block)
    {
        options.CancellationToken.ThrowIfCancellationRequested();
        var product = new double[block.Length];
        a.Apply(block, product, options.Threads);
        return Require.IndexOfNonFinite(product) is >= 0 and int bad
            ? throw new NotFiniteNumberException("The operator's product holds a NaN or an infinity.", product[bad])
            : product;
    }

    /// <summary>−Qᵀ·block, for one block Q.</summary>
    private double[] MinusOverlaps(double[] q, double[] block)
    {
        var overlaps = new double[Width * Width];
        TallMatrix.Project(q, Width, block, overlaps, options.Threads);
        return Array.ConvertAll(overlaps, x => -x);
    }

    private void RemoveBasis(double[] block) =>
        basis.ForEach(q => TallMatrix.AddProduct(q, Width, MinusOverlaps(q, block), block, options.Threads));

    private void AddBlock()
    {
        double[] block = Random(basis.Count);
        if (basis.Count > 0 && Vectors.MaxMagnitude<double>(products[^1]) is > 0 and double size)
        {
            Vectors.Axpy<double>(1 / (Noise * size), products[^1], block, options.Threads);
        }

        // A pass resolves half the digits, and it magnifies what the one before it left of the basis.
        for (int pass = 0; pass < 3; pass++)
        {
            RemoveBasis(block);
            block = Orthonormalized(block);
        }

        basis.Add(block);
        products.Add(Multiply(block));
        double[] overlaps = MinusOverlaps(block, tests);
        TallMatrix.AddProduct(block, Width, overlaps, tests, options.Threads);
        TallMatrix.AddProduct(products[^1], Width, overlaps, testProducts, options.Threads);
    }

    private double[] Orthonormalized(double[] block)
    {
        double[] gram = new double[Width * Width], result = new double[block.Length];
        TallMatrix.Project(block, Width, block, gram, options.Threads);
        using DenseEigen eigen = Diagonalize(gram, Width);
        double least = Width * Rounding.Double * eigen.Eigenvalues.Max();
        double[] scales = Array.ConvertAll(eigen.Eigenvalues, x => 1 / Math.Sqrt(Math.Max(x, least)));
        Blocks.ScaleColumns(eigen.Eigenvectors, scales, gram, threads: 1);
        TallMatrix.AddProduct(block, Width, gram, result, options.Threads);
        return result;
    }

    /// <summary>The mean and the variance of the eigenvalues outside the basis.</summary>
    private (double, double) MeasureRest()
    {
        double length = Dot(tests, tests), mean = Dot(tests, testProducts) / length;
        double[] residuals = [.. testProducts];
        Vectors.Axpy<double>(-mean, tests, residuals, options.Threads);
        RemoveBasis(residuals);
        return (mean, Dot(residuals, residuals) / length);
    }

    private DenseEigen Diagonalize(double[] matrix, int size)
    {
        double allowed = MostSkew * Vectors.MaxMagnitude<double>(matrix);
        for (int k = 0; k < matrix.Length; k++)
        {
            ref double entry = ref matrix[k], mirror = ref matrix[(k % size * size) + (k / size)];
            entry = mirror = Math.Abs(entry - mirror) <= allowed
                ? (entry + mirror) / 2
                : throw new NotHermitianException(entry, mirror);
        }

        return new(new DenseMatrix(size, matrix), withVectors: true, new(options.Threads));
    }

    private DenseEigen RitzPairs()
    {
        double[] projected = new double[Rank * Rank], part = new double[Width * Width];
        for (int k = 0; k < basis.Count * basis.Count; k++)
        {
            (int row, int column) = Math.DivRem(k, basis.Count);
            TallMatrix.Project(basis[row], Width, products[column], part, options.Threads);
            Blocks.CopyColumns(part, Width, projected.AsSpan(Width * ((row * Rank) + column)), Rank, Width, Width);
        }

        return Diagonalize(projected, Rank);
    }

    /// <summary>Each Ritz pair (θ, v) that stands clear of the rest gives L the column (A − μ)·v/√(θ − μ).</summary>
    private LowRankFactor? MakeFactor()
    {
        using DenseEigen ritz = RitzPairs();
        double mean = rest.Mean, clearance = Math.Max(Math.Sqrt(rest.Variance), 1e-3 * mean);
        int[] kept = [.. Enumerable.Range(0, Rank).Where(k => ritz.Eigenvalues[k] - mean > clearance)];
        if (kept.Length == 0)
        {
            return null;
        }

        // The real form has each complex column twice.
        double[] scales = Array.ConvertAll(kept, k => 1 / Math.Sqrt(a.Parts * (ritz.Eigenvalues[k] - mean)));
        double[] columns = new double[checked(Rows * kept.Length)], weights = new double[Width * kept.Length];
        for (int j = 0; j < basis.Count; j++)
        {
            for (int i = 0; i < weights.Length; i++)
            {
                (int row, int k) = Math.DivRem(i, kept.Length);
                weights[i] = ritz.Eigenvectors[(((j * Width) + row) * Rank) + kept[k]] * scales[k];
            }

            double[] shifted = [.. products[j]];
            Vectors.Axpy<double>(-mean, basis[j], shifted, options.Threads);
            TallMatrix.AddProduct(shifted, Width, weights, columns, options.Threads);
        }

        var entries = new double[a.Size];
        for (int row = 0, length = a.Parts * kept.Length; row < entries.Length; row++)
        {
            double root = diagonal is null ? 1 : 1 / diagonal.Scales[row];
            Span<double> own = columns.AsSpan(row * length, length);
            Vectors.Copy<double, double>(root, own, 1, own, 1, length);
            entries[row] = mean * root * root;
        }

        Blocks.TransposeEach(columns, a.Parts, kept.Length);
        return new(new(entries), new(columns, a.IsComplex), options.Threads) { IsSketch = true };
    }
}
