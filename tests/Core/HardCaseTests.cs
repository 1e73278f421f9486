using System.Numerics;
using Ritz.Traces;
using static Ritz.Tests.Problems;

namespace Ritz.Tests;

/// <summary>Inputs that break other libraries, with their closed-form answers.</summary>
public sealed class HardCaseTests
{
    private static readonly TraceOptions Unscaled = new() { Preconditioner = Preconditioner.None };

    [Fact]
    public void AMultipleOfTheIdentityTakesOneStep()
    {
        foreach (TraceOptions options in (TraceOptions[])[new(), Unscaled])
        {
            TraceResult result = Probed.LogDet(
                Diagonal([.. Enumerable.Repeat(3.0, 100)]), options with { Directions = [Diagonal(Ones(100))] });
            Assert.Equal((1, true), (result.Steps, result.Converged));
            Near.Relative(100 * Math.Log(3), result.Value, 1e-14);
            Near.Relative(100.0 / 3, result.Derivatives[0], 1e-14);
        }
    }

    [Fact]
    public void ARankOneUpdateTakesTwoSteps()
    {
        DenseMatrix a = ToDense(Square(50, (i, j) => i == j ? 2 : 1));
        FormResult wave = Lanczos.Form(a, Function.Cos(), Unit(50, 0));
        Assert.Equal((2, true), (wave.Steps, wave.Converged));
        Near.Relative((Math.Cos(51) + (49 * Math.Cos(1))) / 50, wave.Value, 1e-13);

        // A logarithm would magnify a faint mode, so its run goes on once from a residual that rounding has left.
        FormResult log = Lanczos.Form(a, Function.Log, Unit(50, 0));
        Assert.True(log is { Steps: 2 or 3 or 4, Converged: true });
        Near.Relative(Math.Log(51) / 50, log.Value, 1e-13);
    }

    [Fact]
    public void AnEigenvectorInABatchStopsAndLeavesTheOthersAlone()
    {
        var problem = new TraceProblem(Diagonal([.. Enumerable.Range(1, 40).Select(i => (double)i)]), Function.Log);
        ProbeBatch Run(double[] first)
        {
            var batch = new ProbeBatch(problem, new());
            batch.Solve(
                [.. first.Zip(Wave(40)).SelectMany(row => (double[])[row.First, row.Second])],
                new(ProbeOutput.Value, 1e-9));
            return batch;
        }

        (ProbeBatch mixed, ProbeBatch plain) = (Run(Unit(40, 4)), Run(Ones(40)));
        Assert.Equal(1, mixed.Run[0].Steps);
        Near.Relative(Math.Log(5), mixed[0].Value.Value, 1e-15);
        Assert.Equal(plain.Run[1].Alphas.Span, mixed.Run[1].Alphas.Span);
    }

    [Theory]
    [InlineData(Precision.Double, 1e-13)]
    [InlineData(Precision.Single, 1e-6)]
    public void TheScaleOfTheMatrixChangesNoStepCount(Precision precision, double tolerance)
    {
        List<(int, int)> steps = [];
        foreach (double s in (double[])[1e-20, 1, 1e20])
        {
            SparseMatrix a = Diagonal([.. Enumerable.Range(1, 6).Select(i => s * i)]);
            TraceResult logDet = Probed.LogDet(a, Unscaled with { Precision = precision });
            FormResult form = Lanczos.Form(a, Function.Log, Ones(6), new() { Precision = precision, Steps = 30 });
            Near.Relative(Math.Log(720) + (6 * Math.Log(s)), logDet.Value, tolerance);
            Near.Relative(Math.Log(720) + (6 * Math.Log(s)), form.Value, tolerance);
            steps.Add((logDet.Steps, form.Steps));
        }

        Assert.Single(steps.Distinct());
    }

    [Theory]
    [InlineData(1e-200, 1e150)]
    [InlineData(1e200, 1e-150)]
    public void ExtremeMatricesAndVectorsNeitherOverflowNorUnderflow(double s, double length)
    {
        FormResult form =
            Lanczos.FormWithGradient(Diagonal(s, 2 * s, 3 * s), Function.Sqrt, (double[])[length, length, length]);
        Near.Relative(
            (2 * Math.Log(length)) + Math.Log(Math.Sqrt(s) * (1 + Math.Sqrt(2) + Math.Sqrt(3))), form.LogValue, 1e-14);
        form.Sensitivity.Rescale(-2 * Math.Log(length));
        Near.Relative(0.5 / Math.Sqrt(s), form.Sensitivity[0, 0], 1e-12);
    }

