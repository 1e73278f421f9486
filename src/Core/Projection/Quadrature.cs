using System.Numerics;
using Ritz.Kernels;

namespace Ritz;

/// <summary>e₁ᵀ·f(T)·e₁ = Σ c_k²·f(λ_k), the Gauss rule for a quadratic form.</summary>
internal sealed class Quadrature : Projection
{
    /// <summary>‖f(T)·e₁‖.</summary>
    private double length;

    public Complex Value { get; private set; }

    public override void Reset()
    {
        base.Reset();
        (Value, length) = (0, 0);
    }

    public void Update(Function f, RitzDecomposition ritz)
    {
        if (ritz.Steps == 0)
        {
            Record(0, 0, 0, invariant: true);
            return;
        }

        double toNewScale = Rescale(f, ritz.Lowest, ritz.Highest), lastLength = length * toNewScale;
        Complex last = Value * toNewScale, sum = 0;
        using Temporary terms = new(ritz.Steps);
        double slopes = 0;
        for (int k = 0; k < ritz.Steps; k++)
        {
            double c = ritz.FirstRow[k];
            Complex value = Evaluate(f, ritz.Nodes[k]);
            sum += c * c * value;
            terms.Span[k] = Math.Max(Math.Abs(c), ritz.Epsilon) * value.Magnitude;
            slopes += c * c * Slope(f, ritz.Nodes[k], ritz.BackwardError);
        }

        // Rounding moves each c_k by about ε, and each λ_k by the backward error.
        (Value, Magnitude, length) = (sum, sum.Magnitude, Vectors.Norm<double>(terms.Span, threads: 1));
        double rounding = (8 * ritz.Epsilon * length) + (2 * (ritz.BackwardError + f.ArgumentRounding) * slopes);

        // An odd f sums to zero until the run meets an odd cycle, so a zero only stands once f(T)·e₁ has settled too.
        double unseen = Magnitude <= rounding ? Math.Abs(length - lastLength) : 0;
        Record(ritz.Steps, Math.Max((sum - last).Magnitude, unseen), rounding, ritz.IsInvariant, bound: Remainder.OfQuadrature(ritz.Column, f.Frequency));
    }

    /// <summary>The same for log, without decomposing T. Returns false, and changes nothing, if T is not safely positive definite.</summary>
    public bool TryUpdateLog(LanczosRun run, int index)
    {
        LanczosColumn column = run[index];
        double backwardError = run.BackwardError(index);
        if (!LogIntegral.TryEvaluate(column, run.Shift, backwardError, out double value, out double slopes))
        {
            return false;
        }

        double change = Math.Abs(value - Value.Real);
        (Value, Magnitude) = (value, Math.Abs(value));
        Record(column.Steps, change, (8 * run.Epsilon * (Magnitude + 1)) + (2 * backwardError * slopes), column.IsInvariant);
        return true;
    }

    /// <summary>The derivative of <see cref="Value"/> with respect to f's parameter.</summary>
    public Complex ParameterDerivative(Function f, RitzDecomposition ritz)
    {
        Complex sum = 0;
        for (int k = 0; k < ritz.Steps; k++)
        {
            sum += ritz.FirstRow[k] * ritz.FirstRow[k] * f.ParameterDerivative(ritz.Nodes[k], LogScale);
        }

        return sum;
    }
}
