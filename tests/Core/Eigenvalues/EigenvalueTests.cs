using System.Numerics;
using static Ritz.Tests.Problems;

namespace Ritz.Tests.Eigenvalues;

public sealed class EigenvalueTests
{
    [Theory]
    [InlineData(1, false)]
    [InlineData(2, true)]
    [InlineData(3, false)]
    [InlineData(24, false)]
    [InlineData(24, true)]
    public void BothEndsAreTheDenseOnes(int n, bool isComplex)
    {
        var random = new Random(n);
        Complex[,] dense = RandomHermitian(random, n, isComplex, positive: false);
        Complex[,] change = RandomHermitian(random, n, isComplex: true, positive: false);
        var oracle = new DenseOracle(dense);
        SparseMatrix a = ToSparse(dense, keepZeros: true);
        foreach (SpectrumEnd end in Enum.GetValues<SpectrumEnd>())
        {
            double expected = end == SpectrumEnd.Lowest ? oracle.Eigenvalues.Min() : oracle.Eigenvalues.Max();
            EigenvalueResult r = Spectral.Eigenvalue(a.Shifted(100), end);
            Assert.Equal((Status.Converged, 1), (r.Status, r.Multiplicity));
            Near.Relative(expected + 100, r.Value, 1e-14);

            var x = new Complex[n];
            r.GetVector(x);
            Near.Relative(oracle.Apply(value => value == expected ? 1 : 0, x), x, 1e-10);
            Near.Relative(x.Max(entry => entry.Magnitude), x.MaxBy(entry => entry.Magnitude), 1e-15);

            // The trace of this function is the eigenvalue, and its derivative is 1 there and 0 at the others.
            Complex[,] g = oracle.TraceGradient(value => value == expected ? 1 : 0);
            Complex[] entries = [.. Entries(a).Select(entry => g[entry.Row, entry.Column])];
            Complex[] gradient = a.IsComplex
                ? [.. r.GetGradient().Chunk(2).Select(parts => new Complex(parts[0], -parts[1]))]
                : Widen(r.GetGradient());
            Near.Relative(entries, gradient, 1e-10);
            Near.Relative(Pairing(g, change), r.Along(ToSparse(change)), 1e-9);
        }
    }

    [Fact]
    public void ARingHasASimpleTopAndADoubleBottom()
    {
        const int N = 101;
        SparseMatrix ring = Sparse(N, Enumerable.Range(0, N).Select(i => i > 0 ? (i, i - 1, 1.0) : (N - 1, 0, 1.0)));
        EigenvalueResult top = Spectral.Eigenvalue(ring, SpectrumEnd.Highest);
        EigenvalueResult bottom = Spectral.Eigenvalue(ring, SpectrumEnd.Lowest);
        Assert.Equal((true, 1, 2), (top.Converged, top.Multiplicity, top.Probes));
        Assert.Equal((true, 2, 3), (bottom.Converged, bottom.Multiplicity, bottom.Probes));
        Near.Absolute(-2 * Math.Cos(Math.PI / N), bottom.Value, bottom.Error);
        Assert.InRange(top.GapBound / (2 - (2 * Math.Cos(2 * Math.PI / N))), 0.49, 1);

        // One vector of the level is uneven along the ring, and only the mean treats every edge alike.
        Near.Relative(Enumerable.Repeat<Complex>(bottom.Value / (2 * N), 2 * N), Widen(bottom.GetGradient()), 1e-9);
    }

    [Theory]
    [InlineData(0, 5)]
    [InlineData(3, 5)]
    [InlineData(-3, 300)]
    public void AMultipleOfTheIdentityIsOneLevelAsFarAsItIsCounted(double value, int n)
    {
        SparseMatrix a = Diagonal([.. Enumerable.Repeat(value, n)]);
        EigenvalueResult r = Spectral.Eigenvalue(a, SpectrumEnd.Lowest, new() { MaxProbes = 7, AbsoluteTolerance = 1 });
        Near.Absolute(value, r.Value, 1e-15);
        Assert.Equal(
            n <= 7 ? (n, Status.Converged, true) : (7, Status.ProbeLimit, false),
            (r.Multiplicity, r.Status, r.GapBound > 0));
    }

