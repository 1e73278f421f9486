using System.Text.Json;
using System.Xml.Linq;
using Ritz.Cli;
using Ritz.Formats;
using static Ritz.Tests.Shell;

namespace Ritz.Tests;

/// <summary>The gp commands on points in a plane: Vecchia's method, kernel formulas, maps and interruption.</summary>
public sealed class GpVecchiaTests : IDisposable
{
    private readonly Shell shell = new();

    public void Dispose() => shell.Dispose();

    [Fact]
    public void AScoreSaysThatItIsApproximateUnlessAllRowsAreNeighbors()
    {
        string[] score =
            ["gp", "score", Field(60), "--target", "z", "--kernel", "matern12(east) * rbf(north (km)) + matern32"];
        Shell.Outcome few = Run([.. score, "--method", "vecchia", "--neighbors", "3", "--json"]);
        Assert.Equal((0, true, false), (few.Status, Flag(few.Json, "approximate"), Flag(few.Json, "converged")));
        Assert.Equal(JsonValueKind.Null, few.Json.GetProperty("error").ValueKind);
        Assert.Contains("Twice as many neighbours", few.Error, StringComparison.Ordinal);
        JsonElement all = Json([.. score, "--method", "vecchia", "--neighbors", "60"]);
        Assert.Equal((false, true), (Flag(all, "approximate"), Flag(all, "converged")));
        Assert.Equal(Json(score).GetProperty("loss").GetDouble(), all.GetProperty("loss").GetDouble(), 1e-12);
    }

    [Fact]
    [Trait("Size", "Large")]
    public void AFitOfCoordinatesWithATrendPredictsAndDrawsMaps()
    {
        (string table, string model, string map) = (Field(400), shell.PathOf("model.json"), shell.PathOf("map.svg"));
        JsonElement fit = Json(
            "gp", "fit", table, "--target", "z", "--method", "vecchia", "--neighbors", "15", "--kernel", "matern52",
            "--isotropic", "--trend", "linear", "--out", model, "--plot", map);
        Assert.InRange(Assert.Single(fit.GetProperty("lengthscales").EnumerateArray()).GetDouble(), 100, 5000);
        Assert.Equal(2, fit.GetProperty("slopes").GetArrayLength());
        Assert.InRange(fit.GetProperty("testRmseInTargetUnits").GetDouble(), 0, 0.02);
        Assert.Contains("loss per row", XDocument.Load(map).Root!.Value, StringComparison.Ordinal);

        // Far from every row, only the trend is left.
        string rows = shell.Write("new.csv", "east,north (km)\n500,500\n1e6,500\n2e6,500\n3e6,500\n");
        string output = shell.PathOf("out.csv");
        Assert.True(Flag(Json("gp", "predict", model, rows, "--out", output, "--plot", map), "approximate"));
        double[] means = Table.Read(output).GetNumbers(0);
        Assert.Equal(Height(500, 500), means[0], 0.02);
        Assert.InRange(means[2] - means[1], 1e3, 1e5);
        Assert.Equal(means[2] - means[1], means[3] - means[2], 1e-6);
        Assert.Contains("standard deviation", XDocument.Load(map).Root!.Value, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("is not a kernel", "--kernel", "matern")]
    [InlineData("is not a kernel", "--kernel", "rbf+")]
    [InlineData("is not a kernel", "--kernel", "(rbf+matern12)*rbf")]
    [InlineData("'z', which is not a feature", "--kernel", "rbf(z)")]
    [InlineData("different features", "--kernel", "rbf(east,east)")]
    [InlineData("once for each kernel", "--kernel", "rbf+rbf", "--lengthscale", "1")]
    [InlineData("one length scale, not 2", "--isotropic", "--lengthscale", "1,2")]
    [InlineData("3 slopes for 2 features", "--slopes", "1,2,3")]
    [InlineData("has no --slopes", "--slopes", "1", "--trend", "constant")]
    [InlineData("up to 512 neighbours", "--method", "vecchia", "--neighbors", "513")]
    public void ABadModelIsRefused(string cause, params string[] flags) =>
        Refuses(cause, ["gp", "score", Field(520), "--target", "z", .. flags]);

    [Fact]
    public void AnInterruptedFitPrintsItsBestHyperparameters()
    {
        string[] fit = ["gp", "fit", Field(30), "--target", "z", "--lengthscale", "1", "--learning-rate", "1e-4"];
        double start = Json([.. fit, "--iterations", "0"]).GetProperty("loss").GetDouble();
        using StringWriter output = new();

        // A fit that is interrupted before its first loss has nothing to print.
        for (int wait = 50; output.ToString().Length == 0; wait *= 2)
        {
            using var interrupt = new CancellationTokenSource(wait);
            string[] endless = [.. fit, "--iterations", "100000000", "--json"];
            Assert.Equal(ExitStatus.Interrupted, Program.Run(endless, output, TextWriter.Null, interrupt.Token));
        }

        JsonElement best = JsonElement.Parse(output.ToString());
        Assert.True(Flag(best, "interrupted") && best.GetProperty("loss").GetDouble() <= start);
        string[] flags =
        [
            "--lengthscale", string.Join(',', best.GetProperty("lengthscales").EnumerateArray()),
            .. ((string[])["outputscale", "noise", "mean"]).SelectMany(
                name => new[] { $"--{name}", $"{best.GetProperty(name)}" }),
        ];
        Assert.Equal(
            best.GetProperty("loss").GetDouble(),
            Json([.. fit[..5], .. flags, "--iterations", "0"]).GetProperty("loss").GetDouble());
    }

    private static bool Flag(JsonElement result, string name) => result.GetProperty(name).GetBoolean();

    private static double Height(double east, double north) =>
        (east / 100) + Math.Sin(north / 100) + Math.Cos(east / 70);

    private string Field(int rows) => shell.Write("field.csv", "east,north (km),z\n" + string.Concat(
        from i in Enumerable.Range(0, rows)
        let east = 1000 * (i * 0.7548776662 % 1)
        let north = 1000 * (i * 0.569840291 % 1)
        select FormattableString.Invariant($"{east},{north},{Height(east, north)}\n")));
}
