using System.Runtime.CompilerServices;

namespace Ritz.Kernels;

/// <summary>One stationary kernel of an expression.</summary>
/// <param name="Profile">Its shape.</param>
/// <param name="Scale">Its variance.</param>
/// <param name="Features">The features that it depends on.</param>
/// <param name="Factors">What turns each of those into a coordinate in the profile's own units.</param>
/// <param name="Lengths">Its length scales as parameters: one for each feature, or one that they share.</param>
/// <param name="Multiplies">Whether it multiplies the kernel before it. Otherwise it starts a new summand.</param>
[ForModels]
internal sealed record StationaryKernel(
    Profile Profile, double Scale, int[] Features, double[] Factors, int Lengths, bool Multiplies);

/// <summary>
/// A sum of products of stationary kernels. Each kernel has its own scaled coordinates of a point, and its own
/// parameters: the logs of its length scales, then that of its scale. Both are listed kernel by kernel.
/// </summary>
[ForModels]
internal sealed unsafe class KernelExpression
{
    public KernelExpression(StationaryKernel[] kernels)
    {
        Kernels = kernels;
        Features = [.. kernels.SelectMany(kernel => kernel.Features)];
        Factors = [.. kernels.SelectMany(kernel => kernel.Factors)];
        Parameters = kernels.Sum(kernel => kernel.Lengths + 1);
        Variance = Enumerable.Range(0, kernels.Length).Sum(k => kernels[k].Multiplies ? 0 : SummandVariance(k));
    }

    public StationaryKernel[] Kernels { get; }

    /// <summary>The feature behind each coordinate.</summary>
    public int[] Features { get; }

    /// <summary>The factor of each coordinate.</summary>
    public double[] Factors { get; }

    public int Parameters { get; }

    /// <summary>The value at distance 0.</summary>
    public double Variance { get; }

    /// <summary>
    /// A factor for each feature, at most 1, under which distance tells how fast the covariance falls: the kernels'
    /// squared factors, each weighted by the variance of its summand.
    /// </summary>
    public double[] Metric(int features)
    {
        double[] squares = new double[features];
        double largest = Factors.Max(), weight = 0;
        for (int k = 0; k < Kernels.Length; k++)
        {
            weight = Kernels[k].Multiplies ? weight : SummandVariance(k) / Variance;
            foreach ((int feature, double factor) in Kernels[k].Features.Zip(Kernels[k].Factors))
            {
                squares[feature] += weight * (factor / largest) * (factor / largest);
            }
        }

        double most = squares.Max();
        return Array.ConvertAll(squares, square => Math.Sqrt(square / most));
    }

    /// <summary>
    /// Turns each kernel's values into those of its summand, and its slopes likewise unless they are null. Then it
    /// writes the sum, which may replace the first kernel's values. The kernels' arrays lie a stride apart.
    /// </summary>
    [MethodImpl(Jit.Loop)]
    public void Combine<TLanes>(double* values, double* slopes, nint stride, nint length, double* sum)
        where TLanes : unmanaged, ILanes<TLanes, double>
    {
        for (int first = 0, end; first < Kernels.Length; first = end)
        {
            double* product = values + (first * stride);
            for (end = first + 1; end < Kernels.Length && Kernels[end].Multiplies; end++)
            {
                double* factor = values + (end * stride);
                for (int k = first; slopes is not null && k <= end; k++)
                {
                    Multiply<TLanes>(slopes + (k * stride), k < end ? factor : product, length);
                }

                Multiply<TLanes>(product, factor, length);
            }

            for (int k = first + 1; slopes is not null && k < end; k++)
            {
                new Span<double>(product, (int)length).CopyTo(new(values + (k * stride), (int)length));
            }

            for (nint j = 0; sum is not null && sum != product && j < length; j += TLanes.Count)
            {
                (TLanes.Load(product + j) + (first == 0 ? default : TLanes.Load(sum + j))).Store(sum + j);
            }
        }
    }

    [MethodImpl(Jit.Inline)]
    private static void Multiply<TLanes>(double* x, double* factors, nint length)
        where TLanes : unmanaged, ILanes<TLanes, double>
    {
        for (nint j = 0; j < length; j += TLanes.Count)
        {
            (TLanes.Load(x + j) * TLanes.Load(factors + j)).Store(x + j);
        }
    }

    private double SummandVariance(int first) => Kernels.Skip(first + 1).TakeWhile(kernel => kernel.Multiplies)
        .Aggregate(Kernels[first].Scale, (product, kernel) => product * kernel.Scale);
}
