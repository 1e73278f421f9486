using System.Numerics;
using System.Text.Json;
using Ritz.Formats;
using static Ritz.Tests.Shell;

namespace Ritz.Tests;

public sealed class EigenvalueCommandTests : IDisposable
{
    private readonly Shell shell = new();

    public void Dispose() => shell.Dispose();

    [Fact]
    public void AComplexMatrixHasItsVectorAndGradient()
    {
        string matrix = shell.Write(
            "a.mtx", "%%MatrixMarket matrix coordinate complex hermitian\n2 2 3\n1 1 3 0\n2 1 0 4\n2 2 -3 0\n");
        (string vector, string gradient) = (shell.PathOf("x.npy"), shell.PathOf("g.mtx"));
        JsonElement json =
            Json("eigenvalue", matrix, "--end", "highest", "--shift", "1", "--out", vector, "--gradient", gradient);
        Near.Relative(6, json.GetProperty("value").GetDouble(), 1e-14);
        Near.Relative([2 / Math.Sqrt(5), Complex.ImaginaryOne / Math.Sqrt(5)], NumPy.Read(vector).ToComplex(), 1e-14);
        SparseMatrix g = MatrixMarket.Read(gradient);
        Near.Relative(
            [0.8, new(0, 0.4), new(0, -0.4), 0.2],
            g.Values.ToArray().Zip(g.ImaginaryValues.ToArray(), (real, imaginary) => new Complex(real, imaginary)),
            1e-14);
    }

    [Fact]
    public void ADegenerateLevelIsSaidToBeOne()
    {
        string terms = shell.Write("h.txt", "-1.0 Z0 Z1\n-0.5 Z1 Z2\n");
        string direction = shell.Write("e.txt", "1.0 Z0 Z1\n");
        Outcome run = Run("eigenvalue", terms, "--direction", direction, "--json");
        Assert.Equal((0, 2), (run.Status, run.Json.GetProperty("multiplicity").GetInt32()));
        Assert.Contains("degenerate, with 2 vectors", run.Error, StringComparison.Ordinal);
        Near.Relative(1, run.Json.GetProperty("derivatives")[0].GetDouble(), 1e-12);

        Outcome cut = Run("eigenvalue", terms, "--max-probes", "2");
        Assert.Equal(3, cut.Status);
        Assert.Matches("(?s)at least 2 vectors.*--max-probes", cut.Error);
        Refuses("--direction", "eigenvalue", terms, "--gradient", shell.PathOf("g.mtx"));
    }
}
