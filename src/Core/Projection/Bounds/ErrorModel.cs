using System.Numerics;
using Ritz.Functions;
using Ritz.Krylov;

namespace Ritz.Projection;

/// <summary>Picks the bound or the estimate that suits a function, and the limits of the spectrum to give it.</summary>
internal readonly record struct ErrorModel(Function F, FunctionShape Shape, Enclosure Enclosure)
{
    /// <summary>
    /// Rounding carries Ritz values beyond the spectrum by up to this many backward errors, and one for each step.
    /// </summary>
    private const int DriftRoundings = 32;

    /// <summary>A Ritz value this many such drifts beyond a limit proves the limit wrong.</summary>
    private const double WrongLimitDrifts = 1024;

    /// <summary>
    /// The share of the lowest Ritz value that is presumed to be a floor once that value has settled.
    /// </summary>
    private const double PresumedShare = 0.5;

    /// <summary>The share of the Ritz values' range by which a spectrum is presumed to reach further.</summary>
    private const double PresumedMargin = 0.125;

    public ErrorModel(Function f, Enclosure enclosure, IProjector? projector = null)
        : this(f, f.Shape, enclosure) => Projector = projector;

    /// <summary>What bounds the errors, unless the run is a Lanczos run.</summary>
    public IProjector? Projector { get; }

    /// <summary>What the errors need of a decomposition.</summary>
    public RitzExtras Extras =>
        Shape.Family is Family.Unknown or Family.Wave or Family.Sum ? RitzExtras.LastRow : RitzExtras.None;

    /// <summary>Whether the error comes from sampling f. That is closer than a bound, but no proof.</summary>
    public bool IsSampled(bool presumes) => Shape.Family == Family.Unknown && (presumes || !Shape.HasPoles);

    /// <summary>The truncation error of one column, or of a gradient between two.</summary>
    public Truncation Of(Quantity quantity, in Evidence evidence, int left, int right)
    {
        Factorization own = evidence.Run[left], other = evidence.Run[right];
        if ((own.IsInvariant && other.IsInvariant) || own.Steps == 0 || other.Steps == 0)
        {
            return Truncation.None;
        }

        if (Projector is not null)
        {
            return Projector.Bound(Shape, quantity, left, right);
        }

        switch (Shape.Family)
        {
            case Family.Power:
                return OfPower(quantity, own, left == right ? null : other, evidence.Presumes);
            case Family.Exponential:
                return OfExponential(quantity, evidence, left, right);
            case Family.Sum:
                return OfSum(quantity, evidence, left, right);
            case Family.Resolvent:
            case Family.Unknown when !IsSampled(evidence.Presumes):
                return OfPoles(quantity, own, left == right ? null : other);
            default:
                double log = OfSide(quantity, evidence, left, right);
                double mirror = left == right ? log : OfSide(quantity, evidence, right, left);
                return new(
                    quantity == Quantity.Gradient ? Scaled.LogSum(log, mirror) : log, Shape.Family != Family.Unknown);
        }
    }

    /// <summary>Refuses limits that the run has disproved.</summary>
    public void RequireLimitsHold(in Factorization run)
    {
        (double lowest, double highest) = Enclosure.Proven;

        // A product that cancels rounds at the size of the whole spectrum, which a short run may not have seen.
        double width = double.IsFinite(highest - lowest) ? highest - lowest : 0;
        double slack = (WrongLimitDrifts * Drift(run)) + (DriftRoundings * run.Epsilon * width);
        if (run.NormEstimate > 0 && run is not { Steps: 1, IsInvariant: true }
            && !(Inertia.IsWithin(run, lowest - slack) && Inertia.IsWithin(run, highest + slack, -1)))
        {
            RitzPairs ritz = RitzPairs.Of(run, RitzExtras.None, new());
            double found = ritz.Lowest < lowest - (slack / 2) ? ritz.Lowest : ritz.Highest;
            throw new ArgumentException(
                $"The spectrum reaches {Text.Of(found, "G12")}, so the limits given for it are wrong. "
                + $"They allow {Text.Of(lowest, "G12")} to {Text.Of(highest, "G12")}.");
        }
    }

    private static double Drift(in Factorization run) =>
        (DriftRoundings + run.Steps) * Math.Max(run.BackwardError, RoundingModel.Underflow);

    private static SpectrumLimits Presumed(in Evidence evidence, int column)
    {
        RitzPairs ritz = evidence.Ritz[column];
        double margin = (PresumedMargin * (ritz.Highest - ritz.Lowest)) + (evidence.Run[column].Betas[^1] / ritz.Steps);
        return new(ritz.Lowest - margin, ritz.Highest + margin);
    }

    private Truncation OfSum(Quantity quantity, in Evidence evidence, int left, int right)
    {
        Truncation total = Truncation.None;
        for (int k = 0; k < Shape.TermCount; k++)
        {
            FunctionShape term = Shape.Term(k);
            if (term.Factor > 0)
            {
                total = total.Plus((this with { Shape = term }).Of(quantity, evidence, left, right));
            }
        }

        return total;
    }

    private Truncation OfPoles(Quantity quantity, in Factorization left, Factorization? right)
    {
        double drift = Math.Max(Drift(left), Drift(right ?? left));
        var limits = new SpectrumLimits(Enclosure.Proven.Lowest - drift, Enclosure.Proven.Highest + drift);
        var bound = new ResolventBound(limits, quantity, left, right);
        double log = Shape.HasPoles ? bound.LogOverPoles(Shape) : bound.Log(Shape);
        return new(double.IsNaN(log) ? double.PositiveInfinity : log, IsBound: true);
    }

    private Truncation OfPower(Quantity quantity, in Factorization left, Factorization? right, bool presumes)
    {
        // A matrix that is not singular to rounding has no eigenvalue nearer than this, so that floor always serves.
        Factorization other = right ?? left;
        double reach = Math.Max(PowerBound.Reach(left, Shape), PowerBound.Reach(other, Shape));
        double least = Domain.SingularRoundings * Rounding.Double * reach, drift = Math.Max(Drift(left), Drift(other));
        double above = Enclosure.Proven.Lowest - Shape.Origin, below = Shape.Origin - Enclosure.Proven.Highest;
        double proven = Math.Max(least, Math.Max(above - drift, Shape.IsPole ? below : 0));
        double clearance = proven;
        if (presumes)
        {
            double presumed = Math.Min(
                PresumedClearance(left, Shape.Origin, least), PresumedClearance(other, Shape.Origin, least));
            clearance = Math.Max(proven, presumed);
        }

        bool isDefinite = !Shape.IsPole || above >= 0 || clearance > proven;
        double log = PowerBound.Log(Shape, quantity, clearance, isDefinite, left, right);
        if (double.IsPositiveInfinity(log) && Shape.Parameter > 0 && !Shape.IsPole)
        {
            // A root is defined at 0, and rounding puts Ritz values on either side. The rounding error covers this
            // move.
            double move = 2 * Domain.SingularRoundings * Math.Max(left.BackwardError, other.BackwardError);
            move += 2 * F.ArgumentRounding;
            log = PowerBound.Log(
                Shape with { Origin = Shape.Origin - move }, quantity, move / 2, isDefinite, left, right);
        }

        return new(log, IsBound: clearance == proven);
    }

    /// <summary>
    /// The lowest Ritz value is presumed to fall twice more as it did over the latter half of the run.
    /// </summary>
    private static double PresumedClearance(in Factorization run, double origin, double least)
    {
        double now = Inertia.Clearance(run, origin, least);
        double fall = now / Inertia.Clearance(run.After((run.Steps + 1) / 2), origin, least);
        return PresumedShare * now * Math.Min(1, fall * fall);
    }

    private Truncation OfExponential(Quantity quantity, in Evidence evidence, int left, int right)
    {
        int sign = Math.Sign(Shape.Parameter);
        double proven = Enclosure.Proven.Times(sign).Highest;
        double limit = evidence.Presumes || !double.IsFinite(proven) ? Enclosure.Likely.Times(sign).Highest : proven;
        if (!double.IsFinite(limit) && evidence.Presumes && !evidence.Ritz.IsEmpty)
        {
            limit = Math.Max(
                Presumed(evidence, left).Times(sign).Highest, Presumed(evidence, right).Times(sign).Highest);
        }

        Factorization own = evidence.Run[left], other = evidence.Run[right];
        double drift = Math.Max(Drift(own), Drift(other)), log = double.PositiveInfinity;
        foreach (double drifts in (ReadOnlySpan<double>)[1, WrongLimitDrifts])
        {
            if (double.IsFinite(limit) && double.IsPositiveInfinity(log))
            {
                log = ExponentialBound.Log(
                    Shape, quantity, sign * (limit + (drifts * drift)), own, left == right ? null : other);
            }
        }

        return new(log, limit == proven && double.IsFinite(limit));
    }

    /// <summary>
    /// For the families whose gradient has an error from each side: the log of the one from <paramref name="own"/>.
    /// </summary>
    private double OfSide(Quantity quantity, in Evidence evidence, int own, int other)
    {
        Factorization run = evidence.Run[own];
        int exactDegree = (quantity == Quantity.Value ? 2 * run.Steps : run.Steps) - 1;
        if (run.IsInvariant || (Shape.Family == Family.Polynomial && exactDegree >= Shape.Parameter))
        {
            return double.NegativeInfinity;
        }

        if (Shape.Family == Family.Wave)
        {
            double log = WaveBound.Log(Shape, quantity, run);
            return evidence.Ritz.IsEmpty ? log : Math.Min(log, WaveBound.Log(Shape, quantity, run, evidence.Ritz[own]));
        }

        SpectrumLimits hull = Enclosure.Likely;
        bool hasHull = double.IsFinite(hull.Highest - hull.Lowest);
        if (Shape.Family == Family.Polynomial || evidence.Ritz.IsEmpty || !(hasHull || evidence.Presumes))
        {
            return double.PositiveInfinity;
        }

        hull = hasHull ? hull : Presumed(evidence, own);
        if (evidence.Presumes && evidence.Ritz[own].Lowest > 0 && !Complex.IsFinite(F.DividedDifference(0, 0, 0)))
        {
            double least = Domain.SingularRoundings * Rounding.Double * evidence.Ritz[own].Highest;
            hull = hull with { Lowest = Math.Max(hull.Lowest, PresumedClearance(run, 0, least)) };
        }

        var estimate = new SampledEstimate(hull, evidence.IsFine, evidence.Presumes);
        return estimate.Log(F, quantity, evidence.Ritz[own], run.Betas[^1], evidence.Ritz[other]);
    }
}
