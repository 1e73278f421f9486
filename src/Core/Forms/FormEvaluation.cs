using System.Numerics;

namespace Ritz;

/// <summary>One function's share of a form: its projections at the current depth, and how they add up.</summary>
internal sealed class FormEvaluation
{
    private readonly List<Quadrature> values = [];
    private readonly List<ProjectedGradient> gradients = [];
    private readonly List<ProjectedVector> vectors = [];
    private Function f = null!;
    private FormLayout layout;
    private bool withGradient, withVectors;
    private double logScale, valueLogScale, error, gradientError;
    private Complex value;

    public Goal Goal { get; private set; }

    private bool IsComplex => f.IsComplex || (layout.DataIsComplex && !layout.IsQuadratic);

    public void Begin(Function f, in FormLayout layout, bool withGradient, FormOptions options)
    {
        (this.f, this.layout, this.withGradient, withVectors) = (f, layout, withGradient, withGradient && options.VectorGradients);
        (value, error, logScale, valueLogScale, gradientError, Goal) = (0, 0, 0, 0, 0, new(options));
        Reset(values, layout.IsTwoSided ? 0 : layout.Width);
        Reset(gradients, withGradient ? layout.Terms : 0);
        Reset(vectors, withVectors || layout.IsTwoSided ? layout.Width : 0);
    }

    /// <summary>Evaluates everything at the run's depth, and judges it.</summary>
    public void Update(LanczosRun run, ReadOnlySpan<RitzDecomposition> ritz)
    {
        var goal = new Goal(run.Options);
        foreach (RitzDecomposition column in ritz)
        {
            if (!column.Admits(f, withGradient, run.IsFinished))
            {
                goal.Include(double.PositiveInfinity, Status.StepLimit);
                Goal = goal;
                return;
            }
        }

        logScale = double.NegativeInfinity;
        for (int c = 0; c < layout.Width; c++)
        {
            logScale = ritz[c].Steps > 0 ? Math.Max(logScale, f.LogScale(ritz[c].Lowest, ritz[c].Highest)) : logScale;
            if (!layout.IsTwoSided)
            {
                values[c].Update(f, ritz[c]);
            }

            if (withVectors || (layout.IsTwoSided && c == 1))
            {
                vectors[c].Update(f, ritz[c]);
            }

            if (withVectors)
            {
                goal.Judge(vectors[c].Error, vectors[c].Magnitude, vectors[c].IsExhausted);
            }

            if (withGradient && c < layout.Terms)
            {
                gradients[c].Update(f, ritz[c], ritz[layout.IsTwoSided ? 1 : c], Goal.Cut(run.Options));
            }
        }

        if (!layout.IsZero)
        {
            JudgeValue(run, ref goal);
        }

        if (withGradient && !layout.IsZero)
        {
            (double absolute, double size, bool exhausted) = Total(run, gradients);
            goal.Judge(absolute, size, exhausted);
            gradientError = Scaled.Ratio(absolute, size);
        }

        Goal = goal;
    }

    /// <summary>Tells the combiner how to make the sensitivity's factors, and returns the result that will hold them.</summary>
    public FormResult Finish(LanczosRun run, ReadOnlySpan<RitzDecomposition> ritz, Combiner combiner, Sensitivity? sensitivity, bool matrixIsReal, bool lowRank)
    {
        if (sensitivity is not null)
        {
            DeclareFactors(run, combiner, sensitivity.Factors, matrixIsReal, lowRank);
            if (withVectors)
            {
                DeclareVectors(run, combiner, sensitivity);
            }

            Complex? derivative = f.HasParameter ? layout.Norm * ParameterDerivative(run, ritz) : null;
            sensitivity.Describe(logScale + layout.LogNorm, (withVectors ? SideLogScale(0) : 0, SideLogScale(1)), gradientError, derivative, withVectors);
        }

        Complex mantissa = layout.Norm * (IsComplex ? value : value.Real);
        return new(new(mantissa, layout.Norm * error, valueLogScale + layout.LogNorm, IsComplex), run.Steps, Goal.Status, sensitivity);
    }

    private static void Reset<T>(List<T> projections, int count)
        where T : Projection, new()
    {
        foreach (T projection in projections.AtLeast(count))
        {
            projection.Reset();
        }
    }

    /// <summary>One run of two may reach so much higher that what comes from the other would underflow at the common scale.</summary>
    private double SideLogScale(int column) => layout.IsTwoSided ? vectors[column].LogScale - logScale : 0;

    /// <summary>A term's weight, at the scale common to all terms.</summary>
    private Complex Weight(LanczosRun run, int term, Projection projection) =>
        run[term].Steps == 0 ? 0 : layout.Weight(run, term) * Math.Exp(projection.LogScale - logScale);

