using Ritz.Direct;
using Ritz.Kernels;
using Ritz.Krylov;

namespace Ritz.Rational;

/// <summary>The Cholesky factors of B + σ for each pole σ, where B = matrix + shift is positive definite.</summary>
internal sealed class ShiftedFactors : IDisposable
{
    /// <summary>The factorisations that a run usually needs, with the one that proves the floor.</summary>
    public const int UsualCount = 8;

    private const int MostPoles = 16;

    /// <summary>The solves that find the lowest eigenvalue for a floor, and for rounding alone.</summary>
    private const int InverseIterations = 6, FewIterations = 3;

    /// <summary>
    /// The floor that is tried first, as a share of an estimate of the lowest eigenvalue, and again on failure.
    /// </summary>
    private const double FloorShare = 0.25;

    /// <summary>The tolerance that the number of poles is chosen for.</summary>
    private const double UsualTolerance = 1e-10;

    /// <summary>
    /// What a step costs besides its solve, for each row, and that solve for each number of the factor, in flops.
    /// </summary>
    private const double StepWorkPerRow = 6000, SolveWork = 90;

    /// <summary>The terms of a longer row may all round alike, so that its error grows with their number.</summary>
    private const double ShortRow = 32;

    private readonly List<CholeskyFactor> factors = [];

    private ShiftedFactors(SparseMatrix matrix, double shift) => (Matrix, Shift) = (matrix, shift);

    public SparseMatrix Matrix { get; }

    public double Shift { get; }

    /// <summary>Null if the only pole is 0, which is all that the inverse and its powers need.</summary>
    public Poles? Poles { get; private set; }

    /// <summary>The sizes that rounding is relative to: B's diagonal, without any cancellation by the shift.</summary>
    public double[] RowSizes { get; private set; } = [];

    /// <summary>An estimate of B's lowest eigenvalue, and the mean of <see cref="RowSizes"/> over its mode.</summary>
    public (double Value, double Size) Lowest { get; private set; }

    public double Bytes { get; private set; }

    public CholeskyFactor this[int pole] => factors[pole];

    /// <summary>Null if B is not positive definite.</summary>
    /// <param name="symbolic">The analysis of the matrix.</param>
    /// <param name="b">The matrix and its shift.</param>
    /// <param name="mostFactors">How many factors may be kept; 1 for the pole at 0 alone.</param>
    /// <param name="run">Threads, progress and cancellation.</param>
    /// <param name="breakdown">Where B failed.</param>
    public static ShiftedFactors? TryCreate(
        SymbolicCholesky symbolic,
        (SparseMatrix Matrix, double Shift) b,
        int mostFactors,
        DirectRun run,
        out Breakdown breakdown)
    {
        if (!CholeskyFactor.TryFactor(symbolic, b.Matrix, b.Shift, FactorUse.Solves, run, out var first, out breakdown))
        {
            return null;
        }

        var all = new ShiftedFactors(b.Matrix, b.Shift) { RowSizes = new double[b.Matrix.Size] };
        all.factors.Add(first);
        try
        {
            b.Matrix.TryGetDiagonal(all.RowSizes);
            for (int row = 0; row < all.RowSizes.Length; row++)
            {
                double terms = b.Matrix.RowStarts[row + 1] - b.Matrix.RowStarts[row];
                all.RowSizes[row] = (Math.Abs(all.RowSizes[row]) * Math.Max(1, terms / ShortRow)) + Math.Abs(b.Shift);
            }

            all.EstimateLowest(mostFactors > 1 ? InverseIterations : FewIterations, run.Threads);
            all.Poles = mostFactors > 1 ? all.ChoosePoles(symbolic, mostFactors, run) : null;
            for (int pole = 1; pole < all.Poles?.Count; pole++)
            {
                all.factors.Add(
                    CholeskyFactor.Of(symbolic, b.Matrix, b.Shift + all.Poles[pole], FactorUse.Solves, run));
            }
        }
        catch
        {
            all.Dispose();
            throw;
        }

        all.Bytes = all.factors.Count * symbolic.FactorBytes;
        return all;
    }

    public void Dispose() => factors.ForEach(factor => factor.Dispose());

    /// <summary>More poles need fewer solves. This takes the number for which both together cost least.</summary>
    private Poles ChoosePoles(SymbolicCholesky symbolic, int most, DirectRun run)
    {
        double floor = ProveFloor(symbolic, run), ceiling = Math.Max(Matrix.Limits.Highest + Shift, 2 * floor);
        double step = (SolveWork * symbolic.FactorLength) + (StepWorkPerRow * Matrix.Size);
        return Enumerable.Range(2, Math.Min(most, MostPoles) - 1).Select(
            count => new Poles(floor, ceiling, count)).MinBy(Cost)!;

        double Cost(Poles poles)
        {
            double steps = (poles.Count + 1) * Math.Log(UsualTolerance) / (2 * Math.Log(poles.OnSpectrum));
            return (poles.Count * symbolic.Work)
                + (steps * step * Math.Max(1, Math.Pow(steps / RationalRun.UsualSteps, 2)));
        }
    }

    /// <summary>
    /// B − x has a Cholesky factor only if x is below every eigenvalue, so a factorisation is a proof.
    /// </summary>
    private double ProveFloor(SymbolicCholesky symbolic, DirectRun run)
    {
        double floor = FloorShare * Lowest.Value, known = Matrix.Limits.Lowest + Shift;
        CholeskyFactor? proof = null;
        while (floor > known
            && !CholeskyFactor.TryFactor(symbolic, Matrix, Shift - floor, FactorUse.LogDet, run, out proof, out _))
        {
            floor *= FloorShare * FloorShare;
        }

        proof?.Dispose();
        return floor;
    }

    private void EstimateLowest(int iterations, int threads)
    {
        using Temporary vector = new(Matrix.Size * Matrix.Parts);
        Span<double> x = vector.Span;
        for (int row = 0; row < x.Length; row++)
        {
            x[row] = RandomVectors.Uniform(RandomVectors.Key(0, 0), row);
        }

        for (int iteration = 0; iteration < iterations; iteration++)
        {
            Vectors.Copy<double, double>(1 / Vectors.Norm<double>(x, threads), x, 1, x, 1, x.Length);
            factors[0].Solve(x, threads);
        }

        (double value, double size, int parts) = (1 / Vectors.Norm<double>(x, threads), 0, Matrix.Parts);
        for (int row = 0; row < x.Length; row++)
        {
            size += RowSizes[row / parts] * (value * x[row]) * (value * x[row]);
        }

        Lowest = (value, size);
    }
}
