using System.Numerics;
using Ritz.Functions;

namespace Ritz.Projection;

/// <summary>Whether a function can be evaluated at the Ritz values, and what to tell the caller if not.</summary>
internal static class Domain
{
    /// <summary>An eigenvalue within this many roundings of ‖A‖ from a singularity cannot be told from it.</summary>
    public const double SingularRoundings = 2;

    /// <summary>Single precision's rounding can carry a Ritz value this many roundings past the spectrum.</summary>
    private const double DriftRoundings = 64;

    /// <summary>
    /// Steps after which a Ritz value outside the domain is near enough to an eigenvalue to be quoted.
    /// </summary>
    private const int StepsToSettle = 16;

    /// <summary>
    /// Whether f can be evaluated at every node. A node on a pole is only an error at the final depth, and one outside
    /// the domain as soon as it has had a few steps to settle.
    /// </summary>
    /// <param name="f">The function.</param>
    /// <param name="ritz">The nodes.</param>
    /// <param name="needsSlope">Whether f′ is needed too.</param>
    /// <param name="isFinal">Whether no step will follow.</param>
    /// <param name="subject">What a message calls the spectrum.</param>
    public static bool Admits(Function f, in RitzPairs ritz, bool needsSlope, bool isFinal, string subject)
    {
        for (int k = 0; k < ritz.Steps; k++)
        {
            (double node, double rounding) = (ritz.Nodes[k], SingularRoundings * ritz.BackwardError(k));
            Place place = f.Locate(node, rounding, needsSlope);
            if (place == Place.Inside)
            {
                continue;
            }

            double worst = place == Place.Pole ? node : ritz.Lowest;
            bool blamesSingle = ritz.Epsilon == Rounding.Single
                && Math.Abs(worst - f.Shape.Origin) <= DriftRoundings * ritz.BackwardError(k);
            if (place == Place.Pole && isFinal && !ritz.IsInvariant && !blamesSingle)
            {
                throw new DomainException(
                    $"After {ritz.Steps} steps an eigenvalue estimate, {Text.Of(node, "G12")}, lies on a pole of {f}. "
                    + "Either the spectrum reaches it, or another depth will pass it by.",
                    node);
            }

            if (isFinal || blamesSingle || (place == Place.Outside && ritz.Steps >= StepsToSettle))
            {
                bool doubtful = f.Locate(node, 0, needsSlope) == Place.Inside || Math.Abs(node) <= rounding;
                string doubt = doubtful ? $" (to within rounding, {Text.Of(rounding, "G2")})" : "";
                string advice = blamesSingle ? " Single precision may be the cause: use double precision." : "";
                string message = $"The {subject} reaches {Text.Of(node, "G12")}{doubt}, which is outside the domain "
                    + $"of {f}{(needsSlope ? " or of its derivative" : "")}.{advice}";
                throw new DomainException(message, node) { BlamesSinglePrecision = blamesSingle };
            }

            return false;
        }

        return true;
    }

    /// <summary>f at a node, refusing what is not finite.</summary>
    public static Complex Value(Function f, double node, double logScale)
    {
        Complex value = f.Value(node, logScale);
        return Complex.IsFinite(value) ? value : throw NotFinite(f, node);
    }

    public static DomainException NotFinite(Function f, double node) =>
        new($"The spectrum reaches {Text.Of(node, "G12")}, where {f} or its derivative is not a finite number.", node);
}
