using System.Numerics;
using Ritz.Eigenvalues;
using Ritz.Tests.Calibration;

namespace Ritz.Tests.Eigenvalues;

/// <summary>
/// Spectra of thousands of rows that are built to fool a Lanczos run. RITZ_EIGENVALUE_RUNS sets the number of runs.
/// </summary>
public sealed class EigenvalueCalibrationTests(ITestOutputHelper output)
{
    private const int Rows = 2000;

    private static readonly double?[] Tolerances = [null, 1e-2, 1e-5, 1e-8, null, 1e-12, 1e-3];

    private static readonly string[] Kinds = ["pair", "degenerate", "cluster", "missed", "outliers", "few values"];

    [Fact]
    [Trait("Size", "Large")]
    public void NoErrorOrMultiplicityIsUnderstated()
    {
        int runs = Effort.Count("RITZ_EIGENVALUE_RUNS", 48);
        var trials = Enumerable.Range(0, runs).Select(Run).ToList();
        foreach (var kind in trials.GroupBy(trial => trial.Kind))
        {
            output.WriteLine(
                $"{kind.Key}: {string.Join(", ", kind.CountBy(t => t.Status))}; the worst error over its estimate is "
                + $"{kind.Max(t => t.Value):G2} for a value and {kind.Max(t => t.Vector):G2} for a vector.");
        }

        string[] faults = [.. trials.Select(trial => trial.Fault).OfType<string>()];
        Assert.True(faults.Length == 0, string.Join('\n', faults.Take(20)));
        Assert.InRange(trials.Count(trial => trial.Status == Status.Converged), 0.6 * runs, runs);
    }

    /// <summary>Rising eigenvalues between about −1 and 1, whose lowest few are the trap.</summary>
    private static double[] Spectrum(string kind, Random random)
    {
        double tiny = Math.Pow(10, -1 - (14 * random.NextDouble())), gap = Math.Pow(10, -2 * random.NextDouble());
        IEnumerable<double> Several(int most) => Enumerable.Range(0, random.Next(2, most + 1)).Select(i => (double)i);
        double[] edge = kind switch
        {
            "pair" or "missed" => [0, tiny],
            "degenerate" => [.. Several(5).Select(_ => 0.0), .. random.Next(2) == 0 ? [tiny] : (double[])[]],
            "cluster" => [.. Several(6).Select(i => i * i * tiny / 25)],
            "outliers" => [-1000, -1000 + (random.Next(2) * 100 * tiny), -30, 300],
            _ => [0, random.Next(2) * tiny],
        };
        double Bulk() => kind == "few values" ? random.Next(3) : 2 * random.NextDouble();
        return [.. edge.Concat(Enumerable.Range(edge.Length, Rows - edge.Length).Select(_ => 0.1 + gap + Bulk()))
            .Select(x => x - 1).Order()];
    }

    /// <summary>A vector that the solver's first start vector is orthogonal to, or nearly.</summary>
    private static Complex[] Hidden(Complex[] vector, bool isComplex, long seed, double share)
    {
        double[] numbers = new double[isComplex ? 2 * Rows : Rows];
        EigenvalueSolver.FillStart(numbers, seed, 0);
        Complex[] start =
            isComplex ? [.. numbers.Chunk(2).Select(z => new Complex(z[0], z[1]))] : Problems.Widen(numbers);
        Complex overlap = (1 - share) * DenseOracle.Dot(start, vector) / DenseOracle.Dot(start, start);
        return [.. vector.Zip(start, (x, z) => x - (overlap * z))];
    }

    private static (string Kind, Status Status, double Value, double Vector, string? Fault) Run(int seed)
    {
        var random = new Random(seed);
        (string kind, bool isComplex) = (Kinds[seed % Kinds.Length], random.Next(3) == 0);
        double scale = (random.Next(2) == 0 ? 1 : -1) * Math.Pow(10, 40 * random.Next(-2, 3));
        double[] spectrum = Spectrum(kind, random);
        Complex[] first = Problems.RandomVector(random, Rows, isComplex);
        first = kind == "missed" ? Hidden(first, isComplex, seed, random.Next(2) * 1e-8) : first;
        var a = new PlantedSpectrum(Array.ConvertAll(spectrum, x => scale * x), first);
        bool isSingle = random.Next(6) == 0 && Math.Abs(scale) == 1;
        var options = new EigenvalueOptions
        {
            Seed = seed,
            Tolerance = isSingle ? null : Tolerances[seed % Tolerances.Length],

            // A first run that is cut short is also the last, and then nothing could find a level that it misses.
            Steps = random.Next(8) == 0 && kind != "missed" ? random.Next(1, 200) : null,
            Precision = isSingle ? Precision.Single : Precision.Double,
            Threads = 1,
        };
        EigenvalueResult r = Spectral.Eigenvalue(a, scale > 0 ? SpectrumEnd.Lowest : SpectrumEnd.Highest, options);

        int k = r.Multiplicity;
        double unit = Math.Abs(scale), error = Math.Abs(r.Value - (scale * spectrum[0]));
        double outside = Enumerable.Range(0, k).Max(j =>
        {
            var x = new Complex[Rows];
            r.GetVector(x, j);
            return Near.Norm(a.Components(x)[k..]);
        });
        double tolerance = options.Tolerance ?? (isSingle ? 1e-2 : 1e-6);
        string? fault = !(error <= r.Error) ? "the value's error"
            : !(outside <= r.VectorError) ? "the vector's error"
            : !(spectrum.Min(x => Math.Abs(r.Value - (scale * x))) <= r.Residual) ? "the residual"
            : !(r.GapBound <= unit * (spectrum[k] - spectrum[k - 1])) ? "the gap"
            : r.Converged && !(outside <= tolerance && error <= tolerance * Math.Abs(r.Value)) ? "the tolerance"
            : r.Converged && unit * (spectrum[k - 1] - spectrum[0]) > (1e-10 * Math.Abs(r.Value)) + (40 * r.Error)
                ? "the level's width"
            : options.Steps is null && r.Status is Status.StepLimit or Status.ProbeLimit ? "the effort"
            : null;
        string text = $"Seed {seed} ({kind}, {r.Status}, {r.Probes} runs, {r.Steps} steps, multiplicity {k}): {fault}.";
        return (kind, r.Status, error / r.Error, outside / r.VectorError, fault is null ? null : text);
    }
}
