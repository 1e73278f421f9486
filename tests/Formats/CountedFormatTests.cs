using static Ritz.Formats.Tests.DirectionTests;

namespace Ritz.Formats.Tests;

/// <summary>Formats whose only mark is a count above the lines, and edge lists that resemble them.</summary>
public class CountedFormatTests
{
    /// <summary>In each, the edges from 1 to 2 and from 2 to 3 have the weights 5 and 7, and 4 is alone.</summary>
    internal static readonly string[] WeightedPaths =
    [
        "4 2 1\n2 5\n1 5 3 7\n2 7\n\n",
        "% comment\n4 2 011\n9 2 5\n% another\n9 3 7 1 5\n\n9 2 7\n9\n",
        "4 2 111 2\n1 8 9 2 5\n1 8 9 1 5 3 7\n1 8 9 2 7\n1 8 9\n",
        "4\n1 0 5 0 0\n2 5 0 7.0 0\n3 0 7 0 0\n4 0 0 0 0\n",
        "1 4 layer ID\n1 2 5\n2 1 5\n2 3 7\n3 2 7\n",
    ];

    /// <summary>The same without weights.</summary>
    internal static readonly string[] Paths =
    [
        "4 2\n2\n1 3\n2\n\n",
        "4 2 0\n 2 \n3\t1\n2",
        "4 2 10\n3 2\n3 1 3\n3 2\n3\n",
        "4\n1 1 2\n2 2 1 3\n3 1 2\n4 0\n",
        "4\n4 0\n2 2 3 1\n3 1 2\n1 1 2\n",
        "4\n0 1 1\n1 2 0 2\n2 1 1\n3 0\n",
        "1 4 layer ID\n1 1\n2\n2 2\n1 3\n3 1\n2\n4 0\n",
        "A title\nin two lines\n*Vertices 4\n*Edgeslist\n-2 -1 3\n",
    ];

    public static TheoryData<string> AllWeightedPaths => [.. WeightedPaths];

    public static TheoryData<string> AllPaths => [.. Paths];

    [Theory]
    [MemberData(nameof(AllWeightedPaths))]
    public void WeightsAreReadWhenAskedFor(string text)
    {
        Assert.Equal([0, 1, 0, 0, 1, 0, 1, 0, 0, 1, 0, 0, 0, 0, 0, 0], ReadGraph(text).Matrix.Dense());
        Assert.Equal(
            [0, 5, 0, 0, 5, 0, 7, 0, 0, 7, 0, 0, 0, 0, 0, 0],
            AsListed(Open(text, new() { Weight = "weight" }), asGraph: true));
    }

    [Theory]
    [MemberData(nameof(AllPaths))]
    public void ANodeWithoutEdgesStays(string text)
    {
        var graph = ReadGraph(text);
        Assert.Equal([0, 1, 0, 0, 1, 0, 1, 0, 0, 1, 0, 0, 0, 0, 0, 0], graph.Matrix.Dense());
        Assert.False(graph.HadDirection);
    }

    /// <summary>Every line of a ring has two numbers, and a large file is judged by its first block alone.</summary>
    [Theory]
    [InlineData(5, "")]
    [InlineData(100, "")]
    [InlineData(100, " 10")]
    [InlineData(40_000, "")]
    [Trait("Size", "Large")]
    public void AMetisRingIsNoEdgeList(int n, string code)
    {
        string weight = code == "" ? "" : "2 ";
        var lines = Enumerable.Range(0, n).Select(i => $"{weight}{((i + 1) % n) + 1} {((i + n - 1) % n) + 1}");
        var ring = ReadGraph($"{n} {n}{code}\n{string.Join('\n', lines)}\n");
        Assert.Equal((n, 2 * n), (ring.Ids.Count, ring.Matrix.Columns.Length));
        Assert.Equal([1, n - 1], ring.Matrix.Columns[..2]);
    }

    [Fact]
    public void AMetisGraphThatIsCutShortIsNoEdgeList() =>
        AssertRefused(() => ReadGraph("7 7\n2 7\n3 1\n4 2\n5 3\n6 4\n"), 1, "nodes 1 and 7 do not list each other");

    [Fact]
    public void UnevenRowsAreFoundHoweverLateTheyCome()
    {
        string path = string.Concat(Enumerable.Range(1, 100).Select(i => $"{i} {i + 1}\n"));
        AssertRefused(() => ReadGraph(path + "101 1 50\n"), 101, "the rows differ in length");
        AssertNoted(ReadGraph(path + "101 1 0.5\n").Notes, "Ignored what follows column 2");
        AssertRefused(() => ReadGraph("101 100\n" + path), 1, "count the nodes and the edges");
    }

