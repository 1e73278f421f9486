using System.Runtime.CompilerServices;
using Ritz.Functions;
using Ritz.Kernels;
using Ritz.Krylov;

namespace Ritz.Projection;

/// <summary>
/// Bounds for exp(t·x). As a function of t, the worst error is positive, grows at least as fast as exp(t·limit), and
/// has a resolvent's error as its Laplace transform. So each node z beyond the limit gives a bound of the form
/// exp(t·z)·r(z), as in Chernoff's inequality, and the best is taken.
/// </summary>
internal static class ExponentialBound
{
    private const int Nodes = 24;

    /// <summary>The nearest node, in units of 1/|t|. The furthest that can be best is the depth of the rule.</summary>
    private const double NearestNode = 0.5;

    /// <summary>
    /// Further out than this, in units of the spectrum's reach, a residual is far below rounding anyway.
    /// </summary>
    private const double FurthestNode = 1e20;

    /// <summary>The log of the bound, or infinity if a Ritz value lies beyond the limit.</summary>
    /// <param name="shape">The function.</param>
    /// <param name="quantity">What to bound. Only a gradient reads <paramref name="right"/>.</param>
    /// <param name="limit">A limit of the spectrum, at the end where f is largest.</param>
    /// <param name="left">The run from u.</param>
    /// <param name="right">The run from v, or null if it is the same.</param>
    [MethodImpl(Jit.Loop)]
    public static double Log(
        FunctionShape shape, Quantity quantity, double limit, in Factorization left, Factorization? right)
    {
        double norm = Math.Max(left.NormEstimate, (right ?? left).NormEstimate);
        var floor = new Floor(limit, -Math.Sign(shape.Parameter), norm + Math.Abs(left.Shift - limit));
        double rate = Math.Abs(shape.Parameter) * floor.Unit;
        int degree = (quantity == Quantity.Value ? 2 : 1) * Math.Max(left.Steps, (right ?? left).Steps);
        Span<double> offsets = stackalloc double[Nodes];
        double ratio = Math.Pow((degree + 1) / NearestNode, 1.0 / (Nodes - 1)), offset = NearestNode / rate;
        for (int k = 0; k < Nodes; k++, offset *= ratio)
        {
            offsets[k] = Math.Min(offset, FurthestNode);
        }

        var ofLeft = new Residuals(
            left, floor, offsets, withSolutions: false, stackalloc double[Residuals.StorageLength]);
        Residuals ofRight = right is Factorization other
            ? new(other, floor, offsets, withSolutions: false, stackalloc double[Residuals.StorageLength])
            : ofLeft;
        if (!ofLeft.IsAboveFloor || !ofRight.IsAboveFloor)
        {
            return double.PositiveInfinity;
        }

        // The other factors vary slowly, so the residual alone picks the node.
        (int best, double least) = (0, double.PositiveInfinity);
        for (int k = 0; k < Nodes; k++)
        {
            double logResidual = Math.Max(ofLeft.LogNorms[k], ofRight.LogNorms[k]);
            double log = (rate * offsets[k]) + (quantity == Quantity.Value ? 2 * logResidual : logResidual);
            (best, least) = log < least ? (k, log) : (best, least);
        }

        double factor = quantity switch
        {
            Quantity.Value => offsets[best] / ofLeft.RadauPivots[best],
            Quantity.Vector => 1,
            _ => 2 * Math.Min(rate, 1 / offsets[best]) / floor.Unit,
        };
        double bound = least + Math.Log(shape.Factor * factor) + (shape.Parameter * (limit - shape.Origin));

        // The error is a divided difference. For a complex t, each order gains |t/Re t| (Hermite and Genocchi).
        int order = degree + (quantity == Quantity.Gradient ? 1 : 0);
        bound += shape.Imaginary == 0 ? 0 : order * Math.Log(shape.Speed / Math.Abs(shape.Parameter));
        return double.IsNaN(bound) ? double.PositiveInfinity : bound;
    }
}
