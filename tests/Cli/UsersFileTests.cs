using System.Text.Json;
using static Ritz.Tests.Shell;

namespace Ritz.Tests;

/// <summary>Files as other tools write them, from the shared cases, against answers from dense code.</summary>
public sealed class UsersFileTests : IDisposable
{
    private readonly Shell shell = new();

    public void Dispose() => shell.Dispose();

    [Theory]
    [InlineData("networkx-attributes.txt", 20698.90555, "a NetworkX edge list of 34 nodes and 78 edges")]
    [InlineData("rook.gal", 1709.992881, "GAL")]
    [InlineData("dimacs.col", 29.55622440, "DIMACS")]
    [InlineData("cytoscape.sif", 22.16716830, "SIF")]
    [InlineData("accents.csv", 22.16716830, "3 nodes")]
    [InlineData("hashtags.csv", 36.94528049, "5 edges")]
    [InlineData("pandas-dense.csv", 22.16716830, "a dense matrix of 3 by 3")]
    [InlineData("tiny.gml", 5.436563657, "GML")]
    [InlineData("tiny.graphml", 12.00774616, "GraphML")]
    [InlineData("pajek.net", 12.00774616, "Pajek")]
    public void AGraphHasItsCommunicability(string name, double expected, string note)
    {
        // The copy has no extension, so only the content can tell its format. File.Copy would keep it read-only.
        File.WriteAllBytes(shell.PathOf("graph"), File.ReadAllBytes(Case(name)));
        Outcome outcome = Run("network", shell.PathOf("graph"), "--json");
        Assert.Contains(note, outcome.Error, StringComparison.Ordinal);
        Near.Relative(expected, outcome.Json.GetProperty("value").GetDouble(), 1e-9);
    }

    [Fact]
    public void NetworkXsWeightsAreUsedWhenNamed() => Near.Absolute(
        24.77009605,
        Json("network", Case("networkx-attributes.txt"), "--weight", "weight").GetProperty("logValue").GetDouble(),
        1e-8);

    [Theory]
    [InlineData("triplets.txt", 4.025351691)]
    [InlineData("kinship.txt", -4.732405049)]
    [InlineData("dense3.csv", 2.890371758)]
    [InlineData("tiny.rua", 4.025351691)]
    [InlineData("tiny.mat", 4.025351691)]
    [InlineData("zero-padded.gz", 173.4995586)]
    [InlineData("coords.npz", 173.4995586)]
    public void AMatrixHasItsLogDeterminant(string name, double expected) => Near.Relative(
        expected,
        Json("logdet", Case(name), "--probes", "160", "--tol", "1e-10").GetProperty("value").GetDouble(),
        1e-9);

    [Theory]
    [InlineData("heisenberg.txt", 789.1725, 1e-7)]
    [InlineData("openfermion.txt", 24.50020719, 1e-9)]
    [InlineData("qiskit.txt", 13.45452339, 1e-9)]
    public void PauliTermsHaveTheirPartitionFunction(string name, double expected, double digits) => Near.Relative(
        expected,
        Json("trace", Case(name), "--f", "exp:-1", "--tol", "1e-10").GetProperty("value").GetDouble(),
        digits);

    [Theory]
    [InlineData("commented-edge.csv", "line 3: '#B' could be a label or an edge that is commented out")]
    [InlineData("incidence.csv", "a labelled table of 3 by 4, such as an incidence matrix")]
    [InlineData("heisenberg.txt", "Pauli terms")]
    public void WhatIsNoGraphIsRefusedWithTheCause(string name, string cause) => Refuses(cause, "network", Case(name));

    /// <summary>With the first power, a form is uᵀ·A·u.</summary>
    [Theory]
    [InlineData("path.csv", "series-by-label.csv", 500)]
    [InlineData("path.csv", "series-default.csv", 500)]
    [InlineData("fips.gal", "1 2 3 4 5", 44)]
    [InlineData("fips.gwt", "1 2 3 4 5", 44)]
    [InlineData("r-1e5.csv", "1 2 3 4", 34)]
    [InlineData("metis-torus-10.graph", "ones", 576)]
    [InlineData("weighted.graph", "ones", 8)]
    [InlineData("weighted.graph", "ones", 30, "--weight", "weight")]
    [InlineData("edges-header01.csv", "ones", 10, "--header", "yes")]
    [InlineData("negative.net", "ones", 6)]
    [InlineData("title.net", "1 2 3", 16)]
    [InlineData("fortran-format.rsa", "1 2 3", 117.25)]
    public void AFormHasItsValue(string name, string u, double expected, params string[] options)
    {
        u = u == "ones" ? u : u.EndsWith(".csv", StringComparison.Ordinal) ? Case(u) : shell.Write("u.txt", u);
        JsonElement form = Json(["form", Case(name), "--f", "pow:1", "--u", u, .. options]);
        Near.Relative(expected, form.GetProperty("value").GetDouble(), 1e-12);
    }

