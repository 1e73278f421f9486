using Ritz.Kernels;

namespace Ritz.Models;

/// <summary>
/// The covariance matrix OutputScale·kernel(X, X) + Noise·I of some points. Its parameters are the logs of the length
/// scales (as many as were given), of the output scale and of the noise, in that order. Each further kernel's length
/// scales and output scale come before the noise.
/// </summary>
/// <remarks>
/// Half of the matrix is stored at the first product if that fits the budget. Otherwise every product computes it tile
/// by tile, in O(n) memory. Both ways give the same bits, at any thread count.
/// </remarks>
public sealed class KernelMatrix : HermitianOperator, IDisposable
{
    /// <summary>1 GiB, which holds the matrix of 16,320 points.</summary>
    public const long DefaultStorageBudget = 1L << 30;

    /// <summary>
    /// In length scales. Squared distances stay finite, and vanish against the floor of the kernel's decay.
    /// </summary>
    private const double MaxExtent = 1e40;

    /// <summary>The most error in a computed entry, as a share of the largest: a few units of rounding.</summary>
    private const double EntryRounding = 2e-15;

    private readonly double[] origin;
    private readonly CovarianceProduct product;

    /// <summary>Copies the points.</summary>
    /// <param name="points">Row-major: a row of <paramref name="features"/> coordinates for each point.</param>
    /// <param name="features">The coordinates of a point.</param>
    /// <param name="hyperparameters">The kernel and its parameters.</param>
    /// <param name="storageBudget">The bytes that the stored matrix may take; 0 never stores it.</param>
    /// <exception cref="ArgumentException">
    /// A length is wrong, a coordinate is not finite, or a hyperparameter is out of range.
    /// </exception>
    public KernelMatrix(
        ReadOnlySpan<double> points,
        int features,
        Hyperparameters hyperparameters,
        long storageBudget = DefaultStorageBudget)
        : this(points, features, KernelOf(points, features, hyperparameters), hyperparameters.Noise, storageBudget)
    {
    }

    internal KernelMatrix(
        ReadOnlySpan<double> points, int features, KernelExpression kernel, double noise, long storageBudget)
        : base(points.Length / features, parameterCount: kernel.Parameters + 1)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(storageBudget);

        // Measuring from one of the points keeps the digits of coordinates with a large offset, such as times.
        (origin, Points) = (points[..features].ToArray(), points.ToArray());
        Covariance = new(Place(points, kernel), kernel, noise);
        IsStored = CovarianceProduct.StoredBytes(Size) <= storageBudget;
        product = new(Covariance, IsStored);
    }

    /// <summary>Whether the matrix fits its storage budget.</summary>
    public bool IsStored { get; }

    internal Covariance Covariance { get; }

    internal double[] Points { get; }

    /// <inheritdoc/>
    public override bool TryGetDiagonal(Span<double> diagonal)
    {
        if (diagonal.Length != Size)
        {
            throw new ArgumentException($"The diagonal has {Size} entries, not {diagonal.Length}.", nameof(diagonal));
        }

        diagonal.Fill(Covariance.Scale + Covariance.Noise);
        return true;
    }

    /// <inheritdoc/>
    public override bool TryGetRow(int row, Span<double> entries)
    {
        Covariance.FillRow(row, entries);
        return true;
    }

    /// <summary>
    /// Frees the stored matrix at once; otherwise the garbage collector does. No product may be running.
    /// </summary>
    public void Dispose() => product.Release();

    /// <summary>Checks some row-major points, and counts them.</summary>
    internal static int CountPoints(ReadOnlySpan<double> points, int features)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(features);
        if (points.IsEmpty || points.Length % features != 0)
        {
            throw new ArgumentException(
                $"{points.Length} numbers do not make one or more rows of {features} features.", nameof(points));
        }

        for (int i = 0; i < points.Length; i++)
        {
            if (!double.IsFinite(points[i]))
            {
                throw new ArgumentException(
                    $"Feature {i % features} of row {i / features}, counting from 0, is not a finite number.",
                    nameof(points));
            }
        }

        return points.Length / features;
    }

    /// <summary>Checks a kernel's hyperparameters, and some points for it.</summary>
    internal static KernelExpression KernelOf(
        ReadOnlySpan<double> points, int features, Hyperparameters hyperparameters)
    {
        CountPoints(points, features);
        ArgumentNullException.ThrowIfNull(hyperparameters);
        hyperparameters.PerFeature(features);
        return hyperparameters.Expression(KernelTerm.Repeated([1], features));
    }

    internal static void CheckExtent(double lengthScales)
    {
        if (lengthScales is not <= MaxExtent)
        {
            throw new ArgumentException("The points lie more than 1e40 length scales apart.");
        }
    }

    /// <summary>The dense factor, with its failures in the terms of a Gaussian process.</summary>
    internal Cholesky Factor(GaussianProcessOptions options, bool withInverse = false)
    {
        try
        {
            return Plan.Fits(Size, withInverse ? 3 : 1, options)
                ? Cholesky.Of(this, options: options.ForFactor())
                : throw new InsufficientMemoryException(
                    $"The exact method does not fit the memory budget with {Size} rows. Use the Lanczos method.");
        }
        catch (DomainException)
        {
            throw MarginalLikelihood.NotPositiveDefinite();
        }
    }

    /// <summary>Any points, in this matrix's coordinates.</summary>
    internal PointSet Place(ReadOnlySpan<double> points) => Place(points, Covariance.Kernel);

    /// <summary>The kernel is semidefinite, and none of its entries is larger than the output scale.</summary>
    protected override SpectrumLimits GetSpectrumLimits()
    {
        double signal = Size * Covariance.Scale, rounding = EntryRounding * (signal + Covariance.Noise);
        return new(Covariance.Noise - rounding, Covariance.Noise + signal + rounding);
    }

    /// <inheritdoc/>
    protected override void MultiplyBlock(ReadOnlySpan<double> x, Span<double> y, int columns, int threads) =>
        product.Multiply(x, y, columns, threads);

    /// <inheritdoc/>
    protected override void ContractBlock(
        ReadOnlySpan<double> left, ReadOnlySpan<double> right, int columns, Span<double> gradient, int threads) =>
        ContractGroups(left, right, columns, 1, gradient, threads);

    /// <inheritdoc/>
    protected override void ContractGroups(
        ReadOnlySpan<double> left,
        ReadOnlySpan<double> right,
        int columns,
        int groups,
        Span<double> gradients,
        int threads) =>
        Add(columns > 0 ? CovarianceGradient.Of(Covariance, left, right, columns, groups, threads) : [], gradients);

    /// <inheritdoc/>
    protected override bool TryContractEntries(Action<int, int, Span<double>> read, Span<double> gradient, int threads)
    {
        Add(CovarianceGradient.Of(Covariance, new SymmetricWeights(read, Size), threads), gradient);
        return true;
    }

    private static void Add(double[] sums, Span<double> gradients)
    {
        for (int i = 0; i < sums.Length; i++)
        {
            gradients[i] += sums[i];
        }
    }

    private PointSet Place(ReadOnlySpan<double> points, KernelExpression kernel)
    {
        var placed = new PointSet(points, origin, kernel);
        CheckExtent(placed.Extent);
        return placed;
    }
}
