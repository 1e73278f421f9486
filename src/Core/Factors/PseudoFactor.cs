using System.Numerics;
using Ritz.Direct;
using Ritz.Operators;

namespace Ritz.Factors;

/// <summary>
/// The factor of a semidefinite A with the null space Q. Adding c to one diagonal entry for each null vector gives a
/// positive definite Ã. With Π = I − Q·Q*, the pseudo-inverse is Π·Ã⁻¹·Π, and det Ã is the pseudo-determinant times the
/// product of the c, times |det|² of those rows of Q.
/// </summary>
internal sealed class PseudoFactor : Cholesky
{
    /// <summary>A basis may be this far from the null space, beyond what rounding explains.</summary>
    private const double Slack = 1e-8;

    /// <summary>A matrix whose inverse has lost this share to rounding cannot be told from a singular one.</summary>
    private const double Unresolved = 0.05;

    /// <summary>The share of a variance that taking out the null space may lose to cancellation.</summary>
    private const double Cancellation = 1e-12;

    private readonly Cholesky grounded;
    private readonly NullProjector projector;
    private readonly double distance;

    private PseudoFactor(Cholesky grounded, NullProjector projector, double[] added, double distance)
        : base(grounded.Matrix)
    {
        (this.grounded, this.projector, this.distance) = (grounded, projector, distance);
        double[] logs = [.. added.Where(c => c > 0).Select(c => Math.Log(c))];
        LogDet = grounded.LogDet - Compensated.Sum(logs) - projector.LogGroundVolume;
        double rounding = Math.Sqrt(Size) * Rounding.Double * (Math.Abs(projector.LogGroundVolume) + logs.Length);
        LogDetError = grounded.LogDetError + rounding + (2 * logs.Length * distance);
    }

    public override double LogDet { get; }

    public override double LogDetError { get; }

    public override double RelativeError => grounded.RelativeError + (4 * distance) + Cancellation;

    internal override SymbolicCholesky? Symbolic => grounded.Symbolic;

    internal override NullProjector Projector => projector;

    /// <summary>Checks the null space, and takes over the factor of Ã, which is null if that broke down.</summary>
    public static PseudoFactor Of(
        Cholesky? grounded, Breakdown breakdown, NullProjector projector, double[] added, int threads)
    {
        const string Incomplete = "The matrix is singular beyond the null space that was given, which is therefore "
            + "incomplete or wrong";
        if (grounded is null)
        {
            throw breakdown.IsSingular
                ? new DomainException(
                    $"{Incomplete}: its Cholesky pivot at row {breakdown.Row}, counting from 0, is zero to within "
                    + "rounding.",
                    breakdown.Pivot)
                { Row = breakdown.Row }
                : breakdown.ToException();
        }

        try
        {
            double distance = Distance(grounded, projector, added, threads);
            return grounded.RelativeError > Unresolved
                    ? throw new DomainException($"{Incomplete}, or it is too ill-conditioned to tell.", 0)
                : distance <= Slack + (4 * grounded.RelativeError) ? new(grounded, projector, added, distance)
                : throw new ArgumentException(
                    "The vectors are not in the matrix's null space: a unit vector in their span is at least "
                    + $"{Text.Of(Math.Min(distance, 1), "G2")} away from it.");
        }
        catch
        {
            grounded.Dispose();
            throw;
        }
    }

    /// <summary>With W = Ã⁻¹·Q and V = W − Q·Q*·W/2, the pseudo-inverse is Ã⁻¹ − Q·V* − V·Q*.</summary>
    internal override InverseEntries Invert(DirectRun run)
    {
        Complex[] v = projector.Basis.ToArray();
        grounded.Solve(v, run.Threads);
        Span<double> numbers = ((OutputVector)v).Numbers;
        Blocks.TransposeEach(numbers, projector.Width, 2);
        projector.Remove(numbers, parts: 2, share: 0.5);
        Blocks.TransposeEach(numbers, 2, projector.Width);
        InverseEntries inverse = grounded.Invert(run);
        double[] before = [.. inverse.Diagonal], diagonal = NullProjector.Diagonal(Matrix);
        inverse.Add((row, column) => !projector.AreConnected(row, column)
            ? 0
            : -projector.Inner(projector.Basis, row, v, column) - projector.Inner(v, row, projector.Basis, column));
        for (int row = 0; row < Size; row++)
        {
            double terms = before[row] + (2 * projector.Inner(projector.Basis, row, v, row).Magnitude);
            if (diagonal[row] > 0 && 4 * Rounding.Double * terms > RelativeError * inverse.Diagonal[row])
            {
                inverse.Release();
                throw new DomainException(
                    $"Row {row} of the pseudo-inverse, counting from 0, is lost to cancellation. Scale the rows "
                    + "alike, or give each part of the matrix null vectors of its own.",
                    diagonal[row])
                { Row = row };
            }
        }

        return inverse;
    }

    protected override void SolveBlock(Span<double> block, int columns, int threads)
    {
        projector.Remove(block, Parts);
        grounded.Apply(Halves.Both, block, threads);
        projector.Remove(block, Parts);
    }

    protected override void SolveRootBlock(Span<double> block, int columns, int threads)
    {
        projector.Remove(block, Parts);
        grounded.Apply(Halves.Forward, block, threads);
    }

    protected override void SolveRootAdjointBlock(Span<double> block, int columns, int threads)
    {
        grounded.Apply(Halves.Backward, block, threads);
        projector.Remove(block, Parts);
    }

    private protected override void ReleaseNumbers() => grounded.Dispose();

    /// <summary>
    /// Ã⁻¹·A·q is what q differs by from the null vector that agrees with it on the grounded rows. Unlike ‖A·q‖, that
    /// tells a null vector from one whose eigenvalue is merely small.
    /// </summary>
    private static double Distance(Cholesky grounded, NullProjector projector, double[] added, int threads)
    {
        Complex[] q = projector.Basis.ToArray(), image = new Complex[q.Length];
        Span<double> x = ((OutputVector)q).Numbers, y = ((OutputVector)image).Numbers;
        Blocks.TransposeEach(x, projector.Width, 2);
        grounded.Matrix.Apply(x, y, threads);

        // A grounded row is judged beside its own diagonal entry, and not beside what was added to it.
        double[] diagonal = NullProjector.Diagonal(grounded.Matrix);
        for (int i = 0; i < y.Length; i++)
        {
            int row = i / (2 * projector.Width);
            y[i] *= added[row] > 0 && diagonal[row] > 0 ? added[row] / diagonal[row] : 1;
        }

        grounded.Apply(Halves.Both, y, threads);
        Blocks.TransposeEach(y, 2, projector.Width);
        return Enumerable.Range(0, projector.Width).Max(column => projector.Lengths(image, column).Max());
    }
}