    [Fact]
    public void SpatialWeightsAndMolecularTermsHaveTheirTraces()
    {
        static double Value(params string[] args) => Json([.. args, "--tol", "1e-10"]).GetProperty("value").GetDouble();
        Near.Relative(Math.Log(4), Value("logdet", Case("inla.graph"), "--matrix", "laplacian", "--pseudo"), 1e-10);
        Near.Relative(Math.Log(0.75), Value("logdet", Case("kernel.kwt"), "--weight", "weight"), 1e-10);

        // A path of four nodes has the eigenvalues ±(√5 ± 1)/2, and the fifth node is alone.
        double path = 2 * (Math.Cosh((Math.Sqrt(5) + 1) / 2) + Math.Cosh((Math.Sqrt(5) - 1) / 2));
        Near.Relative(path + 1, Value("trace", Case("flag1.gwt"), "--f", "exp"), 1e-10);
        Near.Relative(
            4 * Math.Cosh(Math.Sqrt(0.3125)), Value("trace", Case("pauli-two-lines.txt"), "--f", "exp:-1"), 1e-10);
        Refuses("are listed", "logdet", Case("both-triangles.mtx"), "--general");
        Assert.Contains("--header yes", Run("network", Case("edges-header01.csv")).Error, StringComparison.Ordinal);
    }

    [Fact]
    public void TheFormatSettlesADoubt()
    {
        string path = shell.Write("two.txt", "4 1\n1 3\n");
        Refuses("--format dense", "logdet", path);
        Near.Relative(Math.Log(11), Json("logdet", path, "--format", "dense").GetProperty("value").GetDouble(), 1e-12);
        Assert.Equal(3, Json("network", path, "--format", "Edges").GetProperty("nodes").GetInt32());
        Refuses("adjacency-list", "network", path, "--format", "7");
    }

    [Fact]
    public void TheEndsOfTheEdgesCanBeNamed()
    {
        string path = shell.Write("trade.csv", "year,seller,buyer\n2020,NO,CH\n2021,CH,FR\n2021,FR,NO\n");
        Refuses("--ends 2,3", "network", path);
        JsonElement triangle = Json("network", path, "--ends", "seller,buyer");
        Near.Relative(3 * Math.Exp(2), triangle.GetProperty("value").GetDouble(), 1e-12);
    }

    [Fact]
    public void PauliTermsAreAnOperatorWithDirections()
    {
        // H = 0.3 X + 0.4 Z on the first of two sites has the eigenvalues ±0.5.
        string terms = shell.Write("h.txt", "0.3 X0\n0.4 Z0 I1\n"), along = shell.Write("z.txt", "1 Z0\n");
        JsonElement trace = Json("trace", terms, "--f", "exp", "--direction", along, "--tol", "1e-10");
        Near.Relative(4 * Math.Cosh(0.5), trace.GetProperty("value").GetDouble(), 1e-10);
        Near.Relative(4 * Math.Sinh(0.5) * 0.8, trace.GetProperty("derivatives")[0].GetDouble(), 1e-10);

        double corner = Math.Cosh(0.5) + (0.8 * Math.Sinh(0.5));
        Near.Relative(corner, Json("form", terms, "--f", "exp", "--u", "e:1").GetProperty("value").GetDouble(), 1e-12);
        Json("apply", terms, "--f", "exp", "--u", "e:1", "--out", shell.PathOf("y.npy"));
        Near.Relative(
            [corner, 0, 0.6 * Math.Sinh(0.5), 0], Formats.NumPy.Read(shell.PathOf("y.npy")).ToComplex(), 1e-12);
        Assert.Equal(16, Json("density", terms, "--points", "16").GetProperty("points").GetArrayLength());
        Refuses("never expanded", "form", terms, "--f", "exp", "--u", "ones", "--gradient", shell.PathOf("g.mtx"));
    }

    private static string Case(string name) => SharedData.PathOf("cases/" + name);
}