    [Fact]
    public void MoreStepsThanRowsDoNoHarm()
    {
        Near.Relative(Math.Log(2), Probed.LogDet(Diagonal(2), Unscaled with { Steps = 30 }).Value, 1e-15);
        Near.Relative(
            Math.Log(6), Lanczos.Form(Diagonal(1, 2, 3), Function.Log, Ones(3), new() { Steps = 30 }).Value, 1e-14);
    }

    [Theory]
    [InlineData(BilinearMethod.Polarization)]
    [InlineData(BilinearMethod.TwoSided)]
    public void ZeroEqualAndOppositeVectors(BilinearMethod method)
    {
        SparseMatrix a = Scattered(40, 1);
        double[] u = Wave(40), zero = new double[40], byU = new double[40], byV = new double[40];
        double[] expected = new double[40];
        var options = new FormOptions { Method = method };
        FormResult quadratic = Lanczos.FormWithGradient(a, Function.Log, u);
        foreach (double sign in (double[])[1, -1, 0])
        {
            FormResult form = Lanczos.FormWithGradient(a, Function.Log, u, Array.ConvertAll(u, x => sign * x), options);
            Assert.True(form.Converged);
            Near.Relative(sign * quadratic.Value, form.Value, 1e-10);
            Near.Relative(
                Near.AllEntries(quadratic.Sensitivity, 40).Select(z => sign * z),
                Near.AllEntries(form.Sensitivity, 40),
                1e-9);
        }

        FormResult none = Lanczos.FormWithGradient(a, Function.Log, zero);
        Assert.Equal((0, 0, true, Complex.Zero), (none.Value, none.Error, none.Converged, none.Sensitivity.Along(a)));

        Lanczos.FormWithGradient(
            a, Function.Log, zero, u, options with { VectorGradients = true }).Sensitivity.Vectors(byU, byV);
        Spectral.Apply(a, Function.Log, u, expected);
        Near.Relative(Widen(expected), Widen(byU), 1e-9);
        Assert.Equal(zero, byV);
        Assert.True(Spectral.Apply(a, Function.Exp(), zero, expected).Converged);
        Assert.Equal(zero, expected);
    }

    [Fact]
    public void OnesIsInTheKernelOfALaplacian()
    {
        SparseMatrix laplacian = Sparse(
            70,
            Enumerable.Range(1, 69)
                .SelectMany(i => new[] { (i, i / 2, -0.1 * i), (i, i, 0.1 * i), (i / 2, i / 2, 0.1 * i) }));
        FormResult form = Lanczos.FormWithGradient(laplacian, Function.Exp(-1), Ones(70));
        Assert.True(form.Converged);
        Near.Relative(70, form.Value, 1e-13);
    }

    [Theory]
    [InlineData(-1)]
    [InlineData(0)]
    public void AValueOutsideTheDomainIsQuoted(double bad)
    {
        SparseMatrix a = Diagonal(4, 3, bad);
        Action[] calls =
            [() => Lanczos.Form(a, Function.Log, Ones(3)), () => Probed.LogDet(a), () => Probed.LogDet(a, Unscaled)];
        foreach (Action call in calls)
        {
            DomainException error = Assert.Throws<DomainException>(call);
            Near.Absolute(bad, error.Value, 1e-14);
            Assert.Contains(
                error.Value.ToString("G12", System.Globalization.CultureInfo.InvariantCulture),
                error.Message,
                StringComparison.Ordinal);
        }
    }

    [Fact]
    public void AnInverseCrossesZeroButRefusesASingularMatrix()
    {
        Near.Absolute(
            1,
            Lanczos.Form(
                Path(8), Function.Inverse, Unit(8, 0), Unit(8, 1), new() { Method = BilinearMethod.TwoSided }).Value,
            1e-13);
        Assert.Throws<DomainException>(() => Lanczos.Form(Diagonal(4, 3, 0), Function.Inverse, Ones(3)));
    }

    [Fact]
    public void AZeroDiagonalGivesCosh() =>
        Near.Relative(Math.Cosh(1), Lanczos.Form(Path(2), Function.Exp(), Unit(2, 0)).Value, 1e-15);

