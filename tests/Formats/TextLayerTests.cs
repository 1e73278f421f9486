using System.Globalization;
using System.IO.Compression;
using System.Text;

namespace Ritz.Formats.Tests;

public class TextLayerTests
{
    private const string Accented = "source,target\nZürich,Köln\nKöln,São Paulo\n";

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("utf-16BE", false)]
    [InlineData("utf-32", true)]
    [InlineData("windows-1252", false)]
    public void EncodingsGiveTheSameLabels(string name, bool withMark)
    {
        var encoding = Encodings.Find(name)!;
        byte[] bytes = [.. withMark ? encoding.GetPreamble() : [], .. encoding.GetBytes(Accented)];
        Assert.Equal(["Zürich", "Köln", "São Paulo"], ReadMatrix(bytes).Ids);
        Assert.Equal(["Zürich", "Köln", "São Paulo"], ReadMatrix(Gzip(bytes)).Ids);
    }

    [Fact]
    public void ACodePageIsNeverGuessedSilently()
    {
        byte[] bytes = Encodings.Find("cp1250")!.GetBytes("from,to\nŁódź,Brno\n");
        AssertNoted(ReadMatrix(bytes).Notes, "--encoding");
        Assert.Equal(["Łódź", "Brno"], ReadMatrix(bytes, new() { Encoding = "windows-1250" }).Ids);
        AssertRefused(() => ReadMatrix(bytes, new() { Encoding = "utf-8" }), 2, "--encoding");
        Assert.Throws<ArgumentException>(() => new ReadOptions { Encoding = "no-such" });
    }

    [Theory]
    [InlineData("\n")]
    [InlineData("\r\n")]
    [InlineData("\r")]
    public void LinesAreCountedAcrossBlocks(string end)
    {
        // Each padding moves the line ends against the block boundary.
        for (int padding = 0; padding < 5; padding++)
        {
            string text = $"#{new string(' ', padding)}{end}{string.Concat(Enumerable.Repeat("1 2" + end, 70_000))}3";
            AssertRefused(() => ReadGraph(text), 70_002, "expected 2 cells");
        }
    }

    [Theory]
    [InlineData(CompressionLevel.Optimal)]
    [InlineData(CompressionLevel.NoCompression)]
    public void GzipCutAnywhereIsRefused(CompressionLevel level)
    {
        byte[] whole =
            Gzip(Encoding.ASCII.GetBytes(string.Concat(Enumerable.Range(1, 40).Select(k => $"{k} {k + 1}\n"))), level);
        Assert.Equal(41, ReadMatrix(whole).Matrix.Size);
        for (int length = 2; length < whole.Length; length++)
        {
            AssertRefused(() => ReadMatrix(whole[..length]), null, "cut short or damaged");
        }

        whole[^6] ^= 1;
        AssertRefused(() => ReadMatrix(whole), null, "cut short or damaged");
    }

    [Theory]
    [InlineData(1)]
    [InlineData(100_000)]
    public void OnlyZerosMayFollowGzip(int count)
    {
        byte[] whole = Gzip([.. "1 2\n2 3\n"u8]), zeros = new byte[count];
        Assert.Equal(3, ReadMatrix([.. whole, .. zeros]).Matrix.Size);
        Assert.All<byte[]>(
            [[.. whole, .. zeros, .. whole], [.. whole, 7, 7, .. zeros], [.. whole[..^9], .. zeros]],
            bytes => AssertRefused(() => ReadMatrix(bytes), null, "cut short or damaged"));
    }

    [Fact]
    public void GzipMembersAreJoined() =>
        Assert.Equal(["1", "2", "3"], ReadMatrix([.. Gzip([.. "1 2\n"u8]), .. Gzip([.. "2 3\n"u8])]).Ids);

    [Fact]
    public void ALinePastTheLimitIsRefusedByEveryReaderOfLines()
    {
        byte[] megabyte = Gzip([.. Enumerable.Repeat((byte)'1', 1 << 20)]);
        byte[] line = [.. Enumerable.Repeat(megabyte, 17).SelectMany(member => member)];
        FileFormat?[] formats =
        [
            null, FileFormat.MatrixMarket, FileFormat.HarwellBoeing, FileFormat.Dense, FileFormat.Triplets,
            FileFormat.Edges, FileFormat.AdjacencyList, FileFormat.Gml, FileFormat.Pajek, FileFormat.Dimacs,
            FileFormat.Gal, FileFormat.Gwt, FileFormat.Sif, FileFormat.Metis, FileFormat.Inla, FileFormat.Stata,
        ];
        const string Message = "longer than the limit";
        Assert.All(formats, format => AssertRefused(() => ReadMatrix(line, new() { Format = format }), 1, Message));
        AssertRefused(() => PauliTerms.Read(Open(line)), 1, Message);
    }

    [Fact]
    public void OtherBinaryFilesAreNamed()
    {
        AssertRefused(() => ReadMatrix([.. "BZh91AY&SY"u8]), null, "bzip2");
        AssertRefused(() => ReadMatrix("1 2\n2 3\n3 \0 4\n"), 3, "not text");
    }

    [Fact]
    public void MessagesHoldNoEscapeSequence()
    {
        AssertRefused(() => ReadMatrix(SymmetricBanner + "1 1 1\n1 1 \u001b[2J\n"), 3, @"\u001b[2J");
        Assert.Equal(@"é\u009b\u202e\u000a", SafeText.ForTerminal("é\u009b\u202e\n"));
    }

    [Fact]
    public void NumbersAreRoundedAsTheRuntimeRoundsThem()
    {
        var random = new Random(1);
        string[] edges =
        [
            "9007199254740993",
            "9007199254740992.5",
            "1e23",
            "4.9e-324",
            "1.7976931348623157e308",
            "-0",
            ".5",
            "5.",
            "1e-400",
            "18446744073709551616",
            "0.000000000000000000001234567890123456789",
        ];
        foreach (string text in edges.Concat(Enumerable.Range(0, 100_000).Select(_ => RandomNumber(random))))
        {
            Assert.True(Numbers.TryParse(text, out double value), text);
            Assert.True(
                BitConverter.DoubleToInt64Bits(
                    double.Parse(text, CultureInfo.InvariantCulture)) == BitConverter.DoubleToInt64Bits(value),
                text);
        }
    }

    [Theory]
    [InlineData("")]
    [InlineData("-")]
    [InlineData(".")]
    [InlineData("1e")]
    [InlineData("1e+")]
    [InlineData("1.2.3")]
    [InlineData("1e999")]
    [InlineData("1e18446744073709551617")]
    [InlineData("nan")]
    [InlineData("0x10")]
    public void OnlyFiniteNumbersParse(string text) => Assert.False(Numbers.TryParse(text, out _));

    private static string RandomNumber(Random random)
    {
        // An odd 54-bit integer lies exactly between two doubles, and so do its halves.
        string digits = random.Next(4) == 0
            ? ((decimal)(random.NextInt64(1L << 53, 1L << 54) | 1) / (1 << random.Next(4)))
                .ToString(CultureInfo.InvariantCulture)
            : random.GetString("0123456789", random.Next(1, 22));
        return digits.Contains('.') ? digits : FormattableString.Invariant(
            $"{digits.Insert(random.Next(digits.Length + 1), ".")}e{random.Next(-300, 280)}");
    }
}
