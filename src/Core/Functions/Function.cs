using System.Globalization;
using System.Numerics;
using Ritz.Functions;

namespace Ritz;

/// <summary>Sets y[k] = f(x[k]) for each k.</summary>
public delegate void ArrayFunction(ReadOnlySpan<double> x, Span<double> y);

/// <summary>A scalar function f of a real variable, with divided differences that stay accurate for any gap.</summary>
public abstract class Function
{
    private readonly string name;

    private protected Function(string name) => this.name = name;

    /// <summary>The natural logarithm.</summary>
    public static Function Log { get; } = new Logarithm();

    /// <summary>1/x.</summary>
    public static Function Inverse { get; } = new Power(-1);

    /// <summary>√x.</summary>
    public static Function Sqrt { get; } = new Power(0.5);

    /// <summary>1/√x.</summary>
    public static Function InverseSqrt { get; } = new Power(-0.5);

    /// <summary>x·log x, which is 0 at 0. Minus its trace is the entropy of a density matrix.</summary>
    public static Function XLogX { get; } = new XLogX();

    /// <summary>Whether the values are complex.</summary>
    public virtual bool IsComplex => false;

    internal virtual bool HasParameter => false;

    /// <summary>The rounding that f adds to its own argument, beyond that of x.</summary>
    internal virtual double ArgumentRounding => 0;

    /// <summary>
    /// Over a gap this narrow, rounding inside f can swamp a difference of its values, even one as large as they are.
    /// </summary>
    internal virtual double NarrowGap => 0;

    /// <summary>A plain quotient loses at most two bits if the values differ by this share of their sum.</summary>
    internal virtual double SafeDifference => 0.25;

    /// <summary>A distance over which f′ changes little anywhere; infinite if f has no such scale.</summary>
    internal virtual double SmoothWidth => double.PositiveInfinity;

    /// <summary>What error bounds can rely on. By default nothing, and f is then sampled for an estimate.</summary>
    internal virtual FunctionShape Shape => default;

    /// <summary>What f is for a matrix that is not Hermitian, or null if it has no meaning there.</summary>
    internal virtual MatrixFormula? Formula => null;

    /// <summary>
    /// x to the power <paramref name="exponent"/>, which is its parameter. Only a whole exponent allows a negative x.
    /// </summary>
    public static Function Pow(double exponent) => new Power(Require.Finite(exponent));

    /// <summary>exp(t·x), with parameter t. Results keep a separate log scale, so they need not fit a double.</summary>
    public static Function Exp(double t = 1) => new Exponential(Require.Finite(t));

    /// <summary>exp(t·x) for a complex time t, which is its parameter. Its results are complex.</summary>
    public static Function Exp(Complex t) => new ComplexExponential(Finite(t, nameof(t)));

    /// <summary>
    /// 1/(z − x), with parameter z. Its results are complex. At z = ω + iη, the imaginary part of a quadratic form is
    /// −π times the spectral function, broadened by η.
    /// </summary>
    public static Function Resolvent(Complex z) => new Resolvent(Finite(z, nameof(z)));

    /// <summary>exp(−i·t·x), the time evolution, with parameter t.</summary>
    public static Function ExpI(double t = 1) => new Oscillation(Require.Finite(t), Oscillation.Kind.ExpI);

    /// <summary>cos(t·x), with parameter t.</summary>
    public static Function Cos(double t = 1) => new Oscillation(Require.Finite(t), Oscillation.Kind.Cos);

    /// <summary>sin(t·x), with parameter t.</summary>
    public static Function Sin(double t = 1) => new Oscillation(Require.Finite(t), Oscillation.Kind.Sin);

    /// <summary>The Fermi function 1/(1 + exp(β·(x − μ))), with parameter μ.</summary>
    public static Function Fermi(double beta, double mu = 0) => new Fermi(Require.Finite(beta), Require.Finite(mu));

