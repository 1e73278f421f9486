namespace Ritz.Traces;

/// <summary>Student's t distribution, for intervals from few probes.</summary>
internal static class Student
{
    private const double Normal = 1.959963984540054;

    /// <summary>The 97.5% points for one to five degrees of freedom.</summary>
    private static ReadOnlySpan<double> FewDegrees => [12.706, 4.303, 3.182, 2.776, 2.571];

    /// <summary>
    /// The factor by which skewed samples need an interval wider. Samples that miss the tail also understate their
    /// skew, so the constants are set by simulation: from 16 samples on, every χ² is then covered 94% to 97% of the
    /// time.
    /// </summary>
    public static double SkewAllowance(double skewness, int count) =>
        1 + (Math.Min(6 * skewness * skewness, 12) / count);

    /// <summary>
    /// The same where a few eigenvectors skew the samples, as they do a derivative or what deflation leaves, and the
    /// differences of pairs cannot show it.
    /// </summary>
    public static double HiddenSkew(int count) => 1 + (6.0 / count);

    /// <summary>
    /// The degrees of freedom in a sum of squared differences, after Satterthwaite. (Σd²)²/Σd⁴ counts the pairs that
    /// matter, but shows only a third of them when all are alike. Doubling it stays on the safe side.
    /// </summary>
    public static double FreedomOfPairs(double squares, double fourths, double pairs)
    {
        double effective = squares / fourths * squares;
        return double.IsFinite(effective) ? Math.Clamp((2 * effective) - 1, 1, Math.Max(pairs, 1)) : 1;
    }

    /// <summary>
    /// The 97.5% point. From five degrees of freedom on, the Cornish-Fisher series is good to three digits.
    /// </summary>
    public static double Quantile(double freedom)
    {
        int whole = (int)freedom;
        return freedom < FewDegrees.Length
            ? 1 / double.Lerp(1 / FewDegrees[whole - 1], 1 / FewDegrees[whole], freedom - whole)
            : Normal + ((2.372272 + ((2.822499 + ((2.555850 + (1.589534 / freedom)) / freedom)) / freedom)) / freedom);
    }
}
