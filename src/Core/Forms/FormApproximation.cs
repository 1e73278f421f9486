using System.Numerics;
using System.Runtime.CompilerServices;
using Ritz.Functions;
using Ritz.Krylov;
using Ritz.Projection;

namespace Ritz.Forms;

/// <summary>One function's form: its projections, how they add up, and how they stand against the tolerance.</summary>
internal sealed class FormApproximation : Approximation
{
    private readonly List<ProjectedGradient.Buffers> gradientBuffers = [];
    private readonly List<Growable<double>> vectorBuffers = [];
    private InlineArray4<Quadrature> values;
    private InlineArray4<ProjectedGradient> gradients;
    private InlineArray4<ProjectedVector> vectors;
    private FormLayout layout;
    private Target target;
    private Measure valueMeasure, gradientMeasure;
    private Complex value;
    private double valueError, rankCut;
    private bool isProjected;

    public bool WithGradient { get; private set; }

    /// <summary>Whether the gradients with respect to u and v are wanted too.</summary>
    public bool WithVectors { get; private set; }

    public bool IsComplex => F.IsComplex || (layout.DataIsComplex && !layout.IsQuadratic);

    /// <summary>The form itself, for the caller's vectors.</summary>
    public Scaled Value => new(
        layout.Norm * (IsComplex ? value : value.Real),
        layout.Norm * valueError,
        valueMeasure.LogScale + layout.LogNorm,
        IsComplex);

    /// <summary>The scale that all terms of the gradient share.</summary>
    public double LogScale { get; private set; }

    public double GradientRelativeError { get; private set; }

    /// <summary>The derivative with respect to f's own parameter, for unit vectors.</summary>
    public Complex ParameterDerivative { get; private set; }

    protected override bool NeedsRitzVectors => WithGradient || layout.IsTwoSided;

    protected override bool NeedsSlope => WithGradient;

    /// <summary>
    /// For exp(t·x), the log of the gradient's trace, t·φ. The entries near u and v are of that size, while distant
    /// ones may be far larger. The run goes on until the near ones are accurate too, which costs exp only a few steps.
    /// </summary>
    private double LogTrace => Errors.Shape is { Family: Family.Exponential, Imaginary: 0, Parameter: double t }
        ? Math.Log(Math.Abs(t) * valueMeasure.Magnitude) + valueMeasure.LogScale
        : double.PositiveInfinity;

    public void Begin(ErrorModel errors, bool keepsSigns, in FormLayout layout, bool withGradient, IBasis basis)
    {
        var options = (FormOptions)basis.Options;
        Begin(errors, keepsSigns && !layout.IsPolarized, options, basis.Size);
        (this.layout, WithGradient, WithVectors) = (layout, withGradient, withGradient && options.VectorGradients);
        target = Target.Of(options, Math.Log(layout.UNorm) + Math.Log(layout.VNorm));

        // A fixed depth with no tolerance is cut at rounding.
        rankCut = options is { Steps: not null, Tolerance: null } ? 0 : target.RankCut;
        (value, valueError, LogScale, GradientRelativeError, isProjected) = (0, 0, 0, 0, false);
        (values, vectors, ParameterDerivative, valueMeasure) = (default, default, 0, layout.IsZero ? default : Guess);
        gradientMeasure = Guess with { Magnitude = Guess.Magnitude * errors.Shape.Parameter };
        Span<ProjectedGradient.Buffers> buffers = gradientBuffers.AtLeast(withGradient ? layout.Terms : 0);
        for (int term = 0; term < buffers.Length; term++)
        {
            gradients[term] = ProjectedGradient.Zero(buffers[term]);
        }
    }

    public ProjectedVector Vector(int column) => vectors[column];

    /// <summary>A term's G, as thin factors or as the paper's.</summary>
    public OuterProducts Gradient(int term, bool lowRank) =>
        (lowRank ? gradients[term] : gradients[term].Expanded(gradientBuffers[term])).Factors;

    /// <summary>A term's weight in the gradient, at the scale that all terms share.</summary>
    public Complex GradientWeight(int term) => Weight(term, gradients[term].Measure);

    protected override bool TryProject(Factorizations run)
    {
        for (int term = 0; term < layout.Terms; term++)
        {
            if (NeedsRitzVectors || Quadrature.WithoutEigenvalues(F, run[term]) is not Quadrature rule)
            {
                return false;
            }

            values[term] = rule;
        }

        LogScale = 0;
        AddUpValue(run);
        return true;
    }

