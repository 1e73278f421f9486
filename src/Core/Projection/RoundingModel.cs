using Ritz.Functions;

namespace Ritz.Projection;

/// <summary>
/// How rounding reaches an answer. It moves each Ritz value by the backward error, and leaks about ε of the start
/// vector into each Ritz vector, where f may magnify it. The leak does not thin out over the rows, since one Ritz
/// vector may stand for most of the eigenvectors.
/// </summary>
/// <param name="F">The function.</param>
/// <param name="KeepsSigns">
/// Whether f is an exponential whose Taylor series, on this start vector, never cancels.
/// </param>
internal readonly record struct RoundingModel(Function F, bool KeepsSigns)
{
    /// <summary>Roundings that the sums of a step and the eigensolver leave in an answer.</summary>
    public const double SumRoundings = 8;

    /// <summary>Backward errors by which a Ritz value may be off.</summary>
    public const double NodeRoundings = 2;

    /// <summary>Below this, in units of the largest value of f, a term is lost to underflow.</summary>
    public const double Underflow = 1e-300;

    /// <summary>Below exp of this, an error is 0 as a double, so its ratio to the answer need only be vast.</summary>
    private const double LogUnderflow = -1400;

    /// <summary>A weight this far below a typical leak shows that there was none.</summary>
    private const double NoLeak = 1e-6;

    /// <summary>The depth from which a run loses orthogonality, and its roundings begin to add up.</summary>
    private const double OrthogonalSteps = 50;

    private readonly FunctionShape shape = F.Shape;
    private readonly double argumentRounding = F.ArgumentRounding;

    /// <summary>How much more a run of this depth loses than a short one.</summary>
    public static double Growth(int steps) => Math.Sqrt(Math.Max(1, steps / OrthogonalSteps));

    /// <summary>
    /// The share of the usual leak that reaches Ritz vector k. A sparse product rounds each entry relative to its own
    /// size. So where nothing cancels, a distant part of a graph gets its tiny weight right, and exp may magnify it.
    /// </summary>
    public double Exposure(in RitzPairs ritz, int k)
    {
        double c = Math.Abs(ritz.FirstRow[k]);
        bool isRelative = (KeepsSigns && c < TinyWeights.Tiny)
            || (c < NoLeak * ritz.Attenuation * ritz.Epsilon / Math.Sqrt(ritz.Size)
                && shape.Family == Family.Exponential);
        return isRelative ? Math.Min(1, c * ritz.Steps) : 1;
    }

    /// <summary>How far Ritz value k may be off.</summary>
    public double NodeError(in RitzPairs ritz, int k) =>
        NodeRoundings * ((Growth(ritz.Steps) * ritz.BackwardError(k)) + argumentRounding) + ritz.SolverError;

    /// <summary>The same, as a vector or a gradient feels it.</summary>
    public double VectorNodeError(in RitzPairs ritz, int k) => NodeError(ritz, k) + ritz.MixingError(k);

    /// <summary>The known eigenvalue nearest to a singularity of f, and its error; null if f has none.</summary>
    public (double Node, double Error)? Steepest(in RitzPairs ritz)
    {
        if (shape is not ({ Family: Family.Power, Parameter: < 1 } or { Family: Family.Resolvent }))
        {
            return null;
        }

        (double Node, double Error) nearest = ritz.FactoredLowest is var (lowest, error)
            ? (lowest, NodeRoundings * error)
            : (double.PositiveInfinity, 0);
        for (int k = 0; k < ritz.Steps; k++)
        {
            bool isNearer = Math.Abs(ritz.Nodes[k] - shape.Origin) < Math.Abs(nearest.Node - shape.Origin);
            nearest = isNearer ? (ritz.Nodes[k], NodeError(ritz, k)) : nearest;
        }

        return nearest;
    }

    /// <summary>
    /// The size of the change to A that couples Ritz vector k to a mode x with this error. Through f[x, θ_k] it carries
    /// weight into that mode, even if the start vector has none there.
    /// </summary>
    public double Coupling(in RitzPairs ritz, int k, double error) => Math.Sqrt(error) * Math.Sqrt(NodeError(ritz, k));

    /// <summary>|f″| for a power, which differences understate when they reach further than its singularity.</summary>
    public double LeastCurvature(double node, double slope) =>
        shape.Family == Family.Power ? slope * Math.Abs((shape.Parameter - 1) / (node - shape.Origin)) : 0;

    /// <summary>
    /// How much f, whose value has this size, changes when its argument moves by the distance the worse way.
    /// </summary>
    public double Change(double node, double size, double distance, double logScale)
    {
        Function f = F;
        if (shape.Family == Family.Wave)
        {
            return distance * shape.Parameter;
        }

        if (shape.Family == Family.Exponential)
        {
            double rise = shape.Speed * distance, log = (shape.Parameter * (node - shape.Origin)) + rise;
            return rise < 1
                ? rise * (1 + rise) * size
                : Math.Exp(log < LogUnderflow ? Math.Min(log - logScale, -LogUnderflow / 2) : log - logScale);
        }

        // Close to a singularity or an edge, the slope at the node itself understates it.
        double clearance = node - shape.Origin;
        bool approaches = shape.Family == Family.Power && shape.Parameter < 1 && Math.Abs(clearance) > distance;
        double slope = Slope(approaches ? node - Math.CopySign(distance, clearance) : node);
        if (distance > f.SmoothWidth)
        {
            slope = Math.Max(Slope(node - distance), Slope(node + distance));
        }

        slope = double.IsFinite(slope) ? slope : Slope(node + Math.Max(distance, Underflow));
        return (distance * slope) + (SumRoundings * f.ValueRounding(node, logScale));

        double Slope(double other) => f.DividedDifference(node, other, logScale).Magnitude;
    }
}
