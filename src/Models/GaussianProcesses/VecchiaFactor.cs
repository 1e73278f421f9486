using System.Buffers;
using Ritz.Kernels;

namespace Ritz.Models;

/// <summary>
/// Vecchia's (1988) approximation P of a kernel matrix. The points are put in a fixed random order, and each is
/// conditioned on its nearest earlier ones. That gives a sparse U with P⁻¹ = UᵀU, in O(n·m³) time for m neighbours.
/// </summary>
public sealed class VecchiaFactor : Factor
{
    /// <summary>
    /// Finds the neighbours and the factor. It takes no product with the matrix, and does not keep it.
    /// </summary>
    /// <param name="matrix">The points and their covariance.</param>
    /// <param name="neighbors">The most that a point gets, up to 512. With all earlier points, P is the matrix.</param>
    /// <param name="threads">The most threads to use; 0 means every performance core.</param>
    /// <param name="cancellationToken">Checked every few points.</param>
    public VecchiaFactor(
        KernelMatrix matrix,
        int neighbors = GaussianProcessOptions.UsualNeighbors,
        int threads = 0,
        CancellationToken cancellationToken = default)
        : this(
            matrix ?? throw new ArgumentNullException(nameof(matrix)),
            [],
            GaussianProcessOptions.Checked(
                new() { Neighbors = neighbors, Threads = threads, CancellationToken = cancellationToken }))
    {
    }

    /// <summary>That of K − F·Fᵀ, for a thin row-major F that leaves at least the noise.</summary>
    internal VecchiaFactor(KernelMatrix matrix, double[] thin, GaussianProcessOptions options)
        : base(matrix.Size)
    {
        (KernelExpression kernel, double noise) = (matrix.Covariance.Kernel, matrix.Covariance.Noise);
        double[] metric = kernel.Metric(matrix.Points.Length / Size);
        var points = new Neighborhoods(matrix.Points, metric, options.Threads, options.CancellationToken);
        Neighbors = options.NeighborsAmong(Size - 1);
        (VecchiaRows rows, double used) = VecchiaModel.WithEnoughNoise(
            noise, kernel, raised => new VecchiaRows(points, Neighbors, kernel, raised, thin), rows => rows.LeastPivot);
        InverseRoot = GeneralMatrix.FromCsr(rows.Starts, rows.Columns, rows.Values);
        (LogDet, Jitter) = (rows.LogDet, used - noise);
    }

    /// <summary>U, which is R⁻¹. Its rows and columns are in the order of the matrix's points.</summary>
    public GeneralMatrix InverseRoot { get; }

    /// <summary>The most neighbours that a point has.</summary>
    public int Neighbors { get; }

    /// <inheritdoc cref="Likelihood.Jitter"/>
    public double Jitter { get; }

    /// <inheritdoc/>
    public override double LogDet { get; }

    /// <inheritdoc/>
    protected override void SolveRootBlock(Span<double> block, int columns, int threads) =>
        InPlace(InverseRoot.Multiply, block, columns, threads);

    /// <inheritdoc/>
    protected override void SolveRootAdjointBlock(Span<double> block, int columns, int threads) =>
        InPlace(InverseRoot.MultiplyAdjoint, block, columns, threads);

    private static void InPlace(
        Action<ReadOnlySpan<double>, Span<double>, int, int> multiply, Span<double> block, int columns, int threads)
    {
        double[] copy = ArrayPool<double>.Shared.Rent(block.Length);
        block.CopyTo(copy);
        multiply(copy.AsSpan(0, block.Length), block, columns, threads);
        ArrayPool<double>.Shared.Return(copy);
    }
}