    protected override void Project(Factorizations run, ReadOnlySpan<RitzPairs> ritz)
    {
        LogScale = double.NegativeInfinity;
        Span<Growable<double>> buffers = vectorBuffers.AtLeast(layout.Width);
        for (int c = 0; c < layout.Width; c++)
        {
            LogScale = ritz[c].Steps > 0 ? Math.Max(LogScale, F.LogScale(ritz[c].Lowest, ritz[c].Highest)) : LogScale;
            values[c] = layout.IsTwoSided ? default : Quadrature.Of(Rounding, ritz[c]);
            if (WithVectors || (layout.IsTwoSided && c == 1))
            {
                vectors[c] = ProjectedVector.Of(Rounding, ritz[c], buffers[c]);
            }
        }

        AddUpValue(run);
        ParameterDerivative = WithGradient && F.HasParameter ? FindParameterDerivative(run, ritz) : 0;
        gradientMeasure = new(0, 0, LogScale);
        for (int t = 0; t < layout.Terms && WithGradient; t++)
        {
            RitzPairs right = ritz[layout.RightOf(t)];
            gradients[t] = ProjectedGradient.Of(Rounding, ritz[t], right, rankCut, gradientBuffers[t], LogTrace);
            gradientMeasure = run[t].Steps == 0 || layout.IsZero
                ? gradientMeasure
                : gradientMeasure.Plus(layout.Weight(t).Magnitude, gradients[t].Measure);
        }
    }

    protected override Verdict Judge(in Evidence evidence)
    {
        Verdict verdict = WithGradient && !layout.IsZero ? JudgeGradient(evidence) : Verdict.Exact;

        // A glance needs only one reason to go on, and the gradient is the likeliest.
        if (verdict.WantsSteps && evidence.Ritz.IsEmpty)
        {
            return verdict;
        }

        for (int c = 0; c < layout.Width && WithVectors; c++)
        {
            Truncation truncation = Errors.Of(Quantity.Vector, evidence, c, c);
            verdict = verdict.And(
                target.Relative.Judge(isProjected ? vectors[c].Measure : Guess, truncation, evidence.IsFinal));
        }

        return layout.IsZero ? verdict : verdict.And(JudgeValue(evidence));
    }

    private Verdict JudgeValue(in Evidence evidence)
    {
        // The error of the whole vector f(A)·v bounds that of its overlap with u.
        Truncation truncation = layout.IsTwoSided
            ? Errors.Of(Quantity.Vector, evidence, 1, 1)
            : Total(Quantity.Value, evidence);
        valueError = valueMeasure.ErrorWith(truncation);
        return layout.IsQuadratic && IsExactZero(valueMeasure, evidence.Run[0])
            ? Verdict.Exact
            : target.Judge(valueMeasure, truncation, evidence.IsFinal);
    }

    private Truncation Total(Quantity quantity, in Evidence evidence)
    {
        Truncation total = Truncation.None;
        for (int term = 0; term < layout.Terms; term++)
        {
            total = total.Plus(
                Errors.Of(quantity, evidence, term, layout.RightOf(term)).Times(layout.Weight(term).Magnitude));
        }

        return total;
    }

    private Verdict JudgeGradient(in Evidence evidence)
    {
        Truncation truncation = Total(Quantity.Gradient, evidence);
        Verdict verdict = target.Relative.Judge(gradientMeasure, truncation, evidence.IsFinal);
        double trace = Math.Exp(LogTrace - gradientMeasure.LogScale);
        GradientRelativeError = verdict.RelativeError;
        bool goesOn = !evidence.IsFinal && trace < gradientMeasure.Magnitude
            && target.Relative.Judge(gradientMeasure with { Magnitude = trace }, truncation, false).WantsSteps;
        return goesOn ? verdict with { Status = Status.StepLimit } : verdict;
    }

    private Complex FindParameterDerivative(Factorizations run, ReadOnlySpan<RitzPairs> ritz)
    {
        if (layout.IsZero || layout.IsTwoSided)
        {
            return layout.IsZero ? 0 : vectors[1].Against(run[1].Overlaps).ParameterDerivative;
        }

        Complex sum = 0;
        for (int term = 0; term < layout.Terms; term++)
        {
            sum += Weight(term, values[term].Measure) * values[term].ParameterDerivative(F, ritz[term]);
        }

        return sum;
    }

    private void AddUpValue(Factorizations run)
    {
        (value, valueMeasure, isProjected) = (0, new(0, 0, LogScale), true);
        if (layout.IsTwoSided && !layout.IsZero)
        {
            (value, valueMeasure) = (vectors[1].Against(run[1].Overlaps).Value, vectors[1].Measure);
        }

        for (int t = 0; t < layout.Terms && !layout.IsTwoSided && !layout.IsZero; t++)
        {
            if (run[t].Steps > 0)
            {
                valueMeasure = valueMeasure.Plus(layout.Weight(t).Magnitude, values[t].Measure);
                value += Weight(t, values[t].Measure) * values[t].Value;
            }
        }

        valueMeasure = valueMeasure with { Magnitude = value.Magnitude };
    }

    private Complex Weight(int term, Measure measure) =>
        layout.IsZero || layout.StartNorm(term) == 0 ? 0 : layout.Weight(term) * Math.Exp(measure.LogScale - LogScale);
}
