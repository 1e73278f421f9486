namespace Ritz.General;

/// <summary>
/// ‖exp(s·t·A)‖ is at most Factor·exp(s·Rate) for s ≥ 0, so an error made on the way grows no more than that.
/// </summary>
internal readonly record struct Growth(double Factor, double Rate)
{
    /// <summary>A bound that allows more growth than exp of this is too loose to steer by.</summary>
    private const double UsefulRate = 7;

    /// <summary>
    /// The best bound from the logarithmic norms of a stored matrix, if it is of use. It ignores any shift.
    /// </summary>
    public static Growth? Of(GeneralProblem problem)
    {
        if (problem.Operator is not GeneralMatrix matrix)
        {
            return null;
        }

        double t = problem.Formula.Parameter;
        Growth best = Discs.Of(matrix)
            .Select(discs => new Growth(discs.Factor, Math.Max(t * discs.Left, t * discs.Right)))
            .MinBy(bound => Math.Log(bound.Factor) + bound.Rate);
        return best.Rate <= UsefulRate ? best : null;
    }
}
