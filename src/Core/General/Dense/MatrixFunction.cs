using System.Numerics;
using Ritz.Functions;

namespace Ritz.General;

/// <summary>An eigenvalue outside f's domain, and the last entry of its unit eigenvector, in absolute value.</summary>
internal readonly record struct Offence(Complex Eigenvalue, double LastOfEigenvector);

/// <summary>f of a small matrix, which already holds the formula's shift. Nothing is diagonalised.</summary>
/// <param name="formula">f.</param>
/// <param name="needsSlope">Whether f′ has to exist too.</param>
/// <param name="sample">A small matrix that shows parts of the spectrum which a run may not have met.</param>
/// <param name="cancellation">Stops the work.</param>
internal sealed class MatrixFunction(
    MatrixFormula formula, bool needsSlope, Matrix? sample, CancellationToken cancellation)
{
    /// <summary>Within this angle of the cut, an eigenvalue may be a real one that rounding has moved.</summary>
    private const double CutAngle = 1e-7;

    /// <summary>
    /// A real matrix has a real logarithm. An imaginary part of this share shows that the cut was crossed.
    /// </summary>
    private const double ImaginaryShare = 1e-4;

    /// <summary>Whether the latest matrix had an eigenvalue left of the imaginary axis, if f has a cut.</summary>
    public bool ReachedLeft { get; private set; }

    private double Parameter => formula.Parameter;

    private bool IsPower => formula.Family == FormulaFamily.Power;

    private bool HasCut => HasCutIn(formula);

    private bool HasPole => IsPower && Parameter < 0 && !HasCut;

    /// <summary>The c for which f is exp(c·x), or its real or imaginary part.</summary>
    private Complex Rate => formula.Family == FormulaFamily.Exp ? Parameter : new Complex(0, -Parameter);

    public static bool HasCutIn(MatrixFormula f) =>
        f.Family == FormulaFamily.Log || (f.Family == FormulaFamily.Power && !double.IsInteger(f.Parameter));

    /// <summary>f(h)·b, or null if h has an eigenvalue outside the domain.</summary>
    public ScaledMatrix? Apply(Matrix h, Matrix b)
    {
        cancellation.ThrowIfCancellationRequested();
        ScaledMatrix? result = formula.Family switch
        {
            _ when HasCut => BySchurForm(h, b),
            FormulaFamily.Power => WholePower(h, b),
            FormulaFamily.Exp or FormulaFamily.ExpI => ScalingAndSquaring.Exp(Rate * h) * new ScaledMatrix(b),
            _ => Trigonometric(h, b),
        };
        return result is { } value && Require.IndexOfNonFinite(value.Mantissa.Numbers) < 0 ? value.Normalized() : null;
    }

    /// <summary>Why <see cref="Apply"/> may have failed on h.</summary>
    public Offence? Offender(Matrix h)
    {
        if (Apply(h, Matrix.Identity(h.Rows, 1)) is not null)
        {
            return null;
        }

        var schur = new SchurForm(h, cancellation);
        double zero = Zero(h);
        int nearest = Enumerable.Range(0, h.Rows).MinBy(k => Distance(schur.Triangle[k, k]));
        return new(schur.Triangle[nearest, nearest], schur.LastOfEigenvector(nearest));

        // Of several eigenvalues on the cut, the one furthest left is found first.
        double Distance(Complex z) => !HasCut ? z.Magnitude
            : IsOnCut(z, zero) ? z.Real
            : z.Real < 0 ? Math.Abs(z.Imaginary) : z.Magnitude;
    }

    /// <summary>
    /// The eigenvalue that, if the run had missed it, would do the most harm among those that h makes plausible. It is
    /// taken from norms, since a non-normal matrix acts as if its spectrum reached further than it does.
    /// </summary>
    public Complex WorstPoint(Matrix h)
    {
        if (IsPower && Parameter > 1 && sample is not null && sample.RowNorm() > 2 * h.RowNorm())
        {
            return sample.RowNorm();
        }

        if (HasCut)
        {
            double least = 1 / Elimination.Solve(h, Matrix.Identity(h.Rows, h.Rows)).Norm, floor = h.Rows * Zero(h);
            return least > floor ? least : floor;
        }

        if (IsPower || Parameter == 0)
        {
            return h.RowNorm();
        }

        return (sample is null ? LogGrowth(h) : Math.Max(LogGrowth(h), LogGrowth(sample))) / Rate;
    }

    /// <summary>The log of the norm of the exponential, or of the larger one of a cosine or a sine.</summary>
    private double LogGrowth(Matrix h) => formula.Family is FormulaFamily.Cos or FormulaFamily.Sin && h.IsComplex
        ? Math.Max(ScalingAndSquaring.Exp(Rate * h).LogNorm, ScalingAndSquaring.Exp(-Rate * h).LogNorm)
        : ScalingAndSquaring.Exp(Rate * h).LogNorm;

    /// <summary>An eigenvalue this small is lost in the rounding of h.</summary>
    private static double Zero(Matrix h) => (4 * Rounding.Double * h.RowNorm()) + 1e-300;

    private static bool IsOnCut(Complex z, double zero) =>
        z.Real <= zero && Math.Abs(z.Imaginary) <= zero + (CutAngle * Math.Abs(z.Real));

    private ScaledMatrix Trigonometric(Matrix h, Matrix b)
    {
        ScaledMatrix minus = ScalingAndSquaring.Exp(Rate * h);
        ScaledMatrix plus = h.IsComplex
            ? ScalingAndSquaring.Exp(-Rate * h)
            : minus with { Mantissa = minus.Mantissa.Conjugated() };
        Complex weight = formula.Family == FormulaFamily.Cos ? 0.5 : new Complex(0, -0.5);
        ScaledMatrix sum = (weight * plus) + (Complex.Conjugate(weight) * minus);
        return sum with { Mantissa = (h.IsComplex ? sum.Mantissa : sum.Mantissa.RealPart()) * b };
    }

    private ScaledMatrix? WholePower(Matrix h, Matrix b)
    {
        var result = new ScaledMatrix(b);
        if (HasPole)
        {
            Matrix solved = Elimination.Solve(h, Parameter == -1 ? b : Matrix.Identity(h.Rows, h.Rows));
            if (!(solved.Norm * Zero(h) < 1))
            {
                return null;
            }

            if (Parameter == -1)
            {
                return new(solved);
            }

            h = solved;
        }

        ScaledMatrix square = new ScaledMatrix(h).Normalized();
        for (double left = Math.Abs(Parameter); left > 0; left = Math.Floor(left / 2), square *= square)
        {
            result = double.IsOddInteger(left) ? square * result : result;
        }

        return result;
    }

    private ScaledMatrix? BySchurForm(Matrix h, Matrix b)
    {
        var schur = new SchurForm(h, cancellation);
        (Matrix t, Matrix turned, double zero) = (schur.Triangle, schur.Adjoint * b, Zero(h));
        bool allowsZero = IsPower && Parameter > (needsSlope ? 1 : 0);
        ReachedLeft = false;
        for (int k = 0; k < t.Rows; k++)
        {
            if (allowsZero && t[k, k].Magnitude <= 4 * zero)
            {
                // The sign of a rounded zero means nothing.
                t[k, k] = Math.Max(t[k, k].Magnitude, Rounding.Double * zero);
            }
            else if (IsOnCut(t[k, k], zero))
            {
                return null;
            }

            ReachedLeft |= t[k, k].Real < 0;
        }

        ScaledMatrix result = (IsPower ? Parameter : 0) switch
        {
            0 => new(TriangularFunctions.Log(t, turned)),
            0.5 => new(TriangularFunctions.Sqrt(t) * turned),
            -0.5 => new(Elimination.Solve(TriangularFunctions.Sqrt(t), turned)),
            double p => ScalingAndSquaring.Exp(p * TriangularFunctions.Log(t, Matrix.Identity(t.Rows, t.Rows)))
                * new ScaledMatrix(turned),
        };
        Matrix restored = schur.Restore(result.Mantissa), kept = h.IsComplex ? restored : restored.RealPart();
        bool crossed = ReachedLeft && restored.Copy().Add(-1, kept).Norm > ImaginaryShare * kept.Norm;
        return crossed ? null : result with { Mantissa = kept };
    }
}