    [Fact]
    public void AZeroEigenvalueNeedsAnAbsoluteTolerance()
    {
        SparseMatrix twoPaths = GraphMatrix.Laplacian(
            Sparse(40, Enumerable.Range(1, 39).Where(i => i != 15).Select(i => (i, i - 1, 1.0))));
        Assert.Equal(Status.RoundingLimit, Spectral.Eigenvalue(twoPaths, SpectrumEnd.Lowest).Status);
        EigenvalueResult r = Spectral.Eigenvalue(twoPaths, SpectrumEnd.Lowest, new() { AbsoluteTolerance = 1e-12 });
        Assert.Equal((true, 2), (r.Converged, r.Multiplicity));
        Near.Absolute(0, r.Value, r.Error);
    }

    [Fact]
    public void TooFewStepsAreReportedAndTooManyDoNoHarm()
    {
        SparseMatrix a = Diagonal([-5, .. Enumerable.Range(0, 300).Select(i => i / 300.0)]);
        EigenvalueResult few = Spectral.Eigenvalue(a, SpectrumEnd.Lowest, new() { MaxSteps = 4 });
        Assert.Equal((Status.StepLimit, 0), (few.Status, few.GapBound));
        Near.Absolute(-5, few.Value, few.Error);
        EigenvalueResult many = Spectral.Eigenvalue(a, SpectrumEnd.Lowest, new() { Steps = 200 });
        Assert.Equal((true, 1, 200), (many.Converged, many.Multiplicity, many.Steps));
        Assert.InRange(many.Residual, 0, 1e-13);
    }

    [Fact]
    [Trait("Size", "Large")]
    public void ThreadsAndTheBasisChangeNoBit()
    {
        SparseMatrix a = Scattered(20_000, seed: 1);
        double[] Vector(EigenvalueOptions options)
        {
            double[] x = new double[a.Size];
            Spectral.Eigenvalue(a, SpectrumEnd.Highest, options).GetVector(x);
            return x;
        }

        double[] expected = Vector(new() { Threads = 1 });
        Assert.Equal(expected, Vector(new() { Threads = 3 }));
        Near.Relative(Widen(expected), Widen(Vector(new() { Basis = BasisStorage.Replay })), 1e-14);
        Near.Relative(Widen(expected), Widen(Vector(new() { Reorthogonalization = Reorthogonalization.Full })), 2e-10);
        Near.Relative(Widen(expected), Widen(Vector(new() { Precision = Precision.Single })), 1e-3);
    }

    [Fact]
    public void WhatIsNotSupportedThrows()
    {
        SparseMatrix a = Path(10);
        Assert.ThrowsAny<ArgumentException>(() => Spectral.Eigenvalue(a, (SpectrumEnd)2));
        Assert.All<EigenvalueOptions>(
            [new() { Solver = Solver.Direct }, new() { Spectrum = new(-2, 2) }, new() { MaxProbes = 0 }],
            options => Assert.ThrowsAny<ArgumentException>(() => Spectral.Eigenvalue(a, SpectrumEnd.Lowest, options)));
        Assert.Throws<InsufficientMemoryException>(
            () => Spectral.Eigenvalue(a, SpectrumEnd.Lowest, new() { MemoryBudget = 100 }));
        Assert.Throws<NotHermitianException>(() => Spectral.Eigenvalue(
            CallbackOperator.Real(10, (x, y) => x[1..].CopyTo(y)), SpectrumEnd.Lowest));
        CallbackOperator fixedOperator = CallbackOperator.Real(10, (x, y) => a.Multiply(x, y));
        EigenvalueResult r = Spectral.Eigenvalue(fixedOperator, SpectrumEnd.Lowest);
        Assert.Throws<InvalidOperationException>(r.GetGradient);
        Assert.Throws<ArgumentOutOfRangeException>(() => r.GetVector(new double[10], 1));
    }
}
