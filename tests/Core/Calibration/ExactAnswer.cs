using System.Numerics;

namespace Ritz.Tests.Calibration;

/// <summary>f(A)·v, and the gradient of u*·f(A)·v as Σ weight·left·rightᵀ.</summary>
internal sealed record ExactAnswer(Complex[] Vector, List<(Complex Weight, Complex[] Left, Complex[] Right)> Gradient)
{
    /// <summary>The derivative along x·yᵀ, or along its symmetric part.</summary>
    public Complex Along(double[] x, double[] y, bool symmetric)
    {
        Complex sum = 0;
        foreach ((Complex weight, Complex[] left, Complex[] right) in Gradient)
        {
            Complex plain = Dot(x, left) * Dot(y, right);
            sum += weight * (symmetric && left != right ? (plain + (Dot(y, left) * Dot(x, right))) / 2 : plain);
        }

        return sum;
    }

    private static Complex Dot(double[] x, Complex[] y)
    {
        (double real, double imaginary) = (0, 0);
        for (int i = 0; i < x.Length; i++)
        {
            (real, imaginary) = (real + (x[i] * y[i].Real), imaginary + (x[i] * y[i].Imaginary));
        }

        return new(real, imaginary);
    }

    /// <summary>uᵀ·f(A)·v, summed in pairs, since thousands of like terms would round alike.</summary>
    public Complex Form(ReadOnlySpan<double> u, int first = 0) => u.Length == 1
        ? u[0] * Vector[first]
        : Form(u[..(u.Length / 2)], first) + Form(u[(u.Length / 2)..], first + (u.Length / 2));
}

/// <summary>x^Power, with log for a power of 0; or exp(Rate·x); or else a formula.</summary>
internal sealed record ExactFunction(Function Function, double? Power = null, Complex Rate = default)
{
    public Func<double, Complex>? Formula { get; init; }

    /// <summary>Whether the formula is a resolvent, whose divided difference is the product of its values.</summary>
    public bool IsResolvent { get; init; }

    public bool HasGradient => Formula is null ? Power is not (< -1 or > 1) : IsResolvent;

    public Complex this[double x] => Power switch
    {
        _ when Formula is not null => Formula(x),
        null => Complex.Exp(Rate * x),
        0 => Math.Log(x),
        double p => Math.Pow(x, p),
    };

    /// <summary>The same function, given to the product by callbacks alone.</summary>
    public ExactFunction Disguised() => this with
    {
        Function = Function.Custom(
            x => this[x].Real,
            x => Power switch { null => Rate.Real * this[x].Real, 0 => 1 / x, double p => p * Math.Pow(x, p - 1) }),
    };

    /// <summary>The weight of 1/((x + t)(y + t)) in the divided difference of a power between −1 and 1.</summary>
    public double Density(double t) => Power == 0 ? 1 : double.SinPi(Power!.Value) / Math.PI * Math.Pow(t, Power.Value);

    /// <summary>
    /// The trapezoid rule over t > 0 in log t, stretched so that both tails die doubly exponentially.
    /// </summary>
    public static (double T, double Weight)[] HalfLine(double lowest, double highest)
    {
        const double Step = 0.27, Margin = 3, Tail = 6;
        double low = Math.Log(lowest) - Margin, high = Math.Log(highest) + Margin;
        return
        [
            .. from k in Enumerable.Range(0, (int)((high - low + (2 * Tail)) / Step))
               let u = low - Tail + (k * Step)
               let t = Math.Exp(u + Math.Exp(u - high) - Math.Exp(low - u))
               select (t, Step * t * (1 + Math.Exp(u - high) + Math.Exp(low - u))),
        ];
    }
}

/// <summary>A matrix with a way to exact answers that shares nothing with the product.</summary>
internal abstract class ExactMatrix(string name, HermitianOperator a, double lowest, double highest)
{
    public string Name => name;

    public HermitianOperator Operator => a;

    /// <summary>The smallest eigenvalue, or a little less.</summary>
    public double Lowest => lowest;

    public double Highest => highest;

    public abstract ExactAnswer Solve(ExactFunction f, double[] u, double[] v, bool gradient);
}
