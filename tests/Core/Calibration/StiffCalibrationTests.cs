namespace Ritz.Tests.Calibration;

/// <summary>
/// Whether converged means right and a bound is a bound, on thousands of rows and conditions up to 1e12.
/// </summary>
[Trait("Size", "Large")]
public sealed class StiffCalibrationTests(ITestOutputHelper output)
{
    /// <summary>The trials on hostile matrices. The others are dearer, and get a fraction of them.</summary>
    private static readonly int Trials = Effort.Count("RITZ_CALIBRATION_TRIALS", 24);

    /// <summary>The constants of the product were chosen on seeds below 200,000.</summary>
    private static readonly int FirstSeed = Effort.Count("RITZ_CALIBRATION_SEED", 0);

    [Fact]
    public void OnHostileMatrices() => Calibrate(Source.Hostile, Trials, leastByLanczos: 0.5, leastByOthers: 0.55);

    [Fact]
    public void OnGeneratedMatrices() =>
        RequireFewSteps(
            Calibrate(Source.Generated, Math.Max(Trials / 12, 6), leastByLanczos: 0.65, leastByOthers: 0.6));

    [Fact]
    public void OnPublicMatrices()
    {
        SharedData.PathOf("matrices");
        RequireFewSteps(Calibrate(Source.Public, Math.Max(Trials / 24, 6), leastByLanczos: 0.6, leastByOthers: 0.8));
    }

    private Outcome[] Calibrate(Source source, int trials, double leastByLanczos, double leastByOthers)
    {
        Outcome[] all =
            [.. Enumerable.Range(FirstSeed, trials).AsParallel().SelectMany(seed => new Trial(seed, source).Run())];
        foreach (IGrouping<(Solver, Solver), Outcome> runs in all.GroupBy(o => o.Solver).OrderBy(runs => runs.Key))
        {
            output.WriteLine(
                $"asked and used {runs.Key}: {runs.Count()} runs, {runs.Count(o => o.Converged)} converged, "
                + $"{runs.Count(o => o.Status == Status.RoundingLimit)} stopped by rounding, "
                + $"{runs.Count(o => o.Bounded)} bounded, with true errors up to "
                + $"{runs.Max(o => o.Bounded ? o.Coverage : 0):F2} of the bound; "
                + $"{runs.Count(o => !o.Bounded && o.Coverage > 1)} estimates too low");
        }

        Outcome[] wrong =
        [
            .. all.Where(o => (o.Converged && !(o.Error <= o.Tolerance)) || (o.Bounded && !(o.Coverage <= 1)))
                .OrderByDescending(o => o.Coverage).DistinctBy(o => o.Name),
        ];
        Assert.True(wrong.Length == 0, string.Join('\n', wrong.AsEnumerable()));
        foreach (Solver solver in Enum.GetValues<Solver>())
        {
            double share = all.Where(o => o.Solver.Asked == solver).Average(o => o.Converged ? 1 : 0);
            Assert.InRange(share, solver == Solver.Lanczos ? leastByLanczos : leastByOthers, 1);
        }

        return all;
    }

    private void RequireFewSteps(Outcome[] all)
    {
        Assert.InRange(MedianWaste(all, knowsFloor: true), 1, 1.5);
        Assert.InRange(MedianWaste(all, knowsFloor: false), 1, 2.5);
    }

    private double MedianWaste(Outcome[] all, bool knowsFloor)
    {
        double[] sorted = [.. all.Where(o => o.KnowsFloor == knowsFloor).Select(o => o.Waste).OfType<double>().Order()];
        Assert.NotEmpty(sorted);
        double median = sorted[(sorted.Length - 1) / 2];
        output.WriteLine($"median steps over the fewest, {(knowsFloor ? "with" : "without")} a floor: {median:F2}");
        return median;
    }
}
