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
    /// <exception cref="ArgumentException">
    /// A length is wrong, a number is not finite, or a column is constant apart from rounding.
    /// </exception>
    public TrainingData(
        ReadOnlySpan<double> points,
        ReadOnlySpan<double> targets,
        IReadOnlyList<string>? featureNames = null,
        string targetName = "target",
        bool standardize = true)
        : this(Measure(points, targets, featureNames, targetName, standardize ? Column.Of : AsItIs), points, targets)
    {
    }

    /// <summary>Rows in units that have been measured already.</summary>
    internal TrainingData(Columns columns, ReadOnlySpan<double> points, ReadOnlySpan<double> targets)
    {
        (Columns, Points) = (columns, columns.Standardize(points));
        Targets = [.. targets.ToArray().Select(columns.Target.Standardize)];
    }

    private TrainingData(TrainingData all, int[] rows)
    {
        (Columns, Targets) = (all.Columns, Array.ConvertAll(rows, row => all.Targets[row]));
        Points = [.. rows.SelectMany(row => new ArraySegment<double>(all.Points, row * FeatureCount, FeatureCount))];
    }

    /// <summary>The number of rows.</summary>
    public int Rows => Targets.Length;

    /// <summary>The number of features.</summary>
    public int FeatureCount => Columns.Features.Length;

    internal Columns Columns { get; }

    internal double[] Points { get; }

    internal double[] Targets { get; }

    internal double Extent => field > 0 ? field : field = Columns.Extent(Points);

    /// <summary>A constant column is only centred. One fold of a cross-validation may well have one.</summary>
    internal static TrainingData AllowingConstants(
        ReadOnlySpan<double> points, ReadOnlySpan<double> targets, string[]? featureNames, string targetName)
    {
        return new(Measure(points, targets, featureNames, targetName, Of), points, targets);

        static Column Of(string name, double[] values) =>
            Column.IsConstant(values)
                ? new(name, values[0], Math.Max(Math.Abs(values[0]), 1))
                : Column.Of(name, values);
    }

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

    /// <summary>The targets less the prior's mean.</summary>
    internal double[] Residuals(Hyperparameters prior)
    {
        double[] residuals = new double[Rows];
        for (int row = 0, features = FeatureCount; row < residuals.Length; row++)
        {
            residuals[row] = Targets[row] - prior.MeanAt(Points.AsSpan(row * features, features));
        }

        return residuals;
    }

    internal KernelMatrix Matrix(Hyperparameters prior, long storageBudget) =>
        new(Points, FeatureCount, Columns.Kernel(prior, Extent), prior.Noise, storageBudget);

    internal TrainingData Take(int[] rows) => new(this, rows);

    private static Columns Measure(
        ReadOnlySpan<double> points,
        ReadOnlySpan<double> targets,
        IReadOnlyList<string>? featureNames,
        string targetName,
        Func<string, double[], Column> measure)
    {
        ArgumentNullException.ThrowIfNull(targetName);
        int features = CountFeatures(points, targets, featureNames?.Count);
        double[] all = points.ToArray();
        IEnumerable<Column> columns = Enumerable.Range(0, features).Select(p => measure(
            featureNames?[p] ?? (p + 1).ToString(CultureInfo.InvariantCulture),
            [.. Enumerable.Range(0, all.Length / features).Select(row => all[(row * features) + p])]));
        return new([.. columns], measure(targetName, targets.ToArray()));
    }

    private static Column AsItIs(string name, double[] values) => new(name, 0, 1);
}
