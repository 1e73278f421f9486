using System.Text.Json;
using Ritz.Formats;
using static Ritz.Tests.Shell;

namespace Ritz.Tests;

/// <summary>Families of traces on [2 1; 1 2], whose eigenvalues are 3 and 1, and on one spin.</summary>
public sealed class ThermalCommandTests : IDisposable
{
    private readonly Shell shell = new();

    private string Pair =>
        shell.Write("pair.mtx", "%%MatrixMarket matrix coordinate real symmetric\n2 2 3\n1 1 2\n2 1 1\n2 2 2\n");

    public void Dispose() => shell.Dispose();

    [Fact]
    public void ASpinInAFieldHasItsMagnetisation()
    {
        (string csv, string svg) = (shell.PathOf("t.csv"), shell.PathOf("t.svg"));
        (string h, string x) = (shell.Write("h.txt", "-0.5 X0\n"), shell.Write("x.txt", "1 X0\n"));
        Json("thermal", h, "--beta", "0..2/3,1e4", "--observable", x, "--out", csv, "--plot", svg);
        Table table = Table.Read(csv);
        double[] betas = table.GetNumbers(table.IndexOf("beta"));
        Assert.Equal([0, 1, 2, 1e4], betas);
        Assert.All(
            betas.Zip(table.GetNumbers(table.IndexOf("average1"))),
            row => Near.Absolute(Math.Tanh(row.First / 2), row.Second, 1e-12));
        Near.Relative(5e3, table.GetNumbers(table.IndexOf("logPartition"))[^1], 1e-12);
        Assert.Contains("average1", File.ReadAllText(svg), StringComparison.Ordinal);
        Assert.Equal(2, Run("thermal", h, "--beta", "hot").Status);
    }

    [Fact]
    public void ATraceTakesAFamilyAnObservableOrWeights()
    {
        JsonElement members = Json("trace", Pair, "--f", "log,inv", "--observable", Pair).GetProperty("members");
        Near.Relative(3 * Math.Log(3), members[0].GetProperty("value").GetDouble(), 1e-12);
        Near.Relative(2, members[1].GetProperty("value").GetDouble(), 1e-12);
        JsonElement one = Json("trace", Pair, "--f", "inv", "--observable", Pair);
        Near.Relative(2, one.GetProperty("value").GetDouble(), 1e-12);
        JsonElement sum =
            Json("trace", Pair, "--f", "log,inv", "--weights", shell.Write("w.txt", "2\n3\n"), "--direction", Pair);
        Near.Absolute(0, sum.GetProperty("derivatives")[0].GetDouble(), 1e-12);
        Near.Relative((2 * Math.Log(3)) + 4, sum.GetProperty("value").GetDouble(), 1e-12);
        Assert.Equal(2, Run("trace", Pair, "--f", "log,inv", "--direction", Pair).Status);
    }

    [Fact]
    public void DiagonalsAndEntriesAreWritten()
    {
        (string block, string matrix) = (shell.PathOf("d.npy"), shell.PathOf("e.mtx"));
        Json("diag", Pair, "--f", "log,inv", "--out", block);
        Assert.All(
            NumPy.Read(block).ToReal().Zip([Math.Log(3) / 2, 2.0 / 3, Math.Log(3) / 2, 2.0 / 3]),
            entry => Near.Relative(entry.Second, entry.First, 1e-12));
        Json("entries", Pair, "--f", "inv", "--out", matrix);
        Near.Relative(-1.0 / 3, MatrixMarket.Read(matrix).Values[1], 1e-12);
    }
}
