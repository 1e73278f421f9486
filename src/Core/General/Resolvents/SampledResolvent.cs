using Ritz.Krylov;

namespace Ritz.General;

/// <summary>
/// The resolvent's norm from a solve with a random unit vector. That holds about 1/√n of every mode, so a residual far
/// below 1/√n shows that the solve has met them all. Where it has not, A is taken to be singular but for rounding.
/// </summary>
internal sealed class SampledResolvent(GeneralProblem problem) : IResolvent, IGoal<ArnoldiFactorization>
{
    /// <summary>About the chance that the random vector holds less of one given mode than the solve leaves.</summary>
    private const double MissedShare = 1e-3;

    /// <summary>One sample may fall short of the norm.</summary>
    private const double Safety = 4;

    /// <summary>The solve may go this many times as deep as the run that it serves, and to this depth anyway.</summary>
    private const int DepthRatio = 3, LeastDepth = 100;

    private readonly double root = Math.Sqrt(problem.Size);
    private ArnoldiFactorization? solve;
    private bool isSettled;

    public bool IsProven => false;

    public double Floor => isSettled ? 1 / Sample(0).Repeated : Zero;

    public bool ChecksAreCheap => false;

    private double Zero => (Rounding.Double * (solve!.Norm + Math.Abs(problem.Formula.Shift))) + 1e-300;

    public void Refine(int steps, int vectors)
    {
        // A solve starts again, so each attempt has to be much deeper than the last.
        int depth = problem.DepthBeside(vectors, Math.Max(LeastDepth, DepthRatio * steps));
        if (!isSettled && (solve is null || 2 * depth >= 3 * solve.Steps || depth == problem.Size))
        {
            using Arnoldi run = RandomRun.Start(problem, depth, centred: true);
            isSettled = !KrylovLoop.Run(run, this).WantsSteps;
            solve = run.Factorization;
        }
    }

    public double NormAt(double s)
    {
        (double single, double repeated, bool isSolved) = Sample(s);
        return Math.Max(Safety * Math.Max(root * single, repeated), isSolved ? 0 : Safety / (s + Zero));
    }

    public Verdict Check(ArnoldiFactorization factorization, bool isFinal) =>
        IsSolved(factorization, factorization.Solve(problem.Formula.Shift)) ? Verdict.Exact : Verdict.Unknown;

    private bool IsSolved(ArnoldiFactorization run, Matrix y) =>
        run.IsInvariant || run.ResidualOf(y) * root <= MissedShare;

    /// <summary>
    /// The gain of one solve, which times √n estimates the Frobenius norm; and that of a second, which finds a slow
    /// mode's eigenvalue however little of the mode there was.
    /// </summary>
    private (double Single, double Repeated, bool IsSolved) Sample(double s)
    {
        Matrix y = solve!.Solve(problem.Formula.Shift + s);
        double repeated = Elimination.Solve(solve.Hessenberg(problem.Formula.Shift + s), 1 / y.Norm * y).Norm;
        return double.IsFinite(repeated) ? (y.Norm, repeated, IsSolved(solve, y)) : (0, 1 / (s + Zero), false);
    }
}
