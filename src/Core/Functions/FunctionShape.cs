namespace Ritz.Functions;

/// <summary>
/// The families of functions that have error bounds. Below, y is x − <see cref="FunctionShape.Origin"/>.
/// </summary>
internal enum Family
{
    /// <summary>Nothing is known but values and slopes.</summary>
    Unknown,

    /// <summary>A polynomial of degree p.</summary>
    Polynomial,

    /// <summary>y^p or y^p·log y, which is analytic but for a cut along y ≤ 0, or for a pole at 0.</summary>
    Power,

    /// <summary>exp(p·y).</summary>
    Exponential,

    /// <summary>A function whose k-th derivative is at most p^k in size, everywhere.</summary>
    Wave,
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
    /// <summary>Whether the function is defined on both sides of its singularity.</summary>
    public bool IsPole => Family == Family.Power && Jump == 0;

    /// <summary>Whether f or f′ can be so much larger elsewhere that a mode as faint as rounding matters.</summary>
    public bool Magnifies => this is { Family: Family.Exponential } or { Family: Family.Power, Parameter: < 1 };

    /// <summary>The shape of f′.</summary>
    public FunctionShape Derivative => Family switch
    {
        Family.Power when Parameter == 0 => this with { Parameter = -1, Jump = 0 },
        Family.Power or Family.Polynomial => this with { Parameter = Parameter - 1, Factor = Steeper },
        _ => this with { Factor = Steeper },
    };

    private double Steeper => Factor * Math.Abs(Parameter);

    public static FunctionShape Power(double p) => double.IsInteger(p)
        ? new(p < 0 ? Family.Power : Family.Polynomial, p)
        : new(Family.Power, p, Math.Abs(double.SinPi(p)) / Math.PI);

    /// <summary>y^p·log y, for a whole p that is not negative.</summary>
    public static FunctionShape PowerTimesLog(int p) => new(Family.Power, p, Jump: 1);

    public static FunctionShape Exponential(double t) => new(t == 0 ? Family.Polynomial : Family.Exponential, t);

    public static FunctionShape Wave(double t) => new(t == 0 ? Family.Polynomial : Family.Wave, Math.Abs(t));
}
