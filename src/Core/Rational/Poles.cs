namespace Ritz.Rational;

/// <summary>
/// Shifts σ, spaced evenly in the logarithm over a spectrum in [floor, ceiling], and what a cycle of solves with them
/// achieves. The rational function that interpolates 1/(x + t) opposite these poles has the relative error
/// Decay(x)·Decay(−t), and the Galerkin solution is at least as good (Druskin, Knizhnerman and Zaslavsky).
/// </summary>
internal sealed class Poles
{
    /// <summary>Points between two poles at which the largest error is looked for.</summary>
    private const int SamplesPerGap = 32;

    // Measured from half the floor, the spectrum and the cut are mirror images, and the first pole is at 0.
    private readonly double[] mirrored;

    public Poles(double floor, double ceiling, int count)
    {
        (Floor, Ceiling) = (floor, ceiling);
        double range = ceiling / Centre;
        mirrored = [.. Enumerable.Range(0, count).Select(j => Centre * Math.Pow(range, j / (count - 0.5)))];
        OnSpectrum = Enumerable.Range(0, (count * SamplesPerGap) + 1)
            .Max(k => Product(Centre * Math.Pow(range, (double)k / (count * SamplesPerGap))));
    }

    public double Floor { get; }

    public double Ceiling { get; }

    /// <summary>The number of shifts. A cycle has one step more, which is a product with the matrix.</summary>
    public int Count => mirrored.Length;

    /// <summary>The factor by which a cycle lowers the error anywhere on the spectrum.</summary>
    public double OnSpectrum { get; }

    private double Centre => Floor / 2;

    public double this[int index] => mirrored[index] - Centre;

    /// <summary>
    /// The ω for which r − ω·z is the next residual, where z is the solve of r with this pole, or after the last pole
    /// its product. Each mode of r is then multiplied by one factor of the cycle, which is at most 1 in size.
    /// </summary>
    public double Relaxation(int index) => index < Count ? 2 * mirrored[index] : 2 / Ceiling;

    /// <summary>The factor by which a cycle lowers the relative error of (A + t)⁻¹·v in the energy norm.</summary>
    public double Decay(double t) => OnSpectrum * Product(t + Centre) * Ceiling / (Ceiling + (2 * t));

    private double Product(double x)
    {
        double product = 1;
        foreach (double pole in mirrored)
        {
            product *= Math.Abs(x - pole) / (x + pole);
        }

        return product;
    }
}
