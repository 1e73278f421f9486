using System.Text.Json;
using Ritz.Formats;

namespace Ritz.Tests;

public sealed class FactorCommandTests : IDisposable
{
    private readonly Shell shell = new();
    private readonly string[] path;

    public FactorCommandTests() => path = [shell.Write("path.csv", "from,to\na,b\nb,c\n"), "--matrix", "laplacian"];

    public void Dispose() => shell.Dispose();

    [Theory]
    [InlineData("--pseudo")]
    [InlineData("--null-space", "ones")]
    public void APathHasItsPseudoInverse(params string[] flags)
    {
        JsonElement entries = Shell.Json(["diag", .. path, "--f", "inv", .. flags]).GetProperty("entries");
        Assert.Equal(
            [5, 2, 5], entries.EnumerateArray().Select(e => Math.Round(9 * e.GetProperty("value").GetDouble(), 9)));
        string file = shell.PathOf("gradient.mtx");
        JsonElement logDet = Shell.Json(["logdet", .. path, "--gradient", file, .. flags]);
        Near.Relative(Math.Log(3), logDet.GetProperty("value").GetDouble(), 1e-14);
        Assert.Equal(
            [5, -1, -1, 2, -1, -1, 5], MatrixMarket.Read(file).Values.ToArray().Select(g => Math.Round(9 * g, 9)));
        Shell.Refuses("direct solver", ["logdet", .. path, "--gradient", file, "--solver", "lanczos", .. flags]);
        Shell.Refuses("--f inv", ["diag", .. path, "--f", "log", .. flags]);
    }

    [Fact]
    public void SamplesHaveThatCovariance()
    {
        string file = shell.PathOf("samples.npy");
        Shell.Json(["sample", .. path, "--pseudo", "--count", "5000", "--out", file]);
        double[][] rows = [.. NumPy.Read(file).ToReal().Chunk(5000)];
        Near.Relative([5, 2, 5], rows.Select(row => (System.Numerics.Complex)(9 * row.Average(x => x * x))), 0.06);
        Near.Absolute(0, rows.Sum(row => row[17]), 1e-14);
        Shell.Refuses("--pseudo", ["sample", .. path, "--out", file]);
        Shell.Refuses("not in the", ["sample", .. path, "--null-space", "e:a", "--out", file]);
    }

    [Theory]
    [InlineData("block.npy")]
    [InlineData("block.mtx")]
    [InlineData("block.csv")]
    [InlineData("block.csv", "--labels")]
    public void ABlockThatIsWrittenReadsBack(string name, params string[] flags)
    {
        string given = shell.Write("given.csv", "id,x,y\nc,3,0\na,1,0\nb,2,8\n"), back = shell.PathOf("back.npy");
        string[] apply = ["apply", .. path, "--shift", "1", "--f"];
        Shell.Json([.. apply, "inv", "--u", given, "--out", shell.PathOf(name), .. flags]);
        Shell.Json([.. apply, "pow:1", "--u", shell.PathOf(name), "--out", back]);
        Assert.Equal([3, 2], NumPy.Read(back).Shape);
        Assert.Equal([1, 0, 2, 8, 3, 0], NumPy.Read(back).ToReal().Select(x => Math.Round(x, 9)));
    }

    [Fact]
    public void AFirstColumnThatCouldBeIdsIsRefused()
    {
        string matrix = shell.Write("a.mtx", "%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n1 1 1\n2 2 1\n");
        string block = shell.Write("block.csv", "2,5,6\n1,7,8\n");
        Shell.Refuses("could hold IDs", "apply", matrix, "--f", "inv", "--u", block, "--out", shell.PathOf("y.npy"));
    }

    [Fact]
    public void ExplainingNamesTheChoiceAndRunsNothing()
    {
        string gradient = shell.PathOf("gradient.mtx");
        JsonElement plan = Shell.Json("logdet", Shell.Sample("membrane.mtx"), "--gradient", gradient, "--explain");
        Assert.Equal("sparse-cholesky", plan.GetProperty("choice").GetString());
        double[] seconds =
            [.. plan.GetProperty("methods").EnumerateArray().Select(m => m.GetProperty("seconds").GetDouble())];
        Assert.True(seconds is [> 0 and double lanczos, > 0 and double direct] && direct < lanczos);
        Assert.False(File.Exists(gradient));
        plan = Shell.Json("form", Shell.Sample("membrane.mtx"), "--f", "log", "--u", "ones", "--explain");
        Assert.Equal("lanczos", plan.GetProperty("choice").GetString());
        Assert.False(plan.GetProperty("final").GetBoolean());
    }
}
