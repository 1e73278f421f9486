namespace Ritz;

/// <summary>
/// Bounds on the truncation error for an f whose k-th derivative is at most ω^k. Lanczos interpolates f at the Ritz values,
/// so each error is a divided difference of order k, at most ω^k/k!, times the nodal polynomial, whose norm is β₁⋯β_m.
/// </summary>
internal static class Remainder
{
    /// <summary>For f(A)·v.</summary>
    public static double OfVector(LanczosColumn column, double frequency) => Product(column, frequency, multiplicity: 1);

    /// <summary>For the Gauss rule, which interpolates twice at each node.</summary>
    public static double OfQuadrature(LanczosColumn column, double frequency) => Product(column, frequency, multiplicity: 2);

    /// <summary>For one side of a gradient, which interpolates f's first divided difference.</summary>
    public static double OfGradient(LanczosColumn column, double frequency) => OfVector(column, frequency) * frequency / (column.Steps + 1);

    private static double Product(LanczosColumn column, double frequency, int multiplicity)
    {
        if (double.IsInfinity(frequency))
        {
            return double.PositiveInfinity;
        }

        double product = 1;
        for (int k = 0; k < multiplicity * column.Steps; k++)
        {
            product *= frequency * column.Betas[k / multiplicity] / (k + 1);
        }

        return double.IsNaN(product) ? double.PositiveInfinity : product;
    }
}
