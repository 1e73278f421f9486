using System.Runtime.CompilerServices;
using Ritz.Kernels;
using Ritz.Krylov;

namespace Ritz.General;

/// <summary>
/// A run from a random vector. A run that starts in a few rows may settle before it reaches a distant part of the
/// matrix where f is vastly larger, and only this shows that it has to go on.
/// </summary>
internal static class RandomRun
{
    /// <summary>Enough for an eigenvalue that stands out so far as to matter.</summary>
    private const int Depth = 16;

    /// <summary>An entry below this share of the largest hardly touches its row.</summary>
    private const double Faint = 1e-6;

    [MethodImpl(Jit.Loop)]
    public static bool TouchesEveryRow(InputVector x)
    {
        double faint = Faint * Vectors.MaxMagnitude(x.Numbers);
        int missed = 0;
        for (int k = 0; k < x.Numbers.Length; k += x.Parts)
        {
            missed += Math.Abs(x.Numbers[k]) + Math.Abs(x.Numbers[k + x.Parts - 1]) <= faint ? 1 : 0;
        }

        // A random vector has a few faint entries, and a part that matters has more rows than that.
        return missed <= 10 * Faint * x.Numbers.Length;
    }

    /// <summary>The H of a short run, with the formula's shift.</summary>
    public static Matrix Hessenberg(GeneralProblem problem)
    {
        int depth = Math.Min(Depth, problem.Depth(runs: 1));
        using Arnoldi run = Start(problem, depth, centred: false);
        KrylovLoop.Advance(run, depth);
        return run.Factorization.Hessenberg(problem.Formula.Shift);
    }

    /// <summary>
    /// A run that reports no progress. Positive entries favour a graph's dominant mode, and centred ones favour none.
    /// </summary>
    public static Arnoldi Start(GeneralProblem problem, int depth, bool centred)
    {
        var random = new Random(1);
        using Temporary start = new(problem.Size);
        foreach (ref double entry in start.Span)
        {
            entry = random.NextDouble() - (centred ? 0.5 : 0);
        }

        GeneralProblem silent = problem with { Options = problem.Options with { Progress = null, Steps = null } };
        return new Arnoldi(silent, depth).Start(start.Span);
    }
}
