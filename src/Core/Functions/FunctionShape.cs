namespace Ritz.Functions;

/// <summary>
/// The families of functions that have error bounds. Below, y is x − <see cref="FunctionShape.Origin"/>.
/// </summary>
internal enum Family
{
    /// <summary>Nothing is known but values and slopes, and perhaps <see cref="FunctionShape.HasPoles"/>.</summary>
    Unknown,

    /// <summary>A polynomial of degree p.</summary>
    Polynomial,

    /// <summary>y^p or y^p·log y, which is analytic but for a cut along y ≤ 0, or for a pole at 0.</summary>
    Power,

    /// <summary>exp((p + i·Imaginary)·y).</summary>
    Exponential,

    /// <summary>A function whose k-th derivative is at most p^k in size, everywhere.</summary>
    Wave,

    /// <summary>1/(i·Imaginary − y), or for a p below −1 its derivative of order −1 − p.</summary>
    Resolvent,

    /// <summary>The p-th derivative of a sum of <see cref="FunctionShape.Terms"/>.</summary>
    Sum,
}

/// <summary>What the error bounds need to know of a function.</summary>
/// <param name="Family">Which bounds apply.</param>
/// <param name="Parameter">The family's p.</param>
/// <param name="Jump">For a power: across the cut at y = −t, f jumps by 2π·Jump·t^p. It is 0 for a pole.</param>
/// <param name="Origin">Where y is 0.</param>
/// <param name="Factor">A constant that multiplies the function.</param>
internal readonly record struct FunctionShape(
    Family Family, double Parameter, double Jump = 0, double Origin = 0, double Factor = 1)
{
    /// <summary>The imaginary part of an exponential's rate, or of the pole that is nearest to the real axis.</summary>
    public double Imaginary { get; init; }

    /// <summary>The terms of a sum, as they were before any shift or derivative of it.</summary>
    public FunctionShape[]? Terms { get; init; }

    /// <summary>A sum has a term for each function in it, and any other function is its own only term.</summary>
    public int TermCount => Terms?.Length ?? 1;

    /// <summary>
    /// Whether f is the Fermi function (p = −1) or its integral (p = 0), with poles at y = i·Imaginary·(2n + 1).
    /// </summary>
    public bool HasPoles => Family == Family.Unknown && Imaginary != 0;

    /// <summary>The size of an exponential's rate, or a wave's frequency.</summary>
    public double Speed => Imaginary == 0 ? Math.Abs(Parameter) : double.Hypot(Parameter, Imaginary);

    /// <summary>How fast f varies, which tells the member of a family that will need the most steps.</summary>
    public double Sharpness => Family switch
    {
        Family.Exponential or Family.Wave => Speed,
        Family.Unknown or Family.Resolvent => 1 / Math.Abs(Imaginary),
        _ => 0,
    };

    /// <summary>Whether the function is defined on both sides of its singularity.</summary>
    public bool IsPole => Family == Family.Power && Jump == 0;

    /// <summary>Whether f or f′ can be so much larger elsewhere that a mode as faint as rounding matters.</summary>
    public bool Magnifies =>
        this is { Family: Family.Exponential or Family.Resolvent or Family.Sum }
            or { Family: Family.Power, Parameter: < 1 };

    /// <summary>The shape of f′.</summary>
    public FunctionShape Derivative => Family switch
    {
        Family.Power when Parameter == 0 => this with { Parameter = -1, Jump = 0 },
        Family.Power or Family.Polynomial => this with { Parameter = Parameter - 1, Factor = Steeper },
        Family.Resolvent => this with { Parameter = Parameter - 1 },
        Family.Sum => this with { Parameter = Parameter + 1 },
        Family.Unknown => default,
        _ => this with { Factor = Factor * Speed },
    };

    private double Steeper => Factor * Math.Abs(Parameter);

    public static FunctionShape Power(double p) => double.IsInteger(p)
        ? new(p < 0 ? Family.Power : Family.Polynomial, p)
        : new(Family.Power, p, Math.Abs(double.SinPi(p)) / Math.PI);

    /// <summary>y^p·log y, for a whole p that is not negative.</summary>
    public static FunctionShape PowerTimesLog(int p) => new(Family.Power, p, Jump: 1);

    public static FunctionShape Exponential(double t) => new(t == 0 ? Family.Polynomial : Family.Exponential, t);

    public static FunctionShape Wave(double t) => new(t == 0 ? Family.Polynomial : Family.Wave, Math.Abs(t));

    public static FunctionShape Matsubara(double beta, double mu, int power) => double.IsNormal(Math.PI / beta)
        ? new(Family.Unknown, power, Origin: mu) { Imaginary = Math.PI / Math.Abs(beta) }
        : default;

    public FunctionShape Term(int index)
    {
        if (Terms is null)
        {
            return this;
        }

        FunctionShape term = Terms[index] with { Origin = Terms[index].Origin + Origin };
        for (int order = 0; order < Parameter; order++)
        {
            term = term.Derivative;
        }

        return term;
    }

    public IEnumerable<FunctionShape> Flattened() => Enumerable.Range(0, TermCount).Select(Term);
}
