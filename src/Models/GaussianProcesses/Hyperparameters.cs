using Ritz.Kernels;

namespace Ritz.Models;

/// <summary>The shape of a kernel, as a function of the distance r in units of the length scales.</summary>
public enum KernelFamily
{
    /// <summary>exp(−r²/2).</summary>
    Rbf,

    /// <summary>(1 + √3·r)·exp(−√3·r).</summary>
    Matern32,

    /// <summary>(1 + √5·r + 5r²/3)·exp(−√5·r).</summary>
    Matern52,

    /// <summary>exp(−r).</summary>
    Matern12,
}

/// <summary>
/// The prior of a Gaussian process: a constant or linear mean, and the covariance OutputScale·kernel + Noise·I. More
/// kernels may be added to the first, or multiply it.
/// </summary>
public sealed record Hyperparameters
{
    /// <summary>Variances beyond this, or its inverse, would overflow in the products of a likelihood.</summary>
    internal const double Range = 1e100;

    /// <summary>The kernel's shape. The default is Matérn-3/2.</summary>
    public KernelFamily Kernel { get; init; } = KernelFamily.Matern32;

    /// <summary>One length scale for each of the kernel's features, or a single one for all.</summary>
    public IReadOnlyList<double> LengthScales { get; init; } = [1];

    /// <summary>The variance of the signal.</summary>
    public double OutputScale { get; init; } = 1;

    /// <summary>The features that the kernel depends on, counted from 0. By default, all.</summary>
    public IReadOnlyList<int>? Features { get; init; }

    /// <summary>The kernels after the first. Products bind before sums.</summary>
    public IReadOnlyList<KernelTerm> Terms { get; init; } = [];

    /// <summary>
    /// Whether each kernel has one length scale, which is in the data's own units and which a fit keeps as one. That
    /// suits features that are coordinates.
    /// </summary>
    public bool Isotropic { get; init; }

    /// <summary>The variance of the noise. It may be 0.</summary>
    public double Noise { get; init; } = 0.1;

    /// <summary>The mean where every feature is 0. A <see cref="KernelMatrix"/> does not depend on it.</summary>
    public double Mean { get; init; }

    /// <summary>
    /// The mean's slope along each feature, or a single one for all. By default there are none, and a fit keeps the
    /// mean constant. Give [0] to have it learn a linear trend.
    /// </summary>
    public IReadOnlyList<double> Slopes { get; init; } = [];

    internal KernelTerm[] Kernels =>
    [
        new() { Kernel = Kernel, LengthScales = LengthScales, OutputScale = OutputScale, Features = Features },
        .. Terms,
    ];

    internal Hyperparameters WithKernels(KernelTerm[] kernels) => this with
    {
        Kernel = kernels[0].Kernel,
        LengthScales = kernels[0].LengthScales,
        OutputScale = kernels[0].OutputScale,
        Features = kernels[0].Features,
        Terms = kernels[1..],
    };

    /// <summary>The same, checked, with its own copy of a length scale and any slope for each feature.</summary>
    internal Hyperparameters PerFeature(int features)
    {
        ArgumentNullException.ThrowIfNull(Terms);
        ArgumentNullException.ThrowIfNull(Slopes);
        KernelTerm[] kernels = Array.ConvertAll(
            Kernels, term => term?.PerFeature(features, Isotropic) ?? throw new ArgumentException("A term is null."));
        string? fault = Noise is not (>= 0 and <= Range) ? "The noise is a variance, and must lie between 0 and 1e100."
            : Math.Abs(Mean) is not <= Range ? "The mean must lie between -1e100 and 1e100."
            : Slopes.Count > 1 && Slopes.Count != features
                ? $"There are {Slopes.Count} slopes for {features} features. Give one, or one for each."
            : !Slopes.All(slope => Math.Abs(slope) <= Range) ? "Every slope must lie between -1e100 and 1e100."
            : null;
        return fault is null
            ? WithKernels(kernels) with { Slopes = KernelTerm.Repeated(Slopes, Slopes.Count > 0 ? features : 0) }
            : throw new ArgumentException(fault);
    }

    /// <summary>The covariance of the signal, for features that were divided by these scales.</summary>
    internal KernelExpression Expression(double[] scales) =>
        new KernelExpression(Array.ConvertAll(Kernels, term => term.Scaled(scales, Isotropic)))
            is { Variance: >= 1 / Range and <= Range } expression
            ? expression
            : throw new ArgumentException("The kernels' joint output scale must lie between 1e-100 and 1e100.");

    /// <summary>The prior's mean at a point.</summary>
    internal double MeanAt(ReadOnlySpan<double> point)
    {
        double mean = Mean;
        for (int p = 0; p < Slopes.Count; p++)
        {
            mean += Slopes[p] * point[p];
        }

        return mean;
    }
}
