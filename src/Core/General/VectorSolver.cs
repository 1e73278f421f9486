using Ritz.Krylov;

namespace Ritz.General;

/// <summary>Computes f(A)·v by one Arnoldi run, or an exponential in whichever way suits its matrix.</summary>
internal static class VectorSolver
{
    /// <summary>
    /// From this size a basis is far out of cache, and Gram-Schmidt against all of it costs most of a run.
    /// </summary>
    private const int LargeSize = 1 << 15;

    /// <summary>
    /// With a <paramref name="direction"/>, the tolerance is relative to the vector's overlap with it.
    /// </summary>
    public static Solution Solve(GeneralProblem problem, InputVector v, double[]? direction = null)
    {
        if (AcyclicSolver.Solve(problem, v, direction) is { } dense)
        {
            return dense;
        }

        // Balancing may magnify an error on the way back, and its own estimate shows when it has.
        Solution? balanced = Balancing.For(problem)?.Solve(problem, v, direction);
        if (balanced is { Verdict.Status: Status.Converged })
        {
            return balanced;
        }

        Solution plain = ByArnoldi(problem, v, direction);
        return balanced?.LogError < plain.LogError ? balanced : plain;
    }

    /// <inheritdoc cref="Solve"/>
    public static Solution ByArnoldi(GeneralProblem problem, InputVector v, double[]? direction)
    {
        if (problem.DividesTime && problem.Size >= LargeSize && Growth.Of(problem) is not null)
        {
            return TimeStepper.Solve(problem, v, direction);
        }

        int steps;
        using (var run = new Arnoldi(problem, problem.Depth(runs: 1)))
        {
            var goal = new ArnoldiGoal(problem, gradient: false, direction);
            Verdict verdict = KrylovLoop.Run(run.Start(v), goal);
            steps = run.Steps;
            if (!problem.WasCutShort(verdict, steps))
            {
                Solution x = Solution.From(run.Basis, goal.Parts[ProjectedProblem.Vector], problem.ResultIsComplex);
                return x with { Steps = steps, Verdict = verdict };
            }
        }

        // Only memory cuts short a run that cannot divide the time.
        problem.RequireRoom(problem.DividesTime ? 0 : steps + 1);
        Solution stepped = TimeStepper.Solve(problem, v, direction);
        return stepped with { Steps = steps + stepped.Steps };
    }
}