    private (double Error, double Magnitude, bool Exhausted) Total<T>(LanczosRun run, List<T> terms)
        where T : Projection
    {
        (double absolute, double size, bool exhausted) = (0, 0, true);
        for (int t = 0; t < layout.Terms; t++)
        {
            double weight = Weight(run, t, terms[t]).Magnitude;
            absolute += weight > 0 ? weight * terms[t].Error : 0;
            size += weight * terms[t].Magnitude;
            exhausted &= terms[t].IsExhausted;
        }

        return (absolute, size, exhausted);
    }

    private void JudgeValue(LanczosRun run, ref Goal goal)
    {
        valueLogScale = layout.IsTwoSided ? vectors[1].LogScale : logScale;
        bool exhausted, invariant = true;
        if (layout.IsTwoSided)
        {
            // The error of the whole vector f(A)·v bounds that of its overlap with u. The overlap's own changes would
            // not do: they are zero until the Krylov space reaches u.
            (value, error, exhausted) = (vectors[1].Against(run[1].Overlaps.Span).Value, vectors[1].Error, vectors[1].IsExhausted);
        }
        else
        {
            (value, (error, _, exhausted)) = (0, Total(run, values));
            for (int t = 0; t < layout.Terms; t++)
            {
                value += Weight(run, t, values[t]) * values[t].Value;
            }
        }

        for (int c = 0; c < layout.Width; c++)
        {
            invariant &= run[c].IsInvariant;
        }

        // No relative error can be reached for a zero, so an exact one, such as log 1, counts as it is.
        goal.Judge(invariant && value == 0 && layout.IsQuadratic ? 0 : error, value.Magnitude, exhausted);
    }

    private Complex ParameterDerivative(LanczosRun run, ReadOnlySpan<RitzDecomposition> ritz)
    {
        if (layout.IsTwoSided)
        {
            return layout.IsZero ? 0 : vectors[1].Against(run[1].Overlaps.Span).ParameterDerivative;
        }

        Complex sum = 0;
        for (int t = 0; t < layout.Terms && !layout.IsZero; t++)
        {
            sum += Weight(run, t, values[t]) * values[t].ParameterDerivative(f, ritz[t]);
        }

        return sum;
    }

    private void DeclareFactors(LanczosRun run, Combiner combiner, ThinFactors factors, bool matrixIsReal, bool lowRank)
    {
        int rank = 0;
        for (int t = 0; t < layout.Terms; t++)
        {
            if (!lowRank)
            {
                gradients[t].Expand();
            }

            rank += gradients[t].Factors.Rank;
        }

        factors.Declare(combiner, run, rank, symmetric: lowRank && !layout.IsTwoSided && !IsComplex, matrixIsReal, IsComplex);
        factors.KnowsOnlyRealDirections = layout.Width == 2 && !layout.IsTwoSided;
        for (int t = 0, first = 0; t < layout.Terms; first += gradients[t++].Factors.Rank)
        {
            Factors g = gradients[t].Factors;
            factors.Add(combiner, g, t, layout.IsTwoSided ? 1 : t, layout.Norm * Weight(run, t, gradients[t]), first, g.Rank);
        }
    }

    /// <summary>f(A)·v and f(A)*·u. Polarised columns 0 and 1 hold u + v and u − v, so each takes both.</summary>
    private void DeclareVectors(LanczosRun run, Combiner combiner, Sensitivity sensitivity)
    {
        bool polarized = !layout.IsQuadratic && !layout.IsTwoSided;
        combiner.Declare(sensitivity.ByU, 1, run.IsComplex || f.IsComplex);
        combiner.Declare(sensitivity.ByV, 1, sensitivity.ByU.IsComplex);
        for (int k = 0; k < (polarized ? 2 : 1); k++)
        {
            int ofU = k, ofV = polarized ? k : layout.Width - 1;
            combiner.Add(ofV, vectors[ofV].Coefficients, layout.VNorm * Share(ofV) * (k == 1 ? -1 : 1), sensitivity.ByU, 0, 1, accumulate: k == 1);
            combiner.Add(ofU, vectors[ofU].Coefficients, layout.UNorm * Share(ofU), sensitivity.ByV, 0, 1, conjugate: true, accumulate: k == 1);
        }

        double Share(int c) => run[c].Steps == 0 ? 0 : (polarized ? run[c].StartNorm / 2 : 1) * Math.Exp(vectors[c].LogScale - logScale - SideLogScale(c) - layout.LogNorm);
    }
}
