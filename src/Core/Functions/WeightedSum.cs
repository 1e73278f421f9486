using System.Numerics;

namespace Ritz.Functions;

/// <summary>Σ w_k·f_k(x), or its real part. Its bound is the same sum of the terms' bounds, with |w_k|.</summary>
internal sealed class WeightedSum : Function
{
    private readonly (Function F, Complex Weight)[] terms;

    public WeightedSum((Function F, Complex Weight)[] terms, bool realPart)
        : base($"the sum of {terms.Length} functions")
    {
        this.terms = terms;
        IsComplex = !realPart && terms.Any(term => term.F.IsComplex || term.Weight.Imaginary != 0);
        ArgumentRounding = terms.Max(term => term.F.ArgumentRounding);
        SmoothWidth = terms.Min(term => term.F.SmoothWidth);

        // Weights of both signs make values cancel, so their size says nothing of a quotient. The gap must decide.
        bool hasScale = terms.All(term => term.F.SmoothWidth is > 0 and < double.PositiveInfinity);
        (NarrowGap, SafeDifference) =
            hasScale ? (SmoothWidth / 2, 0) : (terms.Max(term => term.F.NarrowGap), base.SafeDifference);
        FunctionShape[] shapes =
        [
            .. from term in terms
               from shape in term.F.Shape.Flattened()
               select shape with { Factor = shape.Factor * term.Weight.Magnitude },
        ];
        Shape = shapes.Any(shape => shape.Family == Family.Unknown) ? default : new(Family.Sum, 0) { Terms = shapes };
        if (IsComplex && Shape.Family == Family.Unknown)
        {
            throw new ArgumentException(
                "A sum that holds a Fermi function, a grand potential, a window or a custom function must be real. "
                + "Take its real and imaginary parts one at a time.");
        }
    }

    public override bool IsComplex { get; }

    internal override double ArgumentRounding { get; }

    internal override double NarrowGap { get; }

    internal override double SafeDifference { get; }

    internal override double SmoothWidth { get; }

    internal override FunctionShape Shape { get; }

    internal override double LogScale(double lowest, double highest)
    {
        double largest = double.NegativeInfinity;
        foreach ((Function f, _) in terms)
        {
            largest = Math.Max(largest, f.LogScale(lowest, highest));
        }

        return largest;
    }

    internal override Place Locate(double x, double rounding, bool needsSlope)
    {
        Place worst = Place.Inside;
        foreach ((Function f, _) in terms)
        {
            worst = f.Locate(x, rounding, needsSlope) is var place && place > worst ? place : worst;
        }

        return worst;
    }

    internal override Complex Value(double x, double logScale) => Add(x, null, logScale).Sum;

    internal override Complex DividedDifference(double x, double y, double logScale) => Add(x, y, logScale).Sum;

    internal override double ValueRounding(double x, double logScale) => Rounding.Double * Add(x, null, logScale).Size;

    /// <summary>The terms' values, or with a second point their divided differences, and their total size.</summary>
    private (Complex Sum, double Size) Add(double x, double? y, double logScale)
    {
        (Complex sum, double size) = (0, 0);
        foreach ((Function f, Complex weight) in terms)
        {
            // A function that never overflows ignores the scale that it is given.
            double own = f.LogScale(Math.Min(x, y ?? x), Math.Max(x, y ?? x));
            Complex term = weight * (y is double other ? f.DividedDifference(x, other, own) : f.Value(x, own));
            term = Scaled.Unscale(term, own - logScale);
            (sum, size) = (sum + term, size + Math.Abs(term.Real) + Math.Abs(term.Imaginary));
        }

        return (IsComplex ? sum : sum.Real, size);
    }
}