    /// <summary>
    /// −log(1 + exp(−β·(x − μ)))/β, with parameter μ. Its trace is the grand potential of free fermions, and the
    /// gradient of that is their density matrix.
    /// </summary>
    /// <exception cref="ArgumentException">β is 0.</exception>
    public static Function GrandPotential(double beta, double mu = 0) => double.IsFinite(1 / Require.Finite(beta))
        ? new GrandPotential(beta, Require.Finite(mu))
        : throw new ArgumentException("The grand potential needs a β other than 0.", nameof(beta));

    /// <summary>
    /// Σ weights[k]·family[k] as one function. Its gradient is that of the weighted sum over the family, for the price
    /// of one run and one contraction.
    /// </summary>
    /// <param name="family">The functions.</param>
    /// <param name="weights">A real or complex number for each.</param>
    /// <param name="realPart">Whether to keep only the real part, as a real loss does. That halves the work.</param>
    /// <exception cref="ArgumentException">
    /// The lengths differ, or the sum is complex and holds a Fermi, grand potential, window or custom function.
    /// </exception>
    public static Function Sum(IReadOnlyList<Function> family, InputVector weights, bool realPart = false)
    {
        ArgumentNullException.ThrowIfNull(family);
        ArgumentOutOfRangeException.ThrowIfZero(family.Count, nameof(family));
        weights.Validate(family.Count, nameof(weights));
        List<(Function, Complex)> terms = [];
        for (int k = 0; k < family.Count; k++)
        {
            ArgumentNullException.ThrowIfNull(family[k], nameof(family));
            terms.Add((family[k], weights[k]));
        }

        return new WeightedSum([.. terms], realPart);
    }

    /// <summary>
    /// A smooth step up at <paramref name="low"/> and down at <paramref name="high"/>, whose trace counts the
    /// eigenvalues between them. Each edge is a Fermi function with β = 1/<paramref name="width"/>, so an eigenvalue
    /// five widths from an edge is counted rightly to within 1%.
    /// </summary>
    /// <exception cref="ArgumentException">The interval is empty, or the width is not positive.</exception>
    public static Function Window(double low, double high, double width) =>
        low < high && width > 0 && double.IsNormal((high - low) / width) && double.IsFinite(1 / width)
            ? new Window(low, high, width)
            : throw new ArgumentException("A window needs finite ends in rising order, and a width above 0.");

    /// <summary>
    /// Your own smooth real function. The callbacks may run on several threads at once; a NaN marks a point outside the
    /// domain.
    /// </summary>
    public static Function Custom(Func<double, double> value, Func<double, double> derivative)
    {
        ArgumentNullException.ThrowIfNull(value);
        ArgumentNullException.ThrowIfNull(derivative);
        return new PointwiseFunction(value, derivative);
    }

    /// <summary>
    /// <see cref="Custom"/> with callbacks that take many points at once, for when each call has a cost of its own.
    /// </summary>
    public static Function CustomVectorized(ArrayFunction value, ArrayFunction derivative)
    {
        ArgumentNullException.ThrowIfNull(value);
        ArgumentNullException.ThrowIfNull(derivative);
        return new VectorizedFunction(value, derivative);
    }

