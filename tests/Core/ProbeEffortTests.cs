using System.Numerics;
using static Ritz.Tests.Problems;

namespace Ritz.Tests;

[Trait("Size", "Large")]
public sealed class ProbeEffortTests
{
    [Fact]
    public void AHeatTraceTakesNoFinerColoringThanItsEntriesNeed()
    {
        TraceResult result = Probed.Trace(Meshes.Grid(0, 100, 100), Function.Exp(-1));
        Near.Absolute(Meshes.GridEigenvalues(100, 100).Sum(x => Math.Exp(-x)), result.Value, result.Error);
        Assert.True(result.Converged && result.Probes <= 80, $"{result.Status} with {result.Probes} probes");
    }

    [Fact]
    public void ProbesGoDeepEnoughToMeetALoneTinyEigenvalue()
    {
        // Two more rows have the eigenvalues 4 and 4e-7, far below those of the grid.
        SparseMatrix grid = Meshes.Grid(0.3, 200, 200);
        int n = grid.Size;
        SparseMatrix a = Sparse(n + 2, [
            .. Entries(grid).Where(e => e.Row >= e.Column).Select(e => (e.Row, e.Column, grid.Values[e.At])),
            (n, n, 2 + 2e-7), (n + 1, n + 1, 2 + 2e-7), (n + 1, n, 2 - 2e-7),
        ]);
        double exact = Meshes.GridEigenvalues(200, 200).Sum(x => 1 / (x + 0.3)) + 0.25 + 2.5e6;
        var options = new TraceOptions { Tolerance = 1e-2, Probing = Probing.Random, MaxProbes = 80 };
        TraceResult trace = Probed.Trace(a, Function.Inverse, options);
        Near.Absolute(exact, trace.Value, trace.Error);
        TraceResult along = Probed.LogDet(a, new() { Directions = [SparseMatrix.Identity(n + 2)], Probes = 16 });
        Near.Absolute(exact, along.Derivatives[0], along.DerivativeErrors[0]);
    }

    [Theory]
    [InlineData(Solver.Direct)]
    [InlineData(Solver.Lanczos)]
    public void ADensityMatrixInSinglePrecisionHasAnEntropy(Solver solver)
    {
        // Five plane waves are the eigenvectors.
        const int n = 200;
        double[] weights = [0.4, 0.3, 0.15, 0.1, 0.05];
        Complex[,] exact = Square(n, (i, j) => weights
            .Select((w, k) => Complex.FromPolarCoordinates(w / n, 2 * Math.PI * ((7 * k) + 1) * (i - j) / n))
            .Aggregate(Complex.Add));
        DenseMatrix rounded = ToDense(Square(n, (i, j) => new((float)exact[i, j].Real, (float)exact[i, j].Imaginary)));
        var options = new TraceOptions { Solver = solver };
        TraceResult result = Spectral.Trace(rounded, Function.XLogX, options);
        Assert.True(result.Converged, $"{result.Status}, {result.Error}");
        Near.Absolute(weights.Sum(w => w * Math.Log(w)), result.Value, result.Error);

        // Neither a double's own rounding nor a single's excuses these.
        Assert.Throws<DomainException>(() => Spectral.Trace(ToDense(exact).Shifted(-1e-9), Function.XLogX, options));
        Assert.Throws<DomainException>(() => Spectral.Trace(rounded.Shifted(-1e-5), Function.XLogX, options));
    }
}
