using Ritz.Kernels;

namespace Ritz.Models;

/// <summary>The posterior at some points, in the data's own units.</summary>
public sealed class Prediction
{
    internal Prediction(double[] means, double[] variances, double noise, int steps, Status status) =>
        (Means, Variances, Noise, Steps, Status) = (means, variances, noise, steps, status);

    /// <summary>The mean at each point.</summary>
    public IReadOnlyList<double> Means { get; }

    /// <summary>The variance of the underlying function at each point; empty unless it was asked for.</summary>
    public IReadOnlyList<double> Variances { get; }

    /// <summary>What a new observation adds to each variance.</summary>
    public double Noise { get; }

    /// <summary>The most steps of conjugate gradients that a variance took; 0 for the exact method.</summary>
    public int Steps { get; }

    /// <summary>Whether every solve, the model's too, reached its tolerance; or that the method is Vecchia's.</summary>
    public Status Status { get; }

    /// <inheritdoc cref="FormResult.Converged"/>
    public bool Converged => Status == Status.Converged;

    /// <summary>The root mean square of the means' differences from the true values.</summary>
    /// <exception cref="ArgumentException">There is not one target for each point.</exception>
    public double RootMeanSquareError(ReadOnlySpan<double> targets)
    {
        if (targets.Length != Means.Count)
        {
            throw new ArgumentException($"There are {targets.Length} targets for {Means.Count} points.");
        }

        return Vectors.Norm<double>([.. targets.ToArray().Zip(Means, (target, mean) => target - mean)]) / Math.Sqrt(
            targets.Length);
    }
}
