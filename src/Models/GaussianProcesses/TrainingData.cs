using System.Globalization;

namespace Ritz.Models;

/// <summary>
/// The rows that a Gaussian process learns from. Every column is standardised to mean 0 and population deviation 1, and
/// hyperparameters and losses are in those units.
/// </summary>
public sealed class TrainingData
{
    /// <summary>Copies and standardises the rows.</summary>
    /// <param name="points">Row-major: a row of features for each target.</param>
    /// <param name="targets">The observed values.</param>
    /// <param name="featureNames">For messages and the model file; by default the features' numbers from 1.</param>
    /// <param name="targetName">Likewise.</param>
    /// <param name="standardize">False keeps the data's own units, and allows constant columns.</param>
    /// <exception cref="ArgumentException">A length is wrong, a number is not finite, or a column is constant.</exception>
    public TrainingData(ReadOnlySpan<double> points, ReadOnlySpan<double> targets, IReadOnlyList<string>? featureNames = null, string targetName = "target", bool standardize = true)
    {
        ArgumentNullException.ThrowIfNull(targetName);
        int features = CountFeatures(points, targets, featureNames?.Count);
        var columns = new Column[features];
        for (int p = 0; p < features; p++)
        {
            columns[p] = Column.Of(featureNames?[p] ?? (p + 1).ToString(CultureInfo.InvariantCulture), points[p..], features, standardize);
        }

        Columns = new(columns, Column.Of(targetName, targets, 1, standardize));
        (Points, Targets) = (Columns.Standardize(points), [.. targets.ToArray().Select(Columns.Target.Standardize)]);
    }

    /// <summary>The number of rows.</summary>
    public int Rows => Targets.Length;

    /// <summary>The number of features.</summary>
    public int FeatureCount => Columns.Features.Length;

    internal Columns Columns { get; }

    internal double[] Points { get; }

    internal double[] Targets { get; }

    /// <summary>Checks points and their targets, and counts the features.</summary>
    internal static int CountFeatures(ReadOnlySpan<double> points, ReadOnlySpan<double> targets, int? expected)
    {
        int features = expected ?? (points.Length / Math.Max(targets.Length, 1));
        if (targets.IsEmpty || features == 0 || points.Length != (long)features * targets.Length)
        {
            throw new ArgumentException($"{points.Length} numbers do not make a row of {expected?.ToString(CultureInfo.InvariantCulture) ?? "one or more"} features for each of {targets.Length} targets.");
        }

        KernelMatrix.CountPoints(points, features);
        return Array.FindIndex(targets.ToArray(), target => !double.IsFinite(target)) is >= 0 and int bad
            ? throw new ArgumentException($"Target {bad}, counting from 0, is not a finite number.", nameof(targets))
            : features;
    }

    internal double[] Residuals(double mean) => Array.ConvertAll(Targets, target => target - mean);
}

/// <summary>A column's name and the units that standardise it.</summary>
internal sealed record Column(string Name, double Center, double Scale)
{
    /// <summary>Measures every <paramref name="stride"/>-th value.</summary>
    public static Column Of(string name, ReadOnlySpan<double> values, int stride, bool standardize)
    {
        if (!standardize)
        {
            return new(name, 0, 1);
        }

        // Offsets from the first value are exactly 0 in a constant column, where a computed mean might miss it.
        double first = values[0];
        double[] offsets = new double[(values.Length + stride - 1) / stride];
        for (int i = 0; i < offsets.Length; i++)
        {
            offsets[i] = values[i * stride] - first;
        }

        double spread = offsets.Max(Math.Abs), mean = offsets.Average(offset => offset / spread);
        double deviation = spread * Math.Sqrt(offsets.Average(offset => ((offset / spread) - mean) * ((offset / spread) - mean)));
        return spread == 0 ? throw new ArgumentException(FormattableString.Invariant($"Column '{name}' is constant: it is {first} in every training row, so it cannot be standardised."))
            : double.IsNormal(deviation) ? new(name, first + (spread * mean), deviation)
            : throw new ArgumentException($"Column '{name}' is spread too widely or too narrowly to be standardised.");
    }

    public double Standardize(double value) => (value - Center) / Scale;
}

/// <summary>The columns of the training data.</summary>
internal sealed record Columns(Column[] Features, Column Target)
{
    public double[] Standardize(ReadOnlySpan<double> points)
    {
        KernelMatrix.CountPoints(points, Features.Length);
        return [.. points.ToArray().Select((value, i) => Features[i % Features.Length].Standardize(value))];
    }
}
