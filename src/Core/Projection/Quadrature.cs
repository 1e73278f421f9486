using System.Numerics;
using Ritz.Functions;
using Ritz.Kernels;
using Ritz.Krylov;

namespace Ritz.Projection;

/// <summary>e₁ᵀ·f(T)·e₁ = Σ c_k²·f(λ_k), the Gauss rule for a quadratic form.</summary>
/// <param name="Value">The sum, in the units of <paramref name="Measure"/>.</param>
/// <param name="Measure">Its size and its rounding error.</param>
internal readonly record struct Quadrature(Complex Value, Measure Measure)
{
    public static Quadrature Of(RoundingModel model, in RitzPairs ritz)
    {
        if (ritz.Steps == 0)
        {
            return default;
        }

        double logScale = model.F.LogScale(ritz.Lowest, ritz.Highest), moved = 0;
        using Temporary leaks = new(ritz.Steps);
        Complex sum = 0;
        for (int k = 0; k < ritz.Steps; k++)
        {
            double c = ritz.FirstRow[k], exposure = model.Exposure(ritz, k);
            Complex value = Domain.Value(model.F, ritz.Nodes[k], logScale);
            sum += c * c * value;
            double size = value.Magnitude;
            leaks.Span[k] = exposure * Math.Max(Math.Abs(c), exposure * ritz.Epsilon) * size;
            moved += c * c * model.Change(ritz.Nodes[k], size, model.NodeError(ritz, k), logScale);
        }

        moved = double.MinNumber(moved, double.PositiveInfinity);
        double leaked = RoundingModel.SumRoundings * ritz.Epsilon * Vectors.Norm<double>(leaks.Span, threads: 1);
        return new(sum, new(sum.Magnitude, leaked + moved + (logScale == 0 ? 0 : RoundingModel.Underflow), logScale));
    }

    /// <summary>The same in O(m), for a function and a T that allow it.</summary>
    public static Quadrature? WithoutEigenvalues(Function f, in Factorization run) =>
        f == Function.Log ? OfLog(run)
        : f.Shape is { Family: Family.Resolvent } shape ? OfResolvent(new(shape.Origin, shape.Imaginary), f, run)
        : null;

    /// <summary>
    /// The same for log, in O(m). It is null for a shallow T, and one that is not safely positive definite.
    /// </summary>
    public static Quadrature? OfLog(in Factorization factorization)
    {
        if (!LogIntegral.TryEvaluate(factorization, out double value, out double slope))
        {
            return null;
        }

        double leaked = RoundingModel.SumRoundings * factorization.Epsilon * (Math.Abs(value) + 1);
        double roundings = RoundingModel.NodeRoundings * RoundingModel.Growth(factorization.Steps);
        double moved = roundings * factorization.BackwardError * slope;
        return new(value, new(Math.Abs(value), leaked + moved, 0));
    }

    /// <summary>The derivative of <see cref="Value"/> with respect to f's parameter.</summary>
    public Complex ParameterDerivative(Function f, in RitzPairs ritz)
    {
        Complex sum = 0;
        for (int k = 0; k < ritz.Steps; k++)
        {
            sum += ritz.FirstRow[k] * ritz.FirstRow[k] * f.ParameterDerivative(ritz.Nodes[k], Measure.LogScale);
        }

        return sum;
    }

    /// <summary>The size of e₁ᵀ·f′(T)·e₁, the trace of the gradient, if nothing in it cancelled.</summary>
    public double Slope(Function f, in RitzPairs ritz)
    {
        double sum = 0;
        for (int k = 0; k < ritz.Steps; k++)
        {
            double node = ritz.Nodes[k];
            sum += ritz.FirstRow[k] * ritz.FirstRow[k] * f.DividedDifference(node, node, Measure.LogScale).Magnitude;
        }

        return sum;
    }

    /// <summary>Null if z is so near the real axis that it may lie on an eigenvalue.</summary>
    private static Quadrature? OfResolvent(Complex z, Function f, in Factorization run)
    {
        double error = RoundingModel.NodeRoundings
            * ((RoundingModel.Growth(run.Steps) * run.BackwardError) + f.ArgumentRounding);
        if (run.Steps == 0 || Math.Abs(z.Imaginary) <= RoundingModel.SumRoundings * error)
        {
            return null;
        }

        (Complex value, double length, _) = run.Solve(z);
        double rounding = length * ((RoundingModel.SumRoundings * run.Epsilon) + (error * length));
        return new(value, new(value.Magnitude, rounding, 0));
    }
}
