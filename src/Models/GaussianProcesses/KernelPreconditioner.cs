using Ritz.Kernels;

namespace Ritz.Models;

/// <summary>K⁻¹·B for a row-major block B.</summary>
/// <param name="Vectors">The solutions x.</param>
/// <param name="Energies">bᵀK⁻¹b for each column, from below.</param>
/// <param name="Results">The error of each column in the norm of K, whose square is what its energy may lack.</param>
internal sealed record Solution(double[] Vectors, double[] Energies, ApplyResult[] Results)
{
    public int Steps => Results.Max(result => result.Steps);

    /// <summary>Whether the steps were enough. What rounding does to a result is judged with that result.</summary>
    public bool Converged => Array.TrueForAll(Results, result => result.Status != Status.StepLimit);
}

/// <summary>
/// P = L·Lᵀ + V, where L is a pivoted Cholesky factor of the signal, which may be empty. V stands for what L leaves of
/// K: it is Vecchia's approximation of that (Zhao, Xu, Huang, Chow and Xi 2024), or its mean variance times I.
/// </summary>
internal sealed class KernelPreconditioner : IDisposable
{
    /// <summary>What rounding in K and in P's root can do to an eigenvalue, as a share of the largest.</summary>
    private const double Roundings = 1e-14;

    /// <summary>
    /// The gradient gets at least the accuracy that it would if the eigenvalues had logs of this size.
    /// </summary>
    private const double UsualLog = 8;

    private readonly KernelMatrix matrix;
    private readonly GaussianProcessOptions options;
    private readonly Factor factor;

    public KernelPreconditioner(KernelMatrix matrix, GaussianProcessOptions options)
    {
        (this.matrix, this.options, Floor) = (matrix, options, options.Floor(matrix.Covariance.Noise));
        if (Floor == 0)
        {
            throw new ArgumentException(
                "Without noise the Lanczos method cannot bound its error. Give a positive noise, or use the exact "
                + "method.");
        }

        int size = matrix.Size, rank = Plan.Rank(size, options);
        using var pivoted = new PivotedCholesky(matrix.Covariance, rank);
        pivoted.Grow(rank / 4, options.Threads, options.CancellationToken);
        if (!Plan.GivesUpRank(pivoted.MeanResidual, matrix.Covariance.Scale, matrix.Covariance.Noise, options))
        {
            pivoted.Grow(rank, options.Threads, options.CancellationToken);
        }

        (bool keepsRank, int neighbors) = Plan.Preconditioner(
            size, matrix.Points.Length / size, pivoted.MeanResidual, matrix.Covariance.Noise, options);
        if (neighbors > 0)
        {
            double[] thin = keepsRank ? pivoted.Rows() : [];
            var rest = new VecchiaFactor(matrix, thin, options with { Neighbors = neighbors });
            factor = thin.Length > 0 ? new UpdatedFactor(rest, thin, options.Threads) : rest;
            Neighbors = rest.Neighbors;
            Preconditioner = new(factor, 0);
            return;
        }

        double shift = Math.Max(matrix.Covariance.Noise + pivoted.MeanResidual, pivoted.Negligible);
        factor = Factor.LowRank(KernelTerm.Repeated([shift], size), pivoted.Rows(), options.Threads);
        Remainder = pivoted.MeanResidual <= pivoted.Negligible ? size * pivoted.MeanResidual / Floor : 0;

        // K ⪰ L·Lᵀ + noise·I ⪰ (noise/δ)·P, but for rounding.
        double certain = matrix.Covariance.Noise - (Roundings * size * matrix.Covariance.Scale);
        Preconditioner = new(factor, Math.Max(certain, 0) / shift);
    }

    public Preconditioner Preconditioner { get; }

    /// <summary>Those of a point in V, or 0.</summary>
    public int Neighbors { get; }

    /// <summary>A positive number at or below K's spectrum.</summary>
    public double Floor { get; }

    /// <summary>
    /// A factor that ends early leaves a remainder of about rank one, which a few probes tend to miss with a small
    /// spread. This bounds its effect on the log determinant. It is 0 for any other factor.
    /// </summary>
    public double Remainder { get; }

    /// <summary>Solves to a relative error of <paramref name="tolerance"/> in the norm of K.</summary>
    public Solution Solve(double[] sides, double tolerance)
    {
        double[] x = new double[sides.Length];
        ApplyResult[] results =
            Guarded(() => Spectral.Solve(matrix, Preconditioner, sides, x, options.ForSolve(tolerance)));
        return new(x, ModelSupport.ColumnDots(sides, x, results.Length), results);
    }

    public TraceResult LogDet(double allowedError)
    {
        double largestLog = Math.Max(Math.Abs(Math.Log(Floor)), Math.Log(matrix.Covariance.Scale + Floor));
        TraceOptions probing =
            options.ForLogDet(Preconditioner, allowedError, matrix.Size * Math.Max(largestLog, UsualLog));
        TraceResult Estimate(int? probes) =>
            Guarded(() => Spectral.LogDetWithGradient(matrix, probing with { Probes = probes }));
        return Plan.FirstProbes(matrix.Size, Neighbors, options) is int few
            && Estimate(few) is { Status: not Status.ProbeLimit } enough
            ? enough
            : Estimate(options.Probes);
    }

    public void Dispose() => factor.Dispose();

    /// <summary>K is positive definite and symmetric, so only rounding can make it seem otherwise.</summary>
    private static T Guarded<T>(Func<T> run)
    {
        try
        {
            return run();
        }
        catch (Exception failure) when (failure is DomainException or NotHermitianException)
        {
            throw new ArithmeticException(
                "The kernel matrix is too ill-conditioned for the Lanczos method. Raise the noise, or use the "
                + "exact method.",
                failure);
        }
    }

    /// <summary>R·Rᵀ + L·Lᵀ, which is R·(I + M·Mᵀ)·Rᵀ for M = R⁻¹·L. It overwrites L.</summary>
    private sealed class UpdatedFactor : Factor
    {
        private readonly Factor outer, inner;

        public UpdatedFactor(Factor outer, double[] thin, int threads)
            : base(outer.Size)
        {
            outer.SolveRoot(thin, threads);
            (this.outer, inner) = (outer, LowRank(KernelTerm.Repeated([1], Size), thin, threads));
        }

        public override double LogDet => outer.LogDet + inner.LogDet;

        protected override void SolveRootBlock(Span<double> block, int columns, int threads)
        {
            outer.SolveRoot(block, threads);
            inner.SolveRoot(block, threads);
        }

        protected override void SolveRootAdjointBlock(Span<double> block, int columns, int threads)
        {
            inner.SolveRootAdjoint(block, threads);
            outer.SolveRootAdjoint(block, threads);
        }

        protected override void Release() => inner.Dispose();
    }
}
