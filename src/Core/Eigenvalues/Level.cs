using Ritz.Krylov;
using Ritz.Projection;

namespace Ritz.Eigenvalues;

/// <summary>
/// The lowest level of sign·A, as far as the runs have found it, and how it stands against the tolerance. Its values
/// leave out the operator's shift.
/// </summary>
internal sealed class Level(HermitianOperator a, int sign, EigenvalueOptions options)
{
    /// <summary>Eigenvalues that agree to this part of their size and of the spectrum's width are equal.</summary>
    private const double Agreement = 1e-10;

    /// <summary>So are those within this many roundings of ‖A‖.</summary>
    private const double ResolvedRoundings = 32;

    /// <summary>Only half a gap is ever shown, and a run may see a gap as twice its true width.</summary>
    private const double GapMargin = 16;

    private readonly Target target = Target.Of(options, 0);
    private readonly double shift = sign * a.Unshifted.Shift;
    private double rounding, spread, widestGap;

    public RitzSpace Space { get; } = new(a.Unshifted.Inner, sign, options.Threads);

    public double Value => sign * (Space.Values[0] + shift);

    /// <summary>The highest Ritz value.</summary>
    public double Top => Space.Values[^1];

    /// <summary>What the next run works on. The vectors found so far go to the other end of its spectrum.</summary>
    public HermitianOperator Remainder => Space.Count == 0
        ? a.Unshifted.Inner
        : new DeflatedOperator(a.Unshifted.Inner, Space, sign * Math.Max(spread, ResolvedRoundings * Resolution));

    private double Resolution =>
        Math.Max(Agreement * Math.Min(Math.Abs(Space.Values[0]), spread), ResolvedRoundings * rounding);

    /// <summary>Takes in a run's lowest Ritz vector, with the gap that the run saw above it.</summary>
    public void Add(double[] vector, double value, double gap, in Factorization run)
    {
        if (Space.Count == 0)
        {
            // A matrix of zeros has no scale, so any will do.
            rounding = run.NormEstimate > 0 ? 2 * run.BackwardError : run.Epsilon;
            spread = new SpectralEdge(run, sign).Spread;
        }

        Space.Add(vector, value);
        widestGap = Math.Max(widestGap, gap);
    }

    /// <summary>The residual at which a Ritz pair meets the tolerance, if the gap above it is what it seems.</summary>
    public double WantedResidual(double value, double gap) => Math.Min(
        target.Wanted * gap / GapMargin, Math.Sqrt(Allowed(value, target.Wanted)) * Math.Sqrt(gap / GapMargin));

    /// <summary>
    /// Whether an eigenvalue here must join the space: it is part of the level, or the vectors were only made accurate
    /// enough for a much wider gap.
    /// </summary>
    public bool Needs(double value) => Space.Count == 0
        || value - Top <= Resolution
        || (value - Top < widestGap / 2 && !Meets(Errors((Top + value) / 2), target.Wanted));

    /// <param name="limit">A lower limit for the spectrum of <see cref="Remainder"/>.</param>
    public LevelErrors Errors(double limit)
    {
        LevelErrors errors = LevelErrors.Of(Space.Values, Space.Residuals, limit - rounding, rounding, Resolution);
        double ofShift = shift == 0 ? 0 : Rounding.Double * Math.Abs(Value);
        return errors with { Value = errors.Value + ofShift, Residual = errors.Residual + ofShift };
    }

    /// <param name="errors">The final errors.</param>
    /// <param name="shortfall">What kept the runs from going on, if it was not that they were done.</param>
    public Status Judge(LevelErrors errors, Status? shortfall) =>
        Meets(errors, shortfall is null ? target.Accepted : target.Wanted)
            ? Status.Converged
            : shortfall ?? Status.RoundingLimit;

    private bool Meets(LevelErrors errors, double tolerance) =>
        errors.Vector <= tolerance && errors.Value <= Allowed(Space.Values[0], tolerance);

    private double Allowed(double value, double tolerance) =>
        Math.Max(tolerance / (1 + tolerance) * Math.Abs(value + shift), options.AbsoluteTolerance);
}
