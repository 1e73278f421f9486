using System.Numerics;
using CsCheck;
using static Ritz.Tests.Problems;

namespace Ritz.Tests;

/// <summary>Families of traces and entries, observables and thermal averages, against dense answers.</summary>
[Trait("Size", "Large")]
public sealed class TraceFamilyTests
{
    [Theory]
    [InlineData(Solver.Lanczos)]
    [InlineData(Solver.Direct)]
    public void SmallFamiliesAreExact(Solver solver) => Property.Holds(
        Gen.Int,
        12,
        seed =>
        {
            var random = new Random(seed);
            int n = random.Next(1, 20);
            Complex[,] entries = RandomHermitian(random, n, random.Next(2) == 0, positive: true);
            Complex[,] observable = RandomHermitian(random, n, random.Next(2) == 0, positive: true);
            (SparseMatrix a, SparseMatrix o) = (ToSparse(entries), ToSparse(observable));
            var oracle = new DenseOracle(entries);
            Function[] family = [.. TestFunction.All.Select(f => f.Function)];
            var options = new TraceOptions { Solver = solver };
            TraceResult[] traces = Spectral.Traces(a, family, null, options);
            TraceResult[] observed = Spectral.Traces(a, family, o, options);
            DiagonalResult[] diagonals = Spectral.Diagonals(a, family, options);
            EntriesResult[] onPattern = Spectral.Entries(a, family, o, options);
            Assert.All(TestFunction.All.Index(), member =>
            {
                (int k, TestFunction f) = member;
                Complex[,] transposed = oracle.TraceGradient(f.Value);
                double scale = 1e-10 * Near.Norm(transposed.Cast<Complex>());
                Near.Absolute(oracle.Diagonal(f.Value).Aggregate(Complex.Add), traces[k].ComplexValue, scale);
                Near.Absolute(Pairing(transposed, observable), observed[k].ComplexValue, 10 * scale);
                Near.Relative(oracle.Diagonal(f.Value), Join(diagonals[k].Values, diagonals[k].ImaginaryValues), 1e-10);
                Near.Relative(
                    Entries(o).Select(e => transposed[e.Column, e.Row]),
                    Join(onPattern[k].Values, onPattern[k].ImaginaryValues),
                    1e-10);
                Assert.True(traces[k].Converged && diagonals[k].Converged && onPattern[k].Converged);
            });

            Assert.All(Spectral.Thermal(a, [0, 0.7, -2, 1e3], [o], options), thermal =>
            {
                double top = oracle.Eigenvalues.Max(x => -thermal.Beta * x);
                double Weight(double x) => Math.Exp((-thermal.Beta * x) - top);
                double z = oracle.Eigenvalues.Sum(Weight);
                Assert.True(thermal.Converged && thermal.Solver == solver);
                Near.Absolute(Math.Log(z) + top, thermal.LogPartition, 1e-9);
                Near.Absolute(oracle.Eigenvalues.Sum(x => x * Weight(x)) / z, thermal.Energy, 1e-9);
                Near.Absolute(Pairing(oracle.TraceGradient(x => Weight(x) / z), observable), thermal.Averages[0], 1e-9);
            });
        });

    [Fact]
    public void EachOfManyMembersHasItsOwnErrorAndStatus()
    {
        SparseMatrix a = Meshes.Grid(0, 40, 40);
        double[] times = [.. Enumerable.Range(1, 200).Select(k => k / 50.0)], spectrum = Meshes.GridEigenvalues(40, 40);
        Function[] family = [.. times.Select(t => Function.Exp(-t))];
        var options = new TraceOptions { Solver = Solver.Lanczos, Tolerance = 2e-3, Threads = 1 };
        TraceResult[] results = Spectral.Traces(a, family, null, options);
        Assert.All(results, result => Assert.True(result.Converged));
        Assert.All(times.Zip(results), x =>
            Near.Absolute(spectrum.Sum(lambda => Math.Exp(-x.First * lambda)), x.Second.Value, x.Second.Error));
        Assert.Equal(
            results.Select(result => result.Value),
            Spectral.Traces(a, family, null, options with { Threads = 3 }).Select(result => result.Value));

        TraceResult[] few = Spectral.Traces(a, family, null, options with { MaxProbes = 16 });
        Assert.Equal((Status.Converged, Status.ProbeLimit), (few[0].Status, few[^1].Status));
    }

    [Fact]
    public void ProbedAveragesDoNotOverflowWhenCold()
    {
        var chain = new IsingChain(10);
        ThermalResult[] results = Spectral.Thermal(
            chain.Hamiltonian, [0.05, 1, 300], [chain.Field], new() { Solver = Solver.Lanczos, Tolerance = 0.03 });
        Assert.All(results, result =>
        {
            (double logZ, double energy, double field) = chain.At(result.Beta);
            Assert.True(result.Converged && result.Probes < 1024, $"{result.Status} with {result.Probes} probes");
            Near.Absolute(logZ, result.LogPartition, result.LogPartitionError);
            Near.Absolute(energy, result.Energy, result.EnergyError);
            Near.Absolute(field, result.Averages[0], result.AverageErrors[0]);
        });
    }

    [Fact]
    public void TheGradientOfAWeightedSumIsTheSumOfTheGradients()
    {
        SparseMatrix a = Path(40);
        Function sum = Function.Sum([Function.Exp(-1), Function.GrandPotential(3, 0.2)], (double[])[2, -0.5]);
        Complex[,] exact =
            PathOracle(40).TraceGradient(x => (-2 * Math.Exp(-x)) - (0.5 / (1 + Math.Exp(3 * (x - 0.2)))));
        Near.Relative(
            Entries(a).Select(e => exact[e.Row, e.Column]),
            Widen([.. Probed.TraceWithGradient(a, sum).Gradient]),
            1e-9);
    }

    [Fact]
    public void BadFamiliesAreRefused()
    {
        (SparseMatrix a, Function[] two) = (Path(300), [Function.Exp(), Function.Exp(2)]);
        var probed = new TraceOptions { Solver = Solver.Lanczos };
        Assert.ThrowsAny<ArgumentException>(() => Spectral.Traces(a, []));
        Assert.ThrowsAny<ArgumentException>(() => Spectral.Traces(a, two, Path(5)));
        Assert.ThrowsAny<ArgumentException>(() => Spectral.Traces(a, two, null, new() { Directions = [a] }));
        Assert.ThrowsAny<ArgumentException>(() => Spectral.Entries(a, two, Path(5)));
        Assert.ThrowsAny<ArgumentException>(() => Spectral.Thermal(a, [double.NaN]));
        Assert.Throws<DomainException>(() => Spectral.Traces(a, [Function.Exp(), Function.Sqrt], null, probed));
        Assert.Throws<InsufficientMemoryException>(
            () => Spectral.Diagonals(a, two, probed with { MemoryBudget = 10_000 }));
    }

    internal static Complex[] Join(ReadOnlySpan<double> real, ReadOnlySpan<double> imaginary)
    {
        double[] parts = imaginary.IsEmpty ? new double[real.Length] : imaginary.ToArray();
        return [.. real.ToArray().Zip(parts, (x, y) => new Complex(x, y))];
    }
}
