using System.Numerics;
using Ritz.Formats;
using static Ritz.Tests.Problems;

namespace Ritz.Tests.Calibration;

/// <summary>Whether each kind of 95% interval holds the exact answer as often as it should.</summary>
[Trait("Size", "Large")]
public sealed class IntervalTests(ITestOutputHelper output)
{
    private static readonly int Seeds = Effort.Count("RITZ_INTERVAL_SEEDS", 24);

    private static readonly TraceOptions Options = new() { Threads = 1, Tolerance = 3e-3 };

    public static TheoryData<string> Graphs => [.. InvertedMatrix.All.Keys];

    [Theory]
    [MemberData(nameof(Graphs))]
    public void LogDeterminantsByColoring(string graph)
    {
        InvertedMatrix exact = InvertedMatrix.All[graph].Value;
        TraceResult[] results = Sample(o => Probed.LogDet(exact.Matrix, o));
        Holds($"{graph}, value", results, r => Covers(exact.LogDet, r.Value, r.Error));
    }

    [Theory]
    [MemberData(nameof(Graphs))]
    public void GradientsByColoring(string graph)
    {
        InvertedMatrix exact = InvertedMatrix.All[graph].Value;
        TraceResult[] results = Sample(o => Probed.LogDetWithGradient(exact.Matrix, o with { MaxProbes = 96 }));
        Holds($"{graph}, value", results, r => Covers(exact.LogDet, r.Value, r.Error));
        Holds($"{graph}, entries", results, r => Covers(exact.Gradient, r.Gradient, r.GradientErrors));
        double[] ratios = [.. results.Select(r => r.GradientRelativeError / exact.GradientError(r.Gradient)).Order()];
        output.WriteLine($"{graph}, reported over true error: {ratios[0]:F2} to {ratios[^1]:F2}");

        // The chain's error is mostly truncation, whose estimate must also cover matrices with unlike rows.
        Assert.InRange(ratios[Seeds / 2], 1, graph == "chain" ? 3 : 2);
    }

    [Theory]
    [MemberData(nameof(Graphs))]
    public void DerivativesByColoring(string graph)
    {
        InvertedMatrix exact = InvertedMatrix.All[graph].Value;
        SparseMatrix[] directions = [SparseMatrix.Identity(exact.Matrix.Size)];
        TraceResult[] results = Sample(o => Probed.LogDet(exact.Matrix, o with { Directions = directions }));
        Holds(graph, results, r => Covers(exact.Diagonal.Sum(), r.Derivatives[0].Real, r.DerivativeErrors[0]));
    }

    [Theory]
    [MemberData(nameof(Graphs))]
    public void DiagonalsByColoring(string graph)
    {
        InvertedMatrix exact = InvertedMatrix.All[graph].Value;
        DiagonalResult[] results = Sample(o => Probed.Diagonal(
            exact.Matrix, Function.Inverse, o with { Tolerance = 0.1, Deflation = 0 }));
        Holds($"{graph}, entries", results, r => Covers(exact.Diagonal, r.Values, r.Errors));
        Holds($"{graph}, norm", results, r => Covers(0, Distance(exact.Diagonal, r.Values), r.Error));
    }

    [Theory]
    [InlineData(ProbeDistribution.Rademacher)]
    [InlineData(ProbeDistribution.Gaussian)]
    public void RandomProbes(ProbeDistribution distribution)
    {
        InvertedMatrix exact = InvertedMatrix.All["grid"].Value;
        TraceResult[] results = Sample(o => Probed.LogDetWithGradient(exact.Matrix, o with
        {
            Probing = Probing.Random,
            Distribution = distribution,
            Probes = 32,
            Directions = [SparseMatrix.Identity(exact.Matrix.Size)],
        }));
        Holds("value", results, r => Covers(exact.LogDet, r.Value, r.Error));
        Holds("derivative", results, r => Covers(exact.Diagonal.Sum(), r.Derivatives[0].Real, r.DerivativeErrors[0]));
        Holds("entries", results, r => Covers(exact.Gradient, r.Gradient, r.GradientErrors));
    }

    [Fact]
    public void AComplexFunctionOfAComplexMatrix()
    {
        // Phases on the edges of a path change no eigenvalue.
        const int n = 500;
        int[] rows = [.. Enumerable.Range(1, n - 1)], columns = [.. Enumerable.Range(0, n - 1)];
        Complex[] phases = [.. rows.Select(row => Complex.FromPolarCoordinates(1, row))];
        SparseMatrix a = SparseMatrix.FromEntries(n, rows, columns, phases, EntryLayout.Triangle);
        double exact = Enumerable.Range(1, n).Sum(k => Math.Cos(2 * 3.5 * double.CosPi(k / (n + 1.0))));
        TraceResult[] results = Sample(o => Probed.Trace(a, Function.ExpI(3.5), o with { Tolerance = 0.03 }));
        Holds("value", results, r => Covers(0, (r.ComplexValue - exact).Magnitude, r.Error));
    }

    [Theory]
    [InlineData(Probing.Coloring)]
    [InlineData(Probing.Random)]
    public void DeflatedTraces(Probing probing)
    {
        InvertedMatrix exact = InvertedMatrix.All["grid"].Value;
        TraceResult[] results = Sample(o => Probed.Trace(
            exact.Matrix, Function.Inverse, o with { Tolerance = 0.02, Deflation = 8, Probing = probing }));
        Holds("value", results, r => Covers(exact.Diagonal.Sum(), r.Value, r.Error));
    }

    [Fact]
    public void TheHeatTraceOfARoadNetworkWhichDeflatesByItself()
    {
        SparseMatrix a = MatrixMarket.Read(SharedData.PathOf("cases/road-laplacian.mtx.gz"));
        TraceResult[] results = Sample(o => Probed.Trace(a, Function.Exp(-1000), o with { Tolerance = null }));
        Assert.All(results, result => Assert.True(result.Converged));
        Holds("value", results, r => Covers(2.714780163, r.Value, r.Error));
    }

    private static T[] Sample<T>(Func<TraceOptions, T> run) =>
        [.. Enumerable.Range(1, Seeds).AsParallel().Select(seed => run(Options with { Seed = seed }))];

    private static double Distance(double[] x, ReadOnlySpan<double> y) => Near.Distance(Widen(x), Widen([.. y]));

    private static double Covers(double exact, double found, double error) => Near.Holds(exact, found, error) ? 1 : 0;

    private static double Covers(double[] exact, ReadOnlySpan<double> found, ReadOnlySpan<double> errors) =>
        exact.Zip(found.ToArray(), errors.ToArray()).Average(entry => Covers(entry.First, entry.Second, entry.Third));

    private void Holds<T>(string name, T[] results, Func<T, double> covered)
    {
        double share = results.Average(covered);
        output.WriteLine($"{name}: {share:P1} of {Seeds} seeds");
        Assert.InRange(share, Effort.LeastShare(Seeds), 1);
    }
}
