using Ritz.Kernels;

namespace Ritz.Models;

/// <summary>How the command made a feature from a table's column that did not hold plain numbers.</summary>
/// <param name="Column">The name of that column.</param>
/// <param name="Kind">What its cells held: number, boolean, date or category.</param>
/// <param name="Detail">The numbers' unit, the order of day and month, or the category that the feature marks.</param>
internal sealed record Source(string Column, string Kind, string Detail);

/// <summary>What the command must know of the training table, beyond its features, to read another like it.</summary>
/// <param name="Width">The number of its columns.</param>
/// <param name="Ids">The names of those that identified the rows.</param>
internal sealed record TableShape(int Width, string[] Ids);

/// <summary>A column's name and the units that standardise it.</summary>
internal sealed record Column(string Name, double Center, double Scale)
{
    /// <summary>
    /// Values that differ by less than this share of their size differ by rounding: it covers a long sum, or the 15
    /// digits that a spreadsheet keeps. Standardising would blow that rounding up into a feature.
    /// </summary>
    private const double RoundingSpread = 2e-14;

    /// <summary>The sizes that rounding leaves when numbers from about 0.001 to 1000 cancel.</summary>
    private const double LeastResidue = 1e-20, GreatestResidue = 1e-12;

    /// <summary>Null for plain numbers.</summary>
    public Source? Source { get; init; }

    public static bool IsConstant(double[] values) =>
        values.Length == 0 || values.Max() - values.Min() <= RoundingSpread * values.Max(Math.Abs)
        || (values.Max(Math.Abs) is > LeastResidue and < GreatestResidue && values.All(HasFewBits));

    /// <summary>Measures the mean and the population deviation.</summary>
    public static Column Of(string name, double[] values)
    {
        double first = values[0];
        if (IsConstant(values))
        {
            throw new ArgumentException(FormattableString.Invariant(
                $"Column '{name}' is constant: it is {first:G14} in every training row."));
        }

        // Offsets from the first value keep the digits of a column with a large mean.
        double[] offsets = Array.ConvertAll(values, value => value - first);
        double spread = offsets.Max(Math.Abs), mean = offsets.Average(offset => offset / spread);
        double variance = offsets.Select(offset => (offset / spread) - mean).Average(gap => gap * gap);
        double deviation = spread * Math.Sqrt(variance);
        return double.IsNormal(deviation)
            ? new(name, first + (spread * mean), deviation)
            : throw new ArgumentException($"Column '{name}' is spread too widely or too narrowly to be standardised.");
    }

    public double Standardize(double value) => (value - Center) / Scale;

    /// <summary>What is left of 0.1 + 0.2 − 0.3 has a few binary digits, and a small measurement has all 53.</summary>
    private static bool HasFewBits(double value)
    {
        const int Bits = 8;
        double scaled = value == 0 ? 0 : Math.ScaleB(value, Bits - Math.ILogB(value));
        return Math.Abs(scaled - Math.Round(scaled)) <= RoundingSpread * Math.Abs(scaled);
    }
}

/// <summary>The columns of the training data.</summary>
internal sealed record Columns(Column[] Features, Column Target)
{
    /// <summary>Null if the names of the features say all that there is to know.</summary>
    public TableShape? Table { get; init; }

    /// <summary>The size of the largest coordinate.</summary>
    public static double Extent(double[] points) => Math.Max(points.Max(), -points.Min());

    public double[] Standardize(ReadOnlySpan<double> points)
    {
        KernelMatrix.CountPoints(points, Features.Length);
        double[] standardized = new double[points.Length];
        for (int i = 0; i < points.Length; i++)
        {
            standardized[i] = Features[i % Features.Length].Standardize(points[i]);
        }

        return standardized;
    }

    /// <summary>A prior's kernel, for standardised points of some extent.</summary>
    public KernelExpression Kernel(Hyperparameters prior, double extent)
    {
        KernelExpression kernel = prior.Expression(Array.ConvertAll(Features, column => column.Scale));
        KernelMatrix.CheckExtent(extent * kernel.Factors.Max());
        return kernel;
    }
}
