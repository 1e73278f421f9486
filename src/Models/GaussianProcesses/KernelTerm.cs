using Ritz.Kernels;

namespace Ritz.Models;

/// <summary>One kernel of a sum or a product.</summary>
public sealed record KernelTerm
{
    /// <inheritdoc cref="Hyperparameters.Kernel"/>
    public KernelFamily Kernel { get; init; } = KernelFamily.Matern32;

    /// <inheritdoc cref="Hyperparameters.LengthScales"/>
    public IReadOnlyList<double> LengthScales { get; init; } = [1];

    /// <summary>Its variance. A product needs only one, so a fit leaves that of a kernel that multiplies.</summary>
    public double OutputScale { get; init; } = 1;

    /// <inheritdoc cref="Hyperparameters.Features"/>
    public IReadOnlyList<int>? Features { get; init; }

    /// <summary>Whether it multiplies the kernel before it. Otherwise it is added.</summary>
    public bool Multiplies { get; init; }

    internal static double[] Repeated(IReadOnlyList<double> values, int count) =>
        [.. Enumerable.Range(0, count).Select(p => values[p % values.Count])];

    internal KernelTerm PerFeature(int all, bool isotropic)
    {
        ArgumentNullException.ThrowIfNull(LengthScales);
        (int given, int features) = (LengthScales.Count, Features?.Count ?? all);
        string? fault = !Enum.IsDefined(Kernel) ? "The kernel is not RBF or Matérn-1/2, -3/2 or -5/2."
            : Features is not null && (features == 0 || Features.Intersect(Enumerable.Range(0, all)).Count() < features)
                ? $"A kernel needs one or more different features, each from 0 to {all - 1}."
            : given != 1 && isotropic ? $"An isotropic kernel has one length scale, not {given}."
            : given != 1 && given != features
                ? $"There are {given} length scales for {features} features. Give one, or one for each."
            : !LengthScales.All(length => double.IsNormal(length) && length > 0)
                ? "Every length scale must be positive and finite."
            : OutputScale is not (>= 1 / Hyperparameters.Range and <= Hyperparameters.Range)
                ? "The output scale is a variance, and must lie between 1e-100 and 1e100."
            : null;
        return fault is not null ? throw new ArgumentException(fault) : this with
        {
            LengthScales = Repeated(LengthScales, isotropic ? 1 : features),
            Features = Features?.ToArray(),
        };
    }

    /// <summary>As the loops take it, for features that were divided by these scales.</summary>
    internal StationaryKernel Scaled(double[] scales, bool isotropic)
    {
        (Profile profile, double squaredUnit) = Kernel switch
        {
            KernelFamily.Rbf => (Profile.Rbf, 0.5),
            KernelFamily.Matern12 => (Profile.Matern12, 1),
            KernelFamily.Matern32 => (Profile.Matern32, 3),
            _ => (Profile.Matern52, 5),
        };
        int[] features = [.. Features ?? Enumerable.Range(0, scales.Length)];
        IEnumerable<double> factors = features.Zip(
            Repeated(LengthScales, features.Length),
            (feature, length) => Math.Sqrt(squaredUnit) / (isotropic ? length / scales[feature] : length));
        return new(profile, OutputScale, features, [.. factors], LengthScales.Count, Multiplies);
    }
}
