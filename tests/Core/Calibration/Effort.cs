namespace Ritz.Tests.Calibration;

/// <summary>
/// A calibration is short in the test suite. A variable of the environment makes it as long as wanted.
/// </summary>
internal static class Effort
{
    public static int Count(string variable, int usual) =>
        int.TryParse(Environment.GetEnvironmentVariable(variable), out int count) ? count : usual;

    /// <summary>
    /// The share of its seeds for which a 95% interval must hold: 93% of 200. Fewer seeds leave more to chance, and may
    /// fall three deviations short.
    /// </summary>
    public static double LeastShare(int seeds) =>
        seeds >= 200 ? 0.93 : seeds < 8 ? 0 : 0.95 - (3 * Math.Sqrt(0.95 * 0.05 / seeds));
}
