using System.Numerics;
using static Ritz.Tests.Problems;

namespace Ritz.Tests.Calibration;

/// <summary>Whether the intervals hold when a few entries carry all the variance.</summary>
[Trait("Size", "Large")]
public sealed class LopsidedIntervalTests(ITestOutputHelper output)
{
    private static readonly TraceOptions Colored = new() { Threads = 1, Solver = Solver.Lanczos, MaxProbes = 128 };
    private static readonly TraceOptions Signs = Colored with { Probing = Probing.Random, Probes = 16 };

    private readonly Coverages coverages = new(output);

    public static TheoryData<string> Families => [.. LopsidedMatrix.All.Keys];

    [Theory]
    [MemberData(nameof(Families))]
    public void EveryKindOfIntervalHolds(string family)
    {
        LopsidedMatrix exact = LopsidedMatrix.All[family]();
        SparseMatrix a = exact.Matrix;
        double[] heat = exact.DiagonalOf(x => Math.Exp(-x)), variances = exact.DiagonalOf(x => 1 / x);
        double logDet = exact.DiagonalOf(x => Math.Log(x)).Sum();
        Complex[] inverse = exact.OnPattern(x => 1 / x);
        SparseMatrix firstRow = Diagonal(Unit(a.Size, 0));
        TraceOptions gaussian = Signs with { Distribution = ProbeDistribution.Gaussian };
        foreach (long seed in Coverages.Seeds)
        {
            TraceOptions colored = Colored with { Seed = seed }, signs = Signs with { Seed = seed };
            TraceOptions deflated = colored with { Deflation = 1, Probes = 18 };
            Value("tr exp, auto", heat.Sum(), Spectral.Trace(a, Function.Exp(-1), new() { Threads = 1, Seed = seed }));
            Value("log det, auto", logDet, Spectral.LogDet(a, new() { Threads = 1, Seed = seed }));
            Value("log det, coloured", logDet, Spectral.LogDet(a, colored));
            Value("tr inv, coloured", variances.Sum(), Spectral.Trace(a, Function.Inverse, colored));
            Value("tr inv, deflated", variances.Sum(), Spectral.Trace(a, Function.Inverse, deflated));
            Value("log det, Gaussian", logDet, Spectral.LogDet(a, gaussian with { Seed = seed }));
            Value(
                "log det, coloured Gaussian",
                logDet,
                Spectral.LogDet(a, gaussian with { Seed = seed, Probing = Probing.Coloring }));
            foreach ((string kind, TraceOptions options) in new[] { ("coloured", colored), ("random", signs) })
            {
                TraceOptions few = options with { Probes = 16 };
                TraceResult along = Spectral.LogDet(a, few with { Directions = [a.Shifted(1), firstRow] });
                Value($"log det, 16 {kind}", logDet, along);
                double[] derivatives = [a.Size + variances.Sum(), variances[0]];
                for (int d = 0; d < 2; d++)
                {
                    coverages[$"derivative {d}, {kind}"].Add(
                        (along.Derivatives[d] - derivatives[d]).Magnitude, along.DerivativeErrors[d]);
                }

                Gradient(kind, exact, inverse, Spectral.LogDetWithGradient(a, options with { MaxProbes = 64 }));
                DiagonalEntries(
                    kind, exact, heat, Spectral.Diagonal(a, Function.Exp(-1), options with { Deflation = 0 }));
            }
        }

        coverages.Check(family);
    }

    [Fact]
    public void ACliqueBesideAChainGetsItsTrueValues()
    {
        SparseMatrix a = new LopsidedMatrix(LopsidedMatrix.Clique(9, 0.95), chain: 1000).Matrix;
        Assert.All(Enumerable.Range(0, 12), seed =>
        {
            TraceResult heat = Spectral.Trace(a, Function.Exp(-1), new() { Seed = seed });
            TraceResult logDet = Probed.LogDet(a, new() { Seed = seed });
            Assert.True(heat.Converged && logDet.Converged);
            Near.Absolute(376.249174, heat.Value, heat.Error + 1e-6);
            Near.Absolute(-23.884568, logDet.Value, logDet.Error + 1e-6);
        });
    }

    private void Value(string kind, double exact, TraceResult result) =>
        coverages[kind].Add(Math.Abs(result.Value - exact), result.Error);

    private void Gradient(string kind, LopsidedMatrix exact, Complex[] inverse, TraceResult result)
    {
        SparseMatrix a = exact.Matrix;
        var diagonal = new double[a.Size];
        a.TryGetDiagonal(diagonal);
        (double errors, double squares, Coverage entries) = (0, 0, coverages[$"gradient's entries, {kind}"]);
        foreach ((int row, int column, int at) in Entries(a))
        {
            for (int part = 0; part < a.Parts; part++)
            {
                (int p, double scale) = ((at * a.Parts) + part, diagonal[row] * diagonal[column]);
                double right = part == 0 ? inverse[at].Real : inverse[at].Imaginary, error = result.Gradient[p] - right;
                entries.Add(Math.Abs(error), result.GradientErrors[p], counts: row < exact.BlockRows);
                (errors, squares) = (errors + (scale * error * error), squares + (scale * right * right));
            }
        }

        coverages[$"gradient's norm, {kind}"].Add(Math.Sqrt(errors / squares), result.GradientRelativeError);
    }

    private void DiagonalEntries(string kind, LopsidedMatrix exact, double[] right, DiagonalResult result)
    {
        Coverage entries = coverages[$"diagonal's entries, {kind}"];
        for (int row = 0; row < right.Length; row++)
        {
            entries.Add(Math.Abs(result.Values[row] - right[row]), result.Errors[row], counts: row < exact.BlockRows);
        }

        coverages[$"diagonal's norm, {kind}"].Add(Near.Distance(Widen(right), Widen([.. result.Values])), result.Error);
    }
}
