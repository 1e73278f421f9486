using Ritz.Kernels;

namespace Ritz.Eigenvalues;

/// <summary>What residuals prove of the lowest level, given a limit for the rest of the spectrum.</summary>
/// <param name="Multiplicity">How many Ritz values cannot be told from the lowest.</param>
/// <param name="Value">The error of the lowest.</param>
/// <param name="Residual">Its residual.</param>
/// <param name="Vector">The largest distance of one of the level's vectors from its eigenspace.</param>
/// <param name="Gap">The least distance from the level to another eigenvalue.</param>
internal readonly record struct LevelErrors(int Multiplicity, double Value, double Residual, double Vector, double Gap)
{
    /// <param name="values">The Ritz values, rising.</param>
    /// <param name="residuals">The norms of their residuals.</param>
    /// <param name="limit">A lower limit for the spectrum of A on the complement of the Ritz vectors.</param>
    /// <param name="rounding">The size of a change to A that would explain a product's rounding.</param>
    /// <param name="resolution">Values that are this near count as equal, even if their errors are smaller.</param>
    public static LevelErrors Of(double[] values, double[] residuals, double limit, double rounding, double resolution)
    {
        double coupling = Vectors.Norm<double>(residuals, threads: 1) + rounding, clearance = limit - values[^1];
        double each = Repulsion(coupling, Math.Max(clearance, 0)) + rounding;
        int level = values.Count(value => value - values[0] <= resolution + each);
        double top = values[level - 1], residual = residuals[..level].Max();
        double inner = level < values.Length ? values[level] - each - top : double.PositiveInfinity;
        double gap = clearance > 0 ? Math.Max(Math.Min(inner, limit - top) - rounding, 0) : 0;

        // A residual over the gap bounds the sine (Davis and Kahan). It is orthogonal to the other Ritz vectors, so
        // their eigenvectors see only the part of it by which they lie outside the space.
        double sine = ((residual + rounding) / (limit - top))
            + (((residual * Math.Min(coupling / clearance, 1)) + rounding) / inner);
        return new(
            level,
            Repulsion(coupling, limit - values[0]) + rounding,
            residuals[0] + rounding,
            gap > 0 ? Math.Sqrt(2) * sine : double.PositiveInfinity,
            gap);
    }

    /// <summary>How far below 0 the lower eigenvalue of [[0, coupling], [coupling, distance]] lies.</summary>
    private static double Repulsion(double coupling, double distance)
    {
        double half = distance / 2, radius = double.Hypot(half, coupling);
        return half > 0 ? coupling * (coupling / (half + radius)) : radius - half;
    }
}
