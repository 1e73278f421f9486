using System.Numerics;
using System.Text.Json;
using System.Xml.Linq;
using Ritz.Formats;
using static Ritz.Tests.Shell;

namespace Ritz.Tests;

/// <summary>Families on [2 1; 1 2], whose eigenvalues are 3 and 1.</summary>
public sealed class FamilyCommandTests : IDisposable
{
    private readonly Shell shell = new();

    private string Pair =>
        shell.Write("pair.mtx", "%%MatrixMarket matrix coordinate real symmetric\n2 2 3\n1 1 2\n2 1 1\n2 2 2\n");

    public void Dispose() => shell.Dispose();

    [Fact]
    public void ARangeIsWrittenAndPlotted()
    {
        (string csv, string svg) = (shell.PathOf("g.csv"), shell.PathOf("g.svg"));
        Json("form", Pair, "--f", "resolvent:0..4/9:0.5", "--u", "e:1", "--out", csv, "--plot", svg);
        Table table = Table.Read(csv);
        double[] Column(string name) => table.GetNumbers(table.IndexOf(name));
        Assert.Equal(Enumerable.Range(0, 9).Select(k => k / 2.0), Column("parameter"));
        Near.Relative(
            Column("parameter").Select(w => (0.5 / new Complex(w - 3, 0.5)) + (0.5 / new Complex(w - 1, 0.5))),
            Column("real").Zip(Column("imag"), (x, y) => new Complex(x, y)),
            1e-12);
        Assert.Contains("imag", XDocument.Load(svg).Root!.Value, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void AListIsPrinted(bool isGeneral)
    {
        string[] extra = isGeneral ? ["--general"] : [];
        JsonElement members = Json(["form", Pair, "--f", "log,inv", "--u", "e:1", .. extra]).GetProperty("members");
        Assert.Equal("inv", members[1].GetProperty("function").GetString());
        Near.Relative(Math.Log(3) / 2, members[0].GetProperty("value").GetDouble(), 1e-12);
        Near.Relative(2.0 / 3, members[1].GetProperty("value").GetDouble(), 1e-12);
    }

    [Fact]
    public void AValueThatOverflowsKeepsItsLogarithm()
    {
        (string csv, string svg) = (shell.PathOf("z.csv"), shell.PathOf("z.svg"));
        Json("form", Pair, "--f", "exp:1..1000/2", "--u", "e:1", "--out", csv, "--plot", svg);
        Table table = Table.Read(csv);
        Near.Relative(3000 - Math.Log(2), table.GetNumbers(table.IndexOf("logValue"))[1], 1e-12);
    }

    [Fact]
    public void WeightsGiveOneSumWithItsDerivative()
    {
        string weights = shell.Write("w.txt", "2\n-3\n");
        JsonElement sum = Json("form", Pair, "--f", "log,inv", "--u", "e:1", "--weights", weights, "--direction", Pair);
        Near.Relative(Math.Log(3) - 2, sum.GetProperty("value").GetDouble(), 1e-12);
        Near.Relative(2 + 2, sum.GetProperty("derivatives")[0].GetDouble(), 1e-12);
    }

    [Fact]
    public void EachVectorIsAColumn()
    {
        string csv = shell.PathOf("heat.csv");
        Json("apply", Pair, "--f", "exp:0..2/5", "--u", "e:1", "--out", csv);
        Near.Relative((Math.Exp(6) - Math.Exp(2)) / 2, Table.Read(csv).GetNumbers(4)[1], 1e-12);
    }

    [Fact]
    public void WhatDoesNotFitAFamilyIsRefused()
    {
        Refuses("--weights", "form", Pair, "--f", "log,inv", "--u", "e:1", "--direction", Pair);
        Refuses("each member", "form", Pair, "--f", "log", "--u", "e:1", "--plot", shell.PathOf("x.svg"));
        Refuses("not a range", "form", Pair, "--f", "exp:0..1", "--u", "e:1");
        string three = shell.Write("w.txt", "1\n2\n3\n");
        Refuses("for 2 functions", "form", Pair, "--f", "log,inv", "--u", "e:1", "--weights", three);
    }
}
