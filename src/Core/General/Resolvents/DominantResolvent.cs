namespace Ritz.General;

/// <summary>If the discs keep a distance δ from 0, then ‖(A + s·I)⁻¹‖ ≤ 1/(δ + s) in their own norm (Varah).</summary>
internal sealed class DominantResolvent((double Distance, double Factor)[] bounds) : IResolvent
{
    /// <summary>Discs that cross 0 by less than this share of ‖A‖ touch it, but for rounding.</summary>
    private const double Touching = 64 * Rounding.Double;

    /// <summary>A distance below this share of ‖A‖ would cost more steps than an estimate does.</summary>
    private const double UsefulDistance = 1e-11;

    public bool IsProven => true;

    public double Floor => bounds.Max(bound => bound.Distance);

    /// <summary>Null unless the operator is a stored matrix whose diagonal dominates.</summary>
    /// <param name="problem">A logarithm or a power.</param>
    /// <param name="mayTouch">Whether the answer grows no faster than a logarithm as an eigenvalue nears 0.</param>
    public static DominantResolvent? Of(GeneralProblem problem, bool mayTouch)
    {
        if (problem.Operator is not GeneralMatrix a)
        {
            return null;
        }

        (double shift, bool hasCut) = (problem.Formula.Shift, MatrixFunction.HasCutIn(problem.Formula));
        double norm = Math.Abs(shift) + a.LargestEntry;
        double least = norm * (mayTouch ? -Touching : UsefulDistance);
        (double, double)[] bounds =
        [
            .. from discs in Discs.Of(a)
               let distance = hasCut ? discs.Left + shift : Math.Max(discs.Left + shift, -discs.Right - shift)
               where distance > least
               select (Math.Max(distance, Rounding.Double * norm), discs.Factor),
        ];
        if (bounds.Length == 0 && !hasCut && Discs.Distance(a, -shift) is double nearest && nearest > least)
        {
            bounds = [(nearest, Math.Sqrt(a.Size))];
        }

        return bounds.Length == 0 ? null : new(bounds);
    }

    public double NormAt(double s) => bounds.Min(bound => bound.Factor / (bound.Distance + s));
}