    [Theory]
    [InlineData("0 3 a ID\n30 10 1\n20 10 1\n10 30 1\n10 20 1\n", "30 20 10")]
    [InlineData("0 3 a ID\n3 1 1\n2 1 1\n1 3 1\n1 2 1\n", "3 2 1")]
    [InlineData("0 3 a ID\nc a 1\nb a 1\na c 1\n", "c b a")]
    [InlineData("0 4 a ID\n30 10 1\n20 10 1\n10 30 1\n", "30|20|10|island 1")]
    [InlineData("0 3 a ID\n3 1 1\n1 3 1\n", "1 2 3")]
    [InlineData("0 3 a ID\n30 10 1\n10 20 1\n30 20 1\n", "10 20 30")]
    [InlineData("0 2 a ID\n99999 1e+05 1\n100000 99999 1\n", "99999 100000")]
    [InlineData("from,to\n100001,1e+05\n1.2e+07,100000\n", "100000 100001 12000000")]
    [InlineData("from,to\n1e5,100000\n", "1e5 100000")]
    [InlineData("2\n0 1 1\n1 1 0\n", "0 1")]
    [InlineData("2\n37009 0 1\n37005 1 0\n", "37009 37005")]
    public void RowsAreInTheWritersOrder(string text, string ids) =>
        Assert.Equal(ids.Split(ids.Contains('|') ? '|' : ' '), ReadGraph(text).Ids);

    [Fact]
    public void KernelWeightsKeepTheirDiagonalUnlessTheyAreAGraph()
    {
        const string Text = "0 2 a ID\n7 7 1\n7 5 0.5\n5 7 0.5\n5 5 2\n";
        Assert.Equal([1, 0.5, 0.5, 2], ReadMatrix(Text, new() { Weight = "weight" }).Matrix.Dense());
        Assert.Equal([0, 0.5, 0.5, 0], ReadGraph(Text, new() { Weight = "weight" }).Matrix.Dense());
    }

    [Theory]
    [InlineData(FileFormat.Metis, "900000000 1\n2\n1\n", 1, "limit")]
    [InlineData(FileFormat.Metis, "2 1 2\n2\n1\n", 1, "a code for weights")]
    [InlineData(FileFormat.Metis, "2 1\n2\n1\n1\n", 4, "more nodes")]
    [InlineData(FileFormat.Metis, "2 1\n3\n1\n", 2, "from 1 to 2")]
    [InlineData(FileFormat.Metis, "2 1\n1 2\n1\n", 2, "its own neighbour")]
    [InlineData(FileFormat.Metis, "2 1 1\n2 5\n1\n", 3, "a weight is missing")]
    [InlineData(FileFormat.Metis, "2 1 1\n2 5\n1 6\n", 1, "nodes 1 and 2 do not list each other")]
    [InlineData(FileFormat.Inla, "900000000\n1 1 2\n2 1 1\n", 3, "the file ends")]
    [InlineData(FileFormat.Inla, "2000000000\n", 1, "limit")]
    [InlineData(FileFormat.Inla, "2\n1 1 2\n1 1 2\n", 3, "declared twice")]
    [InlineData(FileFormat.Inla, "2\n0 1 2\n2 1 0\n", 1, "both 0 and 2")]
    [InlineData(FileFormat.Inla, "3\n1 2 2\n2 2 1 3\n3 1 2\n", 2, "not as many as its degree")]
    [InlineData(FileFormat.Inla, "1\n1 0\n2 0\n", 3, "more nodes")]
    [InlineData(FileFormat.Stata, "900000000\n1 0 1\n", 2, "but found 2")]
    [InlineData(FileFormat.Stata, "2\n1 0 1\n", 2, "1 rows")]
    [InlineData(FileFormat.Stata, "2\n1 0 1\n1 1 0\n", 3, "declared twice")]
    [InlineData(FileFormat.Gwt, "2\n1 2 0.5\n2 1\n", 3, "and a weight")]
    public void FaultsNameTheirLineAndCostLittle(FileFormat format, string text, int line, string words)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        AssertRefused(() => ReadGraph(text, new() { Format = format }), line, words);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 1 << 20);
    }
}