    [Fact]
    public void SizesAroundEverySwitch()
    {
        foreach (int n in
            Enumerable.Range(1, 70).Concat([127, 128, 129, 1023, 1024, 1025, 4097, 11_999, 12_001, 50_003]))
        {
            SparseMatrix a = Diagonal([.. Enumerable.Repeat(0.5, n)]);
            Near.Relative(-n * Math.Log(2), Probed.LogDet(a, Unscaled).Value, 1e-13);
            Near.Relative(-n * Math.Log(2), Lanczos.FormWithGradient(a, Function.Log, Ones(n)).Value, 1e-13);
        }

        double[] y = Ones(3);
        Sparse(3, [(1, 1, 2)]).Multiply(Ones(3), y);
        Assert.Equal([0, 2, 0], y);
        Near.Relative(3, Probed.Trace(Sparse(3, []), Function.Exp()).Value, 1e-15);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1e-12)]
    [InlineData(1e-8)]
    [InlineData(1e-4)]
    public void NearlyEqualEigenvaluesDoNotCancel(double d) => Near.Relative(
        Math.E * (1 + (d / 2) + (d * d / 6) + (d * d * d / 24)), Lanczos.FormWithGradient(
            Diagonal(1, 1 + d, 2), Function.Exp(), Ones(3)).Sensitivity[0, 1], 1e-12);

    [Fact]
    public void GhostsDoNotSpoilTheGradient()
    {
        double[] a = [.. Enumerable.Range(1, 200).Select(i => i < 200 ? i : 1e4)], u = Wave(200);
        FormResult form = Lanczos.FormWithGradient(Diagonal(a), Function.Log, u, new() { Steps = 150 });
        Near.Relative(
            Square(200, (i, j) => u[i] * u[j] * (i == j ? 1 / a[i] : Math.Log(a[i] / a[j]) / (a[i] - a[j])))
                .Cast<Complex>(),
            Near.AllEntries(form.Sensitivity, 200),
            1e-10);
    }

    [Fact]
    public void PauliYConjugatesTheRightVector()
    {
        SparseMatrix y = SparseMatrix.FromEntries(2, [1], [0], [Complex.ImaginaryOne], EntryLayout.Triangle);
        Near.Relative(
            Math.E, Lanczos.Form(y, Function.Exp(), (Complex[])[Math.Sqrt(0.5), new(0, Math.Sqrt(0.5))]).Value, 1e-14);
        FormResult form = Lanczos.Form(y, Function.Exp(), Unit(2, 1), Unit(2, 0));
        Near.Relative(new(0, Math.Sinh(1)), form.ComplexValue, 1e-14);
        Assert.Throws<InvalidOperationException>(() => form.Value);
    }

    [Fact]
    public void AnOverflowKeepsItsLogarithm()
    {
        FormResult form = Lanczos.FormWithGradient(
            new DenseMatrix(800, Enumerable.Range(0, 640_000).Select(k => k % 801 == 0 ? 0.0 : 1).ToArray()),
            Function.Exp(),
            Ones(800));
        Near.Relative(799 + Math.Log(800), form.LogValue, 1e-14);
        Assert.Equal((double.PositiveInfinity, true), (form.Value, form.Converged));
        Assert.Throws<OverflowException>(() => form.Sensitivity[0, 1]);
        form.Sensitivity.Rescale(-form.LogValue);
        Near.Relative(1.0 / 800, form.Sensitivity[0, 1], 1e-11);
    }

    [Fact]
    public void TighterTolerancesTakeMoreSteps()
    {
        Complex[] u = Widen(Wave(200));
        Complex[,] exact = PathOracle(200).Gradient(x => Math.Exp(0.1 * x), x => 0.1 * Math.Exp(0.1 * x), u, u);
        int last = 0;
        foreach (double tolerance in (double[])[1e-3, 1e-8, 1e-13])
        {
            FormResult form =
                Lanczos.FormWithGradient(Path(200), Function.Exp(0.1), Input(u), new() { Tolerance = tolerance });
            Assert.True(form.Converged && form.Steps > last, $"{form.Status} after {form.Steps} steps");
            Near.Relative(exact.Cast<Complex>(), Near.AllEntries(form.Sensitivity, 200), tolerance);
            last = form.Steps;
        }
    }

    [Fact]
    public void ALongEvolutionCutShortIsNotConverged() =>
        Assert.Equal(
            Status.StepLimit,
            Lanczos.Form(Path(400), Function.ExpI(100), Unit(400, 200), new() { MaxSteps = 20 }).Status);

    [Theory]
    [InlineData(BilinearMethod.Polarization)]
    [InlineData(BilinearMethod.TwoSided)]
    public void EarlyZerosAreNotConvergence(BilinearMethod method)
    {
        FormResult form = Lanczos.Form(Path(30), Function.Exp(), Unit(30, 0), Unit(30, 29), new() { Method = method });
        Near.Absolute(1.1668e-31, form.Value, Math.Max(form.Error, 1e-35));
        Assert.False(form.Converged && Math.Abs(form.Value - 1.1668e-31) > 1e-35);
    }
}
