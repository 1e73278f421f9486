using System.Runtime.CompilerServices;

namespace Ritz.Kernels;

/// <summary>The mean and the variance of the signal at new points, each given its nearest observations.</summary>
[ForModels]
internal sealed unsafe class Kriging(
    Neighborhoods points, int neighbors, KernelExpression kernel, double noise, double leastNoise, double[] residuals)
{
    private readonly double[] values = points.Arrange(residuals);

    /// <summary>Whether some point's neighbours were so alike that they were given the least noise.</summary>
    public bool RaisedNoise { get; private set; }

    public (double[] Means, double[] Variances) At(double[] others)
    {
        (double[] means, double[] variances) =
            (new double[others.Length / points.Features], new double[others.Length / points.Features]);
        points.Sweep(new Moments(this, noise, leastNoise, means, variances), kernel, neighbors, values, others);
        return (means, variances);
    }

    private readonly struct Moments(
        Kriging owner, double noise, double leastNoise, double[] means, double[] variances) : IGroupTask
    {
        public bool Differentiates => false;

        [MethodImpl(Jit.Loop)]
        public void Run<TLanes>(in Conditionals<TLanes> group, int first, int live, int* neighbors)
            where TLanes : unmanaged, ILanes<TLanes, double>
        {
            // Only the lanes that fail take the second answer, so that no point depends on those beside it.
            for (int attempt = 0, open = (1 << live) - 1; open != 0; attempt++)
            {
                group.Fill();
                TLanes least = group.Factor(attempt == 0 ? noise : Math.Max(noise, leastNoise), 0);
                (TLanes variance, TLanes innovation) = (group.Variance, group.Innovation);
                for (int lane = 0; lane < live; lane++)
                {
                    if ((open >> lane & 1) != 0 && (attempt > 0 || ((double*)&least)[lane] >= leastNoise / 2))
                    {
                        means[first + lane] = -((double*)&innovation)[lane];
                        variances[first + lane] = Math.Max(((double*)&variance)[lane], 0);
                        open ^= 1 << lane;
                    }
                }

                if (attempt > 0)
                {
                    owner.RaisedNoise = true;
                }
            }
        }
    }
}
