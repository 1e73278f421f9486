using System.Numerics;
using System.Runtime.CompilerServices;
using Ritz.Krylov;
using Ritz.Projection;

namespace Ritz.Forms;

/// <summary>Tells a combiner how to make a form's sensitivity from the basis.</summary>
internal readonly struct SensitivityAssembly(FormApproximation form, FormLayout layout, IBasis basis, Combiner combiner)
{
    /// <param name="sensitivity">Receives its factors when the combiner runs.</param>
    /// <param name="matrixIsReal">Whether the operator is real.</param>
    /// <param name="parameterDerivative">The derivative with respect to f's parameter, for unit vectors.</param>
    public void Declare(Sensitivity sensitivity, bool matrixIsReal, Complex? parameterDerivative)
    {
        DeclareFactors(sensitivity.Factors, matrixIsReal, ((FormOptions)basis.Options).LowRank);
        if (form.WithVectors)
        {
            DeclareVectors(sensitivity);
        }

        sensitivity.Describe(
            form.LogScale + layout.LogNorm,
            (form.WithVectors ? SideLogScale(0) : 0, SideLogScale(1)),
            form.GradientRelativeError,
            layout.Norm * parameterDerivative,
            form.WithVectors);
    }

    /// <summary>
    /// One run of two may reach so much higher that what comes from the other would underflow at their scale.
    /// </summary>
    private double SideLogScale(int column) =>
        layout.IsTwoSided ? form.Vector(column).Measure.LogScale - form.LogScale : 0;

    private void DeclareFactors(ThinFactors factors, bool matrixIsReal, bool lowRank)
    {
        InlineArray4<OuterProducts> terms = default;
        int rank = 0;
        for (int t = 0; t < layout.Terms; t++)
        {
            terms[t] = form.Gradient(t, lowRank);
            rank += terms[t].Rank;
        }

        bool symmetric = lowRank && !layout.IsTwoSided && !form.IsComplex;
        factors.Declare(combiner, basis, rank, symmetric, matrixIsReal, form.IsComplex);
        factors.KnowsOnlyRealDirections = layout.Width == 2 && !layout.IsTwoSided;
        for (int t = 0, first = 0; t < layout.Terms; first += terms[t++].Rank)
        {
            factors.Add(
                combiner, terms[t], t, layout.RightOf(t), layout.Norm * form.GradientWeight(t), first, terms[t].Rank);
        }
    }

    /// <summary>f(A)·v and f(A)*·u. Polarised columns 0 and 1 hold u + v and u − v, so each takes both.</summary>
    private void DeclareVectors(Sensitivity sensitivity)
    {
        combiner.Declare(sensitivity.ByU, 1, basis.IsComplex || form.Errors.F.IsComplex);
        combiner.Declare(sensitivity.ByV, 1, sensitivity.ByU.IsComplex);
        for (int k = 0; k < (layout.IsPolarized ? 2 : 1); k++)
        {
            int ofU = k, ofV = layout.IsPolarized ? k : layout.Width - 1;
            double byU = layout.VNorm * Share(ofV) * (k == 1 ? -1 : 1), byV = layout.UNorm * Share(ofU);
            combiner.Add(ofV, form.Vector(ofV).Coefficients, byU, sensitivity.ByU, 0, 1, accumulate: k == 1);
            combiner.Add(
                ofU, form.Vector(ofU).Coefficients, byV, sensitivity.ByV, 0, 1, conjugate: true, accumulate: k == 1);
        }
    }

    private double Share(int column)
    {
        double logScale = form.Vector(column).Measure.LogScale - form.LogScale - SideLogScale(column) - layout.LogNorm;
        double length = layout.StartNorm(column);
        return length == 0 ? 0 : (layout.IsPolarized ? length / 2 : 1) * Math.Exp(logScale);
    }
}
