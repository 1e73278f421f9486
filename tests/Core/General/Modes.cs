using System.Numerics;

namespace Ritz.Tests;

/// <summary>A function of a complex number and its derivative, from the framework's own functions.</summary>
internal sealed record Analytic(Function Function, Func<Complex, Complex> At, Func<Complex, Complex> Slope)
{
    public static Analytic Log { get; } = new(Function.Log, Complex.Log, z => 1 / z);

    public static Analytic Pow(double p) =>
        new(Function.Pow(p), z => Complex.Pow(z, p), z => p * Complex.Pow(z, p - 1));

    public static Analytic Exp(double t) => new(Function.Exp(t), z => Complex.Exp(t * z), z => t * Complex.Exp(t * z));

    /// <summary>The divided difference, for points that are equal or well apart.</summary>
    public Complex Between(Complex x, Complex y) => x == y ? Slope(x) : (At(x) - At(y)) / (x - y);
}

/// <summary>The real matrix [A B; C D], whose functions have a closed form.</summary>
internal readonly record struct Mode(double A, double B, double C, double D)
{
    /// <summary>f(M)·(x, y), by Newton's interpolation at the eigenvalues.</summary>
    public (double X, double Y) Apply(Analytic f, double x, double y)
    {
        if (B == 0 && C == 0)
        {
            return (f.At(A).Real * x, f.At(D).Real * y);
        }

        Complex root = Complex.Sqrt(((A - D) * (A - D) / 4) + (B * C));
        (Complex first, Complex second) = C == 0 ? (A, D) : (((A + D) / 2) + root, ((A + D) / 2) - root);
        (Complex value, Complex slope) = (f.At(first), f.Between(first, second));
        return (
            ((value * x) + (slope * (((A - first) * x) + (B * y)))).Real,
            ((value * y) + (slope * ((C * x) + ((D - first) * y)))).Real);
    }
}

/// <summary>
/// A = S·J·S⁻¹, where J has modes down its diagonal, and S scatters the rows, mixes them by Hadamard blocks and scales
/// them by powers of two. With entries of few bits in J, nothing in A is rounded.
/// </summary>
internal sealed class HadamardSimilarity(Mode[] modes, Random random, int mostExponent)
{
    private const int Block = 4;

    private readonly int[] places = [.. Enumerable.Range(0, 2 * modes.Length).OrderBy(_ => random.Next())];

    private readonly double[] scales =
        [.. Enumerable.Range(0, 2 * modes.Length).Select(_ => Math.ScaleB(1, random.Next(mostExponent + 1)))];

    public GeneralMatrix ToMatrix()
    {
        var entries =
            from mode in modes.Index()
            let k = 2 * mode.Index
            from entry in (IEnumerable<(int Row, int Column, double Value)>)
                [(k, k, mode.Item.A), (k, k + 1, mode.Item.B), (k + 1, k, mode.Item.C), (k + 1, k + 1, mode.Item.D)]
            where entry.Value != 0
            from left in Column(entry.Row)
            from right in Column(entry.Column)
            let scale = scales[left.Row] / scales[right.Row]
            select (left.Row, right.Row, scale * left.Weight * entry.Value * right.Weight);
        return HardProblem.Matrix(places.Length, entries);
    }

    /// <summary>S·w, or S⁻ᵀ·w.</summary>
    public double[] Mix(double[] w, bool dual = false)
    {
        double[] x = new double[w.Length];
        for (int k = 0; k < w.Length; k++)
        {
            foreach ((int row, double weight) in Column(k))
            {
                x[row] += weight * w[k] * (dual ? 1 / scales[row] : scales[row]);
            }
        }

        return x;
    }

    /// <summary>f(A)·S·w.</summary>
    public double[] Apply(Analytic f, double[] w) => Mix(
        [.. modes.Select((mode, k) => mode.Apply(f, w[2 * k], w[(2 * k) + 1])).SelectMany(y => new[] { y.X, y.Y })]);

    private IEnumerable<(int Row, double Weight)> Column(int k) => Enumerable.Range(0, Block).Select(
        i => ((places[k] / Block * Block) + i, BitOperations.PopCount((uint)(i & places[k])) % 2 == 0 ? 0.5 : -0.5));
}
