using System.Runtime.CompilerServices;

namespace Ritz.Kernels;

/// <summary>
/// log det P and rᵀP⁻¹r for Vecchia's approximation P of a covariance, and the gradient of their sum.
/// </summary>
[ForModels]
internal sealed unsafe class VecchiaLoss
{
    private const int Pivot = 0, Logs = 1, Squares = 2, Sensitivity = 3, Derivatives = 4;

    private readonly double[] totals;

    /// <summary>The residuals r go by row.</summary>
    public VecchiaLoss(
        Neighborhoods points, int neighbors, KernelExpression kernel, double noise, double[] residuals, bool gradient)
    {
        int width = Derivatives + kernel.Parameters + 2 + points.Features;
        double[] parts = new double[Chunking.Count(points.Count, Neighborhoods.ChunkPoints) * width];
        points.Sweep(
            new Sums(points, noise, gradient, parts, width), kernel, neighbors, points.Arrange(residuals), null);
        totals = parts[..width];
        for (int i = width; i < parts.Length; i++)
        {
            ref double total = ref totals[i % width];
            total = i % width == Pivot ? Math.Min(total, parts[i]) : total + parts[i];
        }
    }

    /// <summary>The least variance of any point or neighbour, given those before it. It may be NaN.</summary>
    public double LeastPivot => totals[Pivot];

    public double LogDet => totals[Logs];

    public double Quadratic => totals[Squares];

    /// <summary>How far the sum can move for each unit in the norm of a change in the small matrices.</summary>
    public double Condition => totals[Sensitivity];

    /// <summary>
    /// By the kernel's parameters, by the log noise, by a constant mean, and by the mean's slope along each feature.
    /// </summary>
    public double[] Gradient => totals[Derivatives..];

    private readonly struct Sums(Neighborhoods points, double noise, bool gradient, double[] parts, int width)
        : IGroupTask
    {
        public bool Differentiates => gradient;

        [MethodImpl(Jit.Loop)]
        public void Run<TLanes>(in Conditionals<TLanes> group, int first, int live, int* neighbors)
            where TLanes : unmanaged, ILanes<TLanes, double>
        {
            (int chunk, int place) = Math.DivRem(first, Neighborhoods.ChunkPoints);
            Span<double> sums = parts.AsSpan(chunk * width, width);
            int n = TLanes.Count, features = points.Features, mean = width - Derivatives - features - 1;
            TLanes* own = ThreadScratch<Sums>.Get<TLanes>(width + 1), derivatives = own + 3;
            group.Fill();
            own[0] = group.Factor(noise, noise);
            (own[1], own[2]) = (group.Variance, group.Innovation);
            if (gradient)
            {
                group.SolveRoot();
                group.Differentiate(derivatives);
            }

            for (int lane = 0; lane < live; lane++)
            {
                double* found = (double*)own + lane, by = (double*)derivatives + lane;
                double variance = found[n], least = Math.Min(found[0], variance);
                sums[Pivot] = place + lane == 0 ? least : Math.Min(sums[Pivot], least);
                sums[Logs] += Math.Log(variance);
                sums[Squares] += found[2 * n] * found[2 * n] / variance;
                if (gradient)
                {
                    for (int p = 0; p < mean; p++)
                    {
                        sums[Derivatives + p] += (p < mean - 1 ? 1 : noise) * by[p * n];
                    }

                    sums[Derivatives + mean] -= by[mean * n];
                    for (int p = 0; p < features; p++)
                    {
                        double x = points.Points[((first + lane) * features) + p];
                        sums[Derivatives + mean + 1 + p] -= by[(mean + 1 + p) * n] + (x * by[mean * n]);
                    }

                    (double u, double w) = (by[(mean + features + 1) * n], by[(mean + features + 2) * n]);
                    sums[Sensitivity] += u + (Math.Sqrt(u) * Math.Sqrt(w));
                }
            }
        }
    }
}
