using System.Numerics;

namespace Ritz.Tests.Calibration;

/// <summary>Whether the intervals of families, observables, entries and thermal averages hold.</summary>
[Trait("Size", "Large")]
public sealed class FamilyIntervalTests(ITestOutputHelper output)
{
    private static readonly TraceOptions Options = new() { Threads = 1, Solver = Solver.Lanczos, MaxProbes = 96 };

    private readonly Coverages coverages = new(output);

    [Theory]
    [InlineData("a clique of 9")]
    [InlineData("a complex clique")]
    [InlineData("a star")]
    [InlineData("a Hadamard block")]
    public void BesideAWeakChain(string name)
    {
        LopsidedMatrix exact = LopsidedMatrix.All[name]();
        SparseMatrix a = exact.Matrix;
        Function[] family = [Function.Exp(-1), Function.Inverse, Function.Fermi(4, 1)];
        Func<double, double>[] formulas = [x => Math.Exp(-x), x => 1 / x, x => 1 / (1 + Math.Exp((4 * x) - 4))];
        Complex[][] entries = [.. formulas.Select(f => exact.OnPattern(x => f(x)))];
        double[] traces = [.. formulas.Select(f => exact.DiagonalOf(x => f(x)).Sum())];
        double[] observed = [.. formulas.Select(f => exact.DiagonalOf(x => x * f(x)).Sum())];
        foreach (long seed in Coverages.Seeds)
        {
            foreach (Probing probing in (Probing[])[Probing.Coloring, Probing.Random])
            {
                TraceOptions options = Options with { Seed = seed, Probing = probing, Deflation = 0, MaxProbes = 32 };
                Add($"traces, {probing}", traces, Spectral.Traces(a, family, null, options));
                Add($"observable, {probing}", observed, Spectral.Traces(a, family, a, options));
                foreach ((Complex[] right, EntriesResult found) in entries.Zip(Spectral.Entries(a, family, a, options)))
                {
                    Complex[] values = TraceFamilyTests.Join(found.Values, found.ImaginaryValues);
                    coverages[$"entries' norm, {probing}"].Add(Near.Distance(right, values), found.Error);
                    Coverage each = coverages[$"entries, {probing}"];
                    for (int k = 0; k < right.Length; k++)
                    {
                        each.Add((values[k] - right[k]).Magnitude, found.Errors[k], k < a.RowStarts[exact.BlockRows]);
                    }
                }
            }
        }

        coverages.Check(name);
    }

    [Theory]
    [InlineData(16, Probing.Random)]
    [InlineData(96, Probing.Random)]
    [InlineData(32, Probing.Coloring)]
    public void ThermalAveragesOfASpinChain(int probes, Probing probing)
    {
        var chain = new IsingChain(11);
        double[] betas = [0.1, 0.5, 2, 20];
        (double LogZ, double Energy, double Field)[] exact = Array.ConvertAll(betas, chain.At);
        foreach (long seed in Coverages.Seeds)
        {
            TraceOptions options = Options with { Seed = seed, Probing = probing, Probes = probes };
            ThermalResult[] results = Spectral.Thermal(chain.Hamiltonian, betas, [chain.Field], options);
            foreach ((var right, ThermalResult r) in exact.Zip(results))
            {
                coverages[$"log Z at {r.Beta}"].Add(Math.Abs(r.LogPartition - right.LogZ), r.LogPartitionError);
                coverages[$"energy at {r.Beta}"].Add(Math.Abs(r.Energy - right.Energy), r.EnergyError);
                coverages[$"field at {r.Beta}"].Add(Math.Abs(r.Averages[0] - right.Field), r.AverageErrors[0]);
            }
        }

        coverages.Check($"11 spins, {probes} {probing}");
    }

    private void Add(string kind, double[] exact, TraceResult[] results)
    {
        foreach ((double right, TraceResult result) in exact.Zip(results))
        {
            coverages[kind].Add(Math.Abs(result.Value - right), result.Error);
        }
    }
}
