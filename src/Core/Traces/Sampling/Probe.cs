using Ritz.Functions;
using Ritz.Krylov;
using Ritz.Projection;

namespace Ritz.Traces;

/// <summary>One probe's small problem. Its results are for a start vector of unit length.</summary>
internal sealed class Probe : Approximation
{
    /// <summary>The part of a gradient's allowed error that cutting its rank may use.</summary>
    private const double RankShare = 1.0 / 8;

    /// <summary>
    /// A run that is cut short has seen less of the spectrum, so its presumed error is multiplied by this.
    /// </summary>
    private const double Doubt = 4;

    /// <summary>
    /// The error of z*·f′(A)·z is a mean over all entries. In a graph it gathers on a few, where the gradient's norm
    /// feels it this many times as much.
    /// </summary>
    private const double Unevenness = 3;

    /// <summary>
    /// That mean is of second order in the error of a vector. Where rows differ in their spectra, about this share of
    /// the first order stays in the entries, and no spread shows it.
    /// </summary>
    private const double FirstOrderShare = 0.15;

    /// <summary>An eigenvalue has this share of the mean weight in most probes.</summary>
    private const double FaintWeight = 0.1;

    /// <summary>The share of what a missed eigenvalue could add to a gradient that must fit its target.</summary>
    private const double MissedInGradient = 1.0 / 32;

    /// <summary>The mean gap between Ritz values, in smooth widths of f, at which they resolve it.</summary>
    private const double ResolvedWidths = 24;

    private readonly ProjectedGradient.Buffers gradientBuffers = new();
    private readonly Growable<double> vectorBuffer = new();
    private ProbeTarget wanted;
    private Target target;
    private Measure ownSize, gradientMeasure;
    private double weight;

    public Quadrature Value { get; private set; }

    public ProjectedGradient Gradient { get; private set; }

    public ProjectedVector Vector { get; private set; }

    /// <summary>The size and the rounding error of the value, or of the vector if that is the output.</summary>
    public Measure Measure => wanted.Output == ProbeOutput.Vector ? Vector.Measure : Value.Measure;

    /// <summary>Its truncation error, in the same units.</summary>
    public double Truncation { get; private set; }

    /// <summary>The depth at which it was last judged, and the log of its error there over its target.</summary>
    public (int Steps, double LogLoad) Difficulty { get; private set; }

    public bool IsComplex => F.IsComplex;

    public SeenSpectrum? Seen { get; private set; }

    public double GradientRelativeError { get; private set; }

    /// <summary>What that error is relative to.</summary>
    public double GradientSize => wanted.Output == ProbeOutput.Gradient ? gradientMeasure.Magnitude : 0;

    protected override bool NeedsRitzVectors => wanted.Output != ProbeOutput.Value;

    protected override bool NeedsSlope => wanted.Output == ProbeOutput.Gradient;

    private bool JudgesSlope => wanted.GradientIsLocal && Errors.Shape.Family != Family.Unknown;

    public void Begin(TraceProblem problem, Enclosure enclosure, ProbeTarget wanted, double length, IBasis basis)
    {
        Begin(new(wanted.F ?? problem.F, enclosure), keepsSigns: false, basis.Options, basis.Size);
        (this.wanted, weight) = (wanted, wanted.Output == ProbeOutput.Vector ? length : length * length);

        // Likely limits are as good as proven ones here, since the answer is a 95% interval.
        Presumes = !wanted.IsStrict || Errors.Shape.Family is Family.Exponential or Family.Unknown;
        Subject = problem.Factor is null ? "spectrum" : "preconditioned spectrum";
        target = new(wanted.Relative, wanted.Relative, weight > 0 ? wanted.LogAbsolute - Math.Log(weight) : 0);
        (Value, Vector, Gradient) = (default, default, ProjectedGradient.Zero(gradientBuffers));
        (ownSize, gradientMeasure) = (Guess, Guess with { Magnitude = Guess.Magnitude * Errors.Shape.Parameter });
        (Truncation, GradientRelativeError, Seen) = (double.PositiveInfinity, 0, null);
    }

    protected override bool TryProject(Factorizations run)
    {
        if (wanted.Output != ProbeOutput.Value || F != Function.Log || Quadrature.OfLog(run[0]) is not Quadrature rule)
        {
            return false;
        }

        double reach = run[0].NormEstimate + Math.Abs(run[0].Shift);
        Seen = SeenSpectrum.Between(F, Inertia.Clearance(run[0], 0, Ritz.Rounding.Double * reach), reach);
        Accept(rule);
        return true;
    }

    protected override void Project(Factorizations run, ReadOnlySpan<RitzPairs> ritz)
    {
        Seen = ritz[0].Steps > 0 ? SeenSpectrum.Of(F, ritz[0], weight, NeedsSlope) : null;
        if (wanted.Output == ProbeOutput.Vector)
        {
            Vector = ProjectedVector.Of(Rounding, ritz[0], vectorBuffer);
            ownSize = Vector.Measure;
            return;
        }

        Accept(Quadrature.Of(Rounding, ritz[0]));
        if (wanted.Output == ProbeOutput.Gradient)
        {
            Gradient = ProjectedGradient.Of(Rounding, ritz[0], ritz[0], RankShare * wanted.Gradient, gradientBuffers);
            Measure own = Gradient.Measure;
            double size = JudgesSlope ? Value.Slope(F, ritz[0]) : own.Magnitude;
            gradientMeasure = new(size, Scaled.Ratio(own.Rounding, own.Magnitude) * size, own.LogScale);
        }
    }

