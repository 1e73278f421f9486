namespace Ritz.Functions;

/// <summary>
/// Pieces of divided differences. The framework's ExpM1 and LogP1 cancel for small arguments, so they are not used.
/// </summary>
internal static class Elementary
{
    /// <summary>
    /// (exp(x) − 1)/x for x ≤ 0. Dividing by the logarithm of the rounded exponential cancels its error (Kahan).
    /// </summary>
    public static double ExpM1OverX(double x)
    {
        double power = Math.Exp(x);
        return power == 1 ? 1 : (power - 1) / (x < -1 ? x : Math.Log(power));
    }

    /// <summary>
    /// log(high/low) for 0 &lt; low ≤ high, accurate when the two are close and when their ratio overflows.
    /// </summary>
    public static double LogRatio(double high, double low)
    {
        double excess = (high - low) / low, ratio = 1 + excess;
        if (double.IsInfinity(ratio))
        {
            return Math.Log(high) - Math.Log(low);
        }

        return ratio == 1 ? excess : Math.Log(ratio) * (excess / (ratio - 1));
    }

    /// <summary>log(1 + x)/x for x ≥ 0. The rounded sum is in both parts, which cancels its error.</summary>
    public static double LogP1OverX(double x) => 1 + x is var sum && sum == 1 ? 1 : Math.Log(sum) / (sum - 1);

    public static double Sinc(double x) => x == 0 ? 1 : Math.Sin(x) / x;
}