    /// <summary>
    /// Reads log, inv, sqrt, invsqrt, xlogx, pow:P, fermi:BETA:MU, grand:BETA:MU, window:LOW:HIGH:WIDTH,
    /// resolvent:RE:IM, exp:RE:IM, or one of exp, expi, cos and sin with an optional :T.
    /// </summary>
    /// <exception cref="FormatException">The text is none of these.</exception>
    public static Function Parse(string text)
    {
        ArgumentNullException.ThrowIfNull(text);
        string[] parts = text.Trim().ToLowerInvariant().Split(':');
        double[] numbers = Array.ConvertAll(parts[1..], part =>
            double.TryParse(part, NumberStyles.Float, CultureInfo.InvariantCulture, out double x) ? x : double.NaN);
        double t = numbers.FirstOrDefault(1);
        return (Array.TrueForAll(numbers, double.IsFinite) ? parts[0] : null, numbers) switch
        {
            ("log", []) => Log,
            ("inv", []) => Inverse,
            ("sqrt", []) => Sqrt,
            ("invsqrt", []) => InverseSqrt,
            ("xlogx", []) => XLogX,
            ("pow", [double p]) => Pow(p),
            ("exp", [] or [_]) => Exp(t),
            ("exp", [double real, double imaginary]) => Exp(new Complex(real, imaginary)),
            ("resolvent", [double real, double imaginary]) => Resolvent(new(real, imaginary)),
            ("grand", [not 0 and double beta]) => GrandPotential(beta),
            ("grand", [not 0 and double beta, double mu]) => GrandPotential(beta, mu),
            ("expi", [] or [_]) => ExpI(t),
            ("cos", [] or [_]) => Cos(t),
            ("sin", [] or [_]) => Sin(t),
            ("fermi", [double beta]) => Fermi(beta),
            ("fermi", [double beta, double mu]) => Fermi(beta, mu),
            ("window", [double low, double high, > 0 and double width]) when low < high => Window(low, high, width),
            _ => throw new FormatException(
                $"'{text}' is not a function. Use log, inv, sqrt, invsqrt, pow:P, exp, exp:T, expi:T, cos, cos:T, "
                + "sin, sin:T, xlogx, exp:RE:IM, resolvent:RE:IM, fermi:BETA:MU, grand:BETA:MU with BETA other than 0, "
                + "or window:LOW:HIGH:WIDTH with LOW < HIGH and WIDTH > 0."),
        };
    }

    /// <summary>f(x + shift), with the shift as its parameter. Any number of shifts can share one run.</summary>
    public Function Shifted(double shift) => new ShiftedFunction(this, Require.Finite(shift));

    /// <summary>
    /// The same function, for a Hermitian matrix whose eigenvalues are only known to within
    /// <paramref name="distance"/>, as when its entries were rounded to single precision. A root or
    /// <see cref="XLogX"/> then takes an eigenvalue that far below zero for a zero, and the errors include the doubt.
    /// </summary>
    public Function WithRounding(double distance)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(Require.Finite(distance), nameof(distance));
        return new RoundedFunction(this, distance);
    }

    /// <inheritdoc/>
    public override string ToString() => name;

    /// <summary>The logarithm of a factor to take out of f, so that it stays in range on this interval.</summary>
    internal virtual double LogScale(double lowest, double highest) => 0;

    /// <summary>Where x stands, when it is only known to within <paramref name="rounding"/>.</summary>
    internal virtual Place Locate(double x, double rounding, bool needsSlope) => Place.Inside;

    /// <summary>f(x)/exp(logScale).</summary>
    internal abstract Complex Value(double x, double logScale);

    /// <summary>The real part of f at many points.</summary>
    internal virtual void RealValues(ReadOnlySpan<double> points, Span<double> values)
    {
        for (int k = 0; k < points.Length; k++)
        {
            values[k] = Value(points[k], 0).Real;
        }
    }

    /// <summary>(f(x) − f(y))/(x − y)/exp(logScale), and the derivative where they meet.</summary>
    internal abstract Complex DividedDifference(double x, double y, double logScale);

    /// <summary>The derivative of <see cref="Value"/> with respect to the function's parameter.</summary>
    internal virtual Complex ParameterDerivative(double x, double logScale) => 0;

    /// <summary>The rounding in <see cref="Value"/> where its terms cancel, so that it is not relative to it.</summary>
    internal virtual double ValueRounding(double x, double logScale) => 0;

    private static Complex Finite(Complex z, string name) =>
        new(Require.Finite(z.Real, name), Require.Finite(z.Imaginary, name));
}