    protected override Verdict Judge(in Evidence evidence)
    {
        // No feature of f can hide between Ritz values that lie about as close as its features are wide.
        bool isResolved = wanted.IsOneOfMany && evidence is { IsFine: true, IsFinal: false, Ritz: [var ritz] }
            && ritz.Highest - ritz.Lowest < ResolvedWidths * F.SmoothWidth * ritz.Steps
            && double.IsFinite(F.SmoothWidth);
        if (isResolved)
        {
            return Verdict;
        }

        Verdict verdict = Verdict.Exact;
        if (wanted.Output == ProbeOutput.Gradient)
        {
            Truncation ofGradient = JudgesSlope
                ? InEntries((Errors with { Shape = Errors.Shape.Derivative }).Of(Quantity.Value, evidence, 0, 0))
                : Errors.Of(Quantity.Gradient, evidence, 0, 0);
            double missed = LogMissed(Errors.Shape.Derivative, Quantity.Value, evidence) + Math.Log(MissedInGradient);
            ofGradient = ofGradient with { Log = Math.Max(ofGradient.Log, missed) };
            verdict = new Target(wanted.Gradient, wanted.Gradient).Judge(gradientMeasure, ofGradient, evidence.IsFinal);
            GradientRelativeError = verdict.RelativeError;
            if (verdict.WantsSteps && evidence.Ritz.IsEmpty)
            {
                return verdict;
            }
        }

        Quantity quantity = wanted.Output == ProbeOutput.Vector || wanted.IsBilinear ? Quantity.Vector : Quantity.Value;
        Truncation truncation = Errors.Of(quantity, evidence, 0, 0);
        double log = truncation.Log + LogDeflatedGain(evidence.Run[0]);
        truncation = truncation with { Log = Math.Max(log, LogMissed(Errors.Shape, quantity, evidence)) };
        Verdict own = target.Judge(ownSize, truncation, evidence.IsFinal);
        if (own.WantsSteps && evidence.IsFinal && Errors.Shape.Family == Family.Power)
        {
            Truncation bound = Errors.Of(quantity, evidence with { Presumes = false }, 0, 0);
            Truncation doubted = truncation.Times(Doubt);
            truncation = bound.Log < doubted.Log ? bound : doubted;
        }

        Truncation = Math.Exp(truncation.Log - ownSize.LogScale);
        double logAllowed =
            Math.Max(Math.Log(target.Wanted * ownSize.Magnitude) + ownSize.LogScale, target.LogAbsolute);
        Difficulty = (evidence.Run.Steps, truncation.Log - logAllowed);
        return verdict.And(own);
    }

    /// <summary>
    /// A negative power may owe most of its trace to one eigenvalue that the run has yet to meet. Until the Gauss-Radau
    /// rule leaves too little weight at the floor for that, this is the log of what it could add.
    /// </summary>
    private double LogMissed(FunctionShape shape, Quantity quantity, in Evidence evidence)
    {
        if (shape is not { Family: Family.Power, Parameter: < 0 } || !evidence.Presumes || evidence.IsFinal)
        {
            return double.NegativeInfinity;
        }

        Factorization run = evidence.Run[0];
        double least = Domain.SingularRoundings * Ritz.Rounding.Double * PowerBound.Reach(run, shape);
        double floor = Math.Max(Errors.Enclosure.Proven.Lowest - shape.Origin, least);
        double power = quantity == Quantity.Value ? 1 : 0.5;
        double one = (shape.Parameter * Math.Log(floor)) + Math.Log(shape.Factor) - (power * Math.Log(run.Size));
        double bound = (Errors with { Shape = shape }).Of(quantity, evidence with { Presumes = false }, 0, 0).Log;
        return bound > one + (power * Math.Log(FaintWeight)) ? Math.Min(bound, one) : double.NegativeInfinity;
    }

    /// <summary>
    /// Deflation leaves a trace of the lowest eigenvalue, which a run meets late. A presumed error takes the run's own
    /// lowest Ritz value for the floor, and so is too small by what a negative power gains between the two.
    /// </summary>
    private double LogDeflatedGain(in Factorization run)
    {
        if (Errors.Shape is not { Family: Family.Power, Parameter: < 0 } shape || !(wanted.Lowest > shape.Origin)
            || !Presumes || run.Steps == 0)
        {
            return 0;
        }

        double known = wanted.Lowest.Value - shape.Origin;
        return shape.Parameter * Math.Log(known / Inertia.Clearance(run, shape.Origin, known));
    }

    private Truncation InEntries(Truncation ofSlope)
    {
        // All of the first order is reported where that costs no step.
        double logSize = Math.Log(gradientMeasure.Magnitude) + gradientMeasure.LogScale;
        double whole = (ofSlope.Log + logSize) / 2, free = logSize + Math.Log(wanted.Gradient / 4);
        double firstOrder = Math.Max(whole + Math.Log(FirstOrderShare), Math.Min(whole, free));
        return ofSlope with { Log = double.MaxNumber(ofSlope.Log + Math.Log(Unevenness), firstOrder) };
    }

    private void Accept(Quadrature rule)
    {
        Value = rule;
        ownSize = rule.Measure with { Magnitude = (rule.Value + (weight > 0 ? wanted.Offset / weight : 0)).Magnitude };
    }
}
