using System.Numerics;
using Ritz.Forms;
using Ritz.Tests.Calibration;

namespace Ritz.Tests;

/// <summary>
/// Arnoldi's errors on <see cref="HardFamilies"/>. RITZ_ARNOLDI_SEEDS sets the number of problems in each family, and
/// RITZ_ARNOLDI_FIRST_SEED the first. The constants were chosen on seeds below 1,000.
/// </summary>
[Trait("Size", "Large")]
public sealed class HardCalibrationTests
{
    private static readonly double?[] Tolerances = [1e-2, 1e-4, 1e-6, 1e-8, null];

    private static readonly int[] Sizes = [400, 1200, 2000, 4000];

    [Fact]
    public void NoResultIsOutsideItsError()
    {
        IEnumerable<int> seeds =
            Enumerable.Range(Effort.Count("RITZ_ARNOLDI_FIRST_SEED", 0), Effort.Count("RITZ_ARNOLDI_SEEDS", 1));
        List<Run> all = [];
        foreach ((string name, Func<int, Random, HardProblem> make) in HardFamilies.All)
        {
            Run[] runs = [.. seeds.SelectMany(seed => Runs(name, seed, make(Sizes[seed % Sizes.Length], new(seed))))];
            Print(name, runs);
            all.AddRange(runs);
        }

        Print("All", [.. all]);
        Run[] wrong = [.. all.Where(run => !(run.Actual <= run.Reported)
            || (run.Status == Status.Converged && !(run.Actual <= (run.Tolerance ?? 1e-6))))];
        Assert.True(wrong.Length == 0, string.Join('\n', wrong.AsEnumerable()));

        // The others ask for more than the condition number allows, and say so.
        Assert.DoesNotContain(all, run => run.Status == Status.StepLimit);
        Assert.InRange(all.Count(run => run.Status == Status.Converged), 0.85 * all.Count, all.Count);
    }

    private static void Print(string name, Run[] runs) => TestContext.Current.TestOutputHelper!.WriteLine(
        $"{name}: {runs.Length} runs, {runs.Count(run => run.Status == Status.Converged)} converged, "
        + $"{runs.Count(run => run.Bounded)} bounded, "
        + $"{runs.Count(run => run.Actual > run.Reported)} outside their error; "
        + $"true over reported error at most {runs.Max(run => run.Actual / run.Reported):G2}");

    /// <summary>Half the problems hide their entries behind callbacks, so that no bound applies.</summary>
    private static IEnumerable<Run> Runs(string family, int seed, HardProblem problem)
    {
        (GeneralMatrix stored, Function f, Complex[] v, Complex[] answer, double rounding) = problem;
        bool hidden = seed / Sizes.Length % 2 == 1 && family != "Decay chains";
        GeneralOperator a = hidden ? NonNormal.AsCallbacks(stored) : stored;
        Complex[] u = Problems.Widen(problem.Derivative?.U ?? Problems.Ones(a.Size)), found = new Complex[a.Size];
        Complex form = NonNormal.Dot(u, answer);
        double norm = Near.Norm(answer);
        foreach (double? tolerance in Tolerances)
        {
            var options = new FormOptions { Tolerance = tolerance, Threads = 1 };
            Run Record(string what, double off, double size, double error, Status status, bool bounded) =>
                new($"{family}, seed {seed}: {what} of {f}", tolerance, off / size, error / size, status, bounded);

            ApplyResult vector = Spectral.Apply(a, f, Problems.Input(v), found, options);
            double off = Near.Distance(answer, found) - (rounding * norm);
            yield return Record("vector", off, norm, vector.Error, vector.Status, vector.Bounded);

            FormResult value = Spectral.Form(a, f, Problems.Input(u), Problems.Input(v), options);
            off = (value.ComplexValue - form).Magnitude - (rounding * norm * Near.Norm(u));
            yield return Record("form", off, form.Magnitude, value.Error, value.Status, value.Bounded);

            if (problem.Derivative is (_, double[] x, double[] y, double slope) && tolerance is 1e-2 or 1e-6)
            {
                using FormResult whole = Spectral.FormWithGradient(a, f, Problems.Input(u), Problems.Input(v), options);
                Sensitivity g = whole.Sensitivity;
                double size = NormOf(g.Factors) * Near.Norm(Problems.Widen(x)) * Near.Norm(Problems.Widen(y));
                off = (g.Along(x, y) - slope).Magnitude;
                yield return Record("gradient", off, size, g.RelativeError * size, whole.Status, whole.Bounded);
            }
        }
    }

    /// <summary>The Frobenius norm of a real gradient.</summary>
    private static double NormOf(ThinFactors g)
    {
        (double[] left, double[] right, int rank) = (g.Left.Span.ToArray(), g.Right.Span.ToArray(), g.Rank);
        double Overlap(double[] block, int k)
        {
            (int first, int second, double sum) = (k / rank, k % rank, 0);
            for (int at = 0; at < block.Length; at += rank)
            {
                sum += block[at + first] * block[at + second];
            }

            return sum;
        }

        double squares = Enumerable.Range(0, rank * rank).Sum(k => Overlap(left, k) * Overlap(right, k));
        return g.Weights[0] * Math.Sqrt(squares);
    }

    private sealed record Run(
        string Name, double? Tolerance, double Actual, double Reported, Status Status, bool Bounded);
}
