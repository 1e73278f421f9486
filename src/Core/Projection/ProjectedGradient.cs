using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ritz.Functions;
using Ritz.Kernels;

namespace Ritz.Projection;

/// <summary>
/// The paper's G = Q·((c·dᵀ)∘F)·Pᵀ, as thin factors: d(u*·f(A)·v) = Σ G_ab·(u_a)*·dA·v_b over the two bases. The
/// left decomposition gives Q and c, the right one P and d, and for a quadratic form they are the same.
/// </summary>
/// <param name="Factors">G, valid until its buffers are used again.</param>
/// <param name="Measure">Its Frobenius norm, and the error from rounding and from cutting its rank.</param>
internal readonly record struct ProjectedGradient(OuterProducts Factors, Measure Measure)
{
    /// <summary>The rank is never cut below this share of the rounding error, nor for its sake above the cap.</summary>
    private const double RoundingShare = 1.0 / 8, RoundingCutCap = 1e-3;

    /// <summary>f″ is taken from slopes this many of double precision's roundings apart.</summary>
    private const double DifferenceRoundings = 1e3;

    /// <summary>Computes G, with its rank cut at a relative error of <paramref name="cut"/> or at rounding.</summary>
    /// <param name="model">The function and its rounding.</param>
    /// <param name="left">The run from u.</param>
    /// <param name="right">The run from v.</param>
    /// <param name="cut">The relative error that is allowed.</param>
    /// <param name="buffers">Receives the factors.</param>
    /// <param name="logSmall">The log of a size to measure the cut against instead, if G's norm is larger.</param>
    public static ProjectedGradient Of(
        RoundingModel model,
        in RitzPairs left,
        in RitzPairs right,
        double cut,
        Buffers buffers,
        double logSmall = double.PositiveInfinity)
    {
        (Function f, int rows, int columns, var factors) = (model.F, left.Steps, right.Steps, buffers.Thin);
        if (rows == 0 || columns == 0)
        {
            return Zero(buffers);
        }

        bool mirrored = left.IsSameAs(right);
        double logScale = f.LogScale(Math.Min(left.Lowest, right.Lowest), Math.Max(left.Highest, right.Highest));
        using Temporary matrix = new(rows * columns * (f.IsComplex ? 2 : 1)), scales = new(rows + columns);
        Fill(f, left, right, logScale, matrix.Span);
        double magnitude = Vectors.Norm<double>(matrix.Span, threads: 1);
        double unit = magnitude > RoundingModel.Underflow ? magnitude : 1;
        (double rounding, double usual) = RelativeRounding(model, left, logScale, mirrored ? magnitude : null);
        if (!mirrored)
        {
            (double worst, double typical) = RelativeRounding(model, right, logScale, null);
            (rounding, usual) = (Math.Max(rounding, worst), Math.Max(usual, typical));
        }

        Span<double> rowScales = scales.Span[..rows], columnScales = scales.Span[rows..];
        Equilibration.Apply(left.Nodes, right.Nodes, matrix.Span, unit, rowScales, columnScales);
        double roundingCut = Math.Min(RoundingCutCap, RoundingShare * usual * Rounding.Double / left.Epsilon);
        cut *= Math.Min(1, Math.Exp(logSmall - logScale) / unit);
        double tolerance = Math.Max(left.IsInvariant && right.IsInvariant ? 0 : cut, roundingCut);
        double rest = buffers.Approximation.Factor(
            matrix.Span, rows, columns, mirrored && !f.IsComplex, tolerance, factors);
        Equilibration.Undo(factors.Left, rowScales);
        left.ToBasis(factors.Left, factors.Stride);
        if (!factors.IsSymmetric)
        {
            Equilibration.Undo(factors.Right, columnScales);
            right.ToBasis(factors.Right, factors.Stride);
        }

        Vectors.Copy<double, double>(unit, factors.Weights, 1, factors.Weights, 1, factors.Rank);
        double underflow = logScale == 0 ? 0 : RoundingModel.Underflow;

        // A basis that is no longer orthogonal can magnify what was cut.
        double dropped = 2 * RoundingModel.Growth(Math.Max(rows, columns)) * unit * rest;
        return new(factors, new(magnitude, (rounding * magnitude) + dropped + underflow, logScale));
    }

    public static ProjectedGradient Zero(Buffers buffers)
    {
        buffers.Thin.Shape(0, 0, 1, isComplex: false, isSymmetric: true);
        return new(buffers.Thin, default);
    }

    /// <summary>With the paper's factors in place of the thin ones: the whole basis, and its product with G.</summary>
    public ProjectedGradient Expanded(Buffers buffers)
    {
        buffers.Whole.Expand(Factors);
        return this with { Factors = buffers.Whole };
    }

    /// <summary>(c·dᵀ)∘F, as its real plane and then any imaginary one.</summary>
    [MethodImpl(Jit.Loop)]
    private static void Fill(Function f, in RitzPairs left, in RitzPairs right, double logScale, Span<double> matrix)
    {
        ReadOnlySpan<double> x = left.Nodes, y = right.Nodes, c = left.FirstRow, d = right.FirstRow;
        int plane = x.Length * y.Length;
        bool mirrored = left.IsSameAs(right), isComplex = f.IsComplex;
        (double narrow, double safe) = (f.NarrowGap, f.SafeDifference);
        Lookahead.Differences(f, x, y, double.PositiveInfinity);
        using Temporary scratch = new(2 * y.Length);
        Span<Complex> values = MemoryMarshal.Cast<double, Complex>(scratch.Span);
        for (int l = 0; l < y.Length; l++)
        {
            values[l] = Domain.Value(f, y[l], logScale);
        }

        for (int k = 0; k < x.Length; k++)
        {
            Complex own = mirrored ? values[k] : Domain.Value(f, x[k], logScale);
            for (int l = mirrored ? k : 0; l < y.Length; l++)
            {
                // The plain quotient is far cheaper than a stable divided difference.
                Complex gap = own - values[l];
                bool apart = Size(gap) > safe * (Size(own) + Size(values[l]))
                    && Math.Abs(x[k] - y[l]) > narrow;
                Complex entry = apart ? gap / (x[k] - y[l]) : f.DividedDifference(x[k], y[l], logScale);
                if (!Complex.IsFinite(entry))
                {
                    throw Domain.NotFinite(
                        f, Complex.IsFinite(f.DividedDifference(x[k], x[k], logScale)) ? y[l] : x[k]);
                }

                int at = (k * y.Length) + l, mirror = mirrored ? (l * y.Length) + k : at;
                matrix[at] = matrix[mirror] = c[k] * d[l] * entry.Real;
                if (isComplex)
                {
                    matrix[plane + at] = matrix[plane + mirror] = c[k] * d[l] * entry.Imaginary;
                }
            }
        }

        static double Size(Complex z) => Math.Abs(z.Real) + Math.Abs(z.Imaginary);
    }

    /// <summary>
    /// The backward error acts through f″, and a leak through the largest f′. Usually the leak spreads over all rows.
    /// </summary>
    /// <param name="model">The function and its rounding.</param>
    /// <param name="ritz">One side of the gradient.</param>
    /// <param name="logScale">The gradient's scale.</param>
    /// <param name="quadraticNorm">The norm of G, if the form is quadratic.</param>
    private static (double Worst, double Usual) RelativeRounding(
        RoundingModel model, in RitzPairs ritz, double logScale, double? quadraticNorm)
    {
        (Function f, int m) = (model.F, ritz.Steps);
        using Temporary terms = new(2 * m);
        Span<double> slopes = terms.Span[..m], changes = terms.Span[m..];
        double steepest = 0, steepestExposed = 0, trace = 0;
        for (int k = 0; k < m; k++)
        {
            Lookahead.Difference(f, ritz.Nodes[k] + DifferenceGap(ritz, k), ritz.Nodes[k]);
        }

        (double Node, double Error)? nearest = model.Steepest(ritz);
        for (int k = 0; k < m; k++)
        {
            (double node, double c, double gap) = (ritz.Nodes[k], ritz.FirstRow[k], DifferenceGap(ritz, k));
            Complex slope = f.DividedDifference(node, node, logScale);
            double curvature = 2 * (f.DividedDifference(node, node + gap, logScale) - slope).Magnitude / gap;
            curvature = Math.Max(curvature, model.LeastCurvature(node, slope.Magnitude));
            double change = double.IsFinite(curvature) ? curvature * model.VectorNodeError(ritz, k) : 0;
            if (nearest is var (other, error) && Math.Abs(other - node) > Math.Abs(node - f.Shape.Origin) / 2)
            {
                double second = (f.DividedDifference(other, node, logScale) - slope).Magnitude / Math.Abs(other - node);
                change = Math.Max(change, double.IsFinite(second) ? 2 * second * model.Coupling(ritz, k, error) : 0);
            }

            change += f.SafeDifference == 0 ? f.ValueRounding(node, logScale) / f.NarrowGap : 0;
            (slopes[k], changes[k]) = (c * slope.Magnitude, c * change);
            steepest = Math.Max(steepest, slope.Magnitude);
            steepestExposed = Math.Max(steepestExposed, model.Exposure(ritz, k) * slope.Magnitude);
            trace += c * slopes[k];
        }

        double size = Vectors.Norm<double>(slopes, threads: 1), spread = Math.Sqrt(ritz.Size);
        double leak = Scaled.Ratio(steepest, size), usualLeak = leak / spread;
        if (quadraticNorm is double norm && steepestExposed < steepest)
        {
            // Without a leak the large entries are right, but they may still swamp those of the size of the trace.
            double swamping = Scaled.Ratio(norm / spread, trace);
            double exposed = Scaled.Ratio(steepestExposed, size);
            usualLeak = (model.KeepsSigns ? exposed : exposed / spread) + Math.Min(usualLeak, swamping);
            leak = exposed + Math.Min(leak, swamping);
        }

        double moved = Scaled.Ratio(Vectors.Norm<double>(changes, threads: 1), size);
        double lost = Math.Min(1, moved + (ritz.Epsilon * leak));

        // An exponential that has lost every digit may be too small by any factor.
        double rise = f.Shape.Family == Family.Exponential ? f.Shape.Speed * model.NodeError(ritz, 0) : 0;
        double sums = 2 * RoundingModel.SumRoundings * ritz.Epsilon;
        return (sums + Math.Max(lost, Math.Exp(rise) - 1), sums + moved + (ritz.Epsilon * usualLeak));
    }

    private static double DifferenceGap(in RitzPairs ritz, int k) => Math.Max(
        DifferenceRoundings * ritz.BackwardError(k) * Rounding.Double / ritz.Epsilon, RoundingModel.Underflow);

    /// <summary>The memory of a gradient, which a workspace keeps.</summary>
    internal sealed class Buffers
    {
        public CrossApproximation Approximation { get; } = new();

        public OuterProducts Thin { get; } = new();

        public OuterProducts Whole { get; } = new();
    }
}
