using System.Globalization;
using System.Text;

namespace Ritz.Formats.Tests;

/// <summary>Seeded mutations of small files, through every parser. RITZ_FUZZ_ITERATIONS sets how many.</summary>
public class FuzzTests
{
    private static readonly byte[][] Seeds =
    [
        .. new[]
        {
            SymmetricBanner + "% note\n3 3 4\n1 1 2.5\n2 1 -1e-3\n2 2 2\n3 3 1.0D0\n",
            GeneralBanner + "2 2 3\n1 2 1\n2 1 1\n2 2 0.123456789012345678\n",
            "%%MatrixMarket matrix coordinate complex hermitian\n2 2 2\n1 1 1 0\n2 1 0 1\n",
            "%%MatrixMarket matrix coordinate pattern symmetric\n3 3 2\n2 1\n3 2\n",
            "%%MatrixMarket matrix array real skew-symmetric\n3 3\n1\n2\n3\n",
            "%%MatrixMarket matrix array complex general\n2 1\n1 0\n2 1\n",
            "# From\tTo\n1\t2\n2\t3\n3\t1\n3\t3\n",
            "% bip posweighted\n1 2 0.5 10\n2 1 1.5 11\n",
            "Title\n\nsource,target,weight\n\"a, \"\"b\"\"\",é,1.5\né,c,2\n",
            "x;y;weight\n1,5;2;1.234,5\n-3;4e1;0,25\n",
            "real,imag\n1,2\n3,4\n",
            "id value\n1 (1+2j)\n2 3i\n",
            "# terms\n0.35 X0\n1.0 Z0 Z1\n",
            "0 1 {'weight': 4, 'kind': 'a'}\n(1, 2) 1 {}\n",
            "#x.py\n# GMT now\n1 2 3\n2 3\n3\n",
            "c square\np edge 3 2\ne 1 2 5\na 2 3\n",
            "0 3 tracts ID\n1 1\n2\n2 1\n1\n3 0\n",
            "0 3 tracts ID\n1 2 0.5\n2 1 0.5\n",
            "A\tpp\tB\tC\nC\tpd\tA\nD\n",
            "*Vertices 3 1\n*Matrix\n1 2\n*Arcslist\n1 2 3\n",
            "id,p,q\n0,5,7\n1,7,8\n2,5,8\n3,8,9\n",
            "4 4\n2 4\n1 3\n2 4\n1 3\n",
            "#a,#b\nc,#a\nZu\u0308,c\n",
            "(0.5+0j) [X0 Y2] +\n-2.0 []\n",
            "SparsePauliOp(['YX', 'II'],\n coeffs=[0.5+0.j, -2.+0.j])\n",
            "ZI\n(0.5+0j)\nXY\n-2\n",
            "0 2 kernel ID\n2 2 1\n2 1 0.5\n1 2 0.5\n1 1 1\n",
            ",0\n2,1.5\n1e+00,3\n",
            ",0,1\n2,1.5,2\n1,3,4\n",
            "3,2\n1,2\n2,1\n",
        }.Concat(GraphFormatTests.MixedGraphs).Concat(MatrixFormatTests.Tridiagonals)
            .Concat(CountedFormatTests.Paths).Concat(CountedFormatTests.WeightedPaths).Select(Encoding.UTF8.GetBytes),
        new MatFile().File(new MatFile().SuiteSparse()),
        new MatFile(bigEndian: true).File(new MatFile(bigEndian: true).Dense("A", 2, 2, 1, 1, 0)),
        new MatFile(compressed: true).File(new MatFile().SuiteSparse()),
        Npy("<f4", "(2, 2)", [0, 0, 128, 63, 0, 0, 0, 64, 0, 0, 0, 64, 0, 0, 128, 63], fortran: true),
        Npy(">c8", "(1,)", [63, 128, 0, 0, 64, 0, 0, 0]),
        Npz(NumPyTests.Csr),
    ];

    private static readonly byte[][] Tokens =
    [
        .. "[|]|{|}|<|>|'|*|:|&|+|\u0301".Split('|').Select(Encoding.UTF8.GetBytes),
        .. "\n|\r|\t| |,|;|\"|#|%|.|-|e|0|1|2|j|(|)|\ufeff|\u001b|\u00a0|\uffff|1e308|1e999|nan|4000000000|2147483648|999999999|99999999999999999999|csc|bsr|dia|coo"
            .Split('|').Select(Encoding.UTF8.GetBytes),
    ];

    private static readonly ReadOptions[] Options =
    [
        new(), new() { Symmetrize = true, Weight = "3" }, new() { Weight = "weight" },
        new() { Header = true, Delimiter = ',' },
        new() { Header = false, DecimalMark = ',' }, new() { Delimiter = ' ', Encoding = "cp932", MaxRows = 1 },
        new() { Ends = ("3", "2") },
    ];

    private static readonly Action<InputFile>[] Parsers =
    [
        file => AssertFinite(MatrixFile.Read(file, asGraph: false).Matrix.Values),
        file => AssertFinite(MatrixFile.Read(file, asGraph: true).Matrix.Values),
        file => AssertFinite(MatrixFile.Read(file, asGraph: false, new RowIds(3)).Matrix.Values),
        file => AssertFinite(Listing.Read(file, asGraph: true).ToGeneral(file).Values),
        file => AssertFinite(Listing.Read(file, asGraph: false).ToGeneral(file).Values),
        file => AssertFinite(VectorFile.Read(file, null).Values.Parts),
        file => AssertFinite(VectorFile.Read(file, new RowIds(2)).Values.Parts),
        file => AssertFinite(BlockFile.Read(file, new RowIds(2)).Parts),
        file => AssertFinite([.. PauliTerms.Read(file).Select(term => term.Coefficient)]),
        file =>
        {
            var table = new Table(new TextSource(file));
            AssertFinite([.. Enumerable.Range(0, table.ColumnCount).Reverse().SelectMany(table.GetNumbers)]);
        },
    ];

    [Fact]
    public void EveryMutationGivesAResultOrAFormatError()
    {
        string count = Environment.GetEnvironmentVariable("RITZ_FUZZ_ITERATIONS") ?? "4000";
        int iterations = int.Parse(count, CultureInfo.InvariantCulture), results = 0;
        for (int seed = 0; seed < iterations; seed++)
        {
            var random = new Random(seed);
            byte[] bytes = Generate(random);
            var options = Options[random.Next(2) * random.Next(Options.Length)];
            var formats = Enum.GetValues<FileFormat>();
            options = random.Next(8) > 0 ? options : options with { Format = formats[random.Next(formats.Length)] };
            foreach (var parse in Parsers)
            {
                try
                {
                    results += Succeeds(parse, bytes, options) ? 1 : 0;
                }
                catch (Exception failure)
                {
                    Assert.Fail($"Seed {seed}, {options}, on {SafeText.ForTerminal(Encoding.Latin1.GetString(bytes))}: {failure}");
                }
            }
        }

        Assert.InRange(results, iterations / 10, 9L * iterations);
    }

    private static bool Succeeds(Action<InputFile> parse, byte[] bytes, ReadOptions options)
    {
        bool isText = false;
        bool faultMayBeInOptions =
            options is { Weight: not null } or { Ends: not null } or { Format: FileFormat.NumPy or FileFormat.Matlab };
        try
        {
            using var file = Open(bytes, options);
            isText = file.ForeignFormat is null;
            parse(file);
            Assert.DoesNotContain(string.Concat(file.Notes), char.IsControl);
            return true;
        }
        catch (DataFileException error)
        {
            Assert.DoesNotContain(error.Message, char.IsControl);
            Assert.True(error.Line >= 1 || (error.Line is null && (!isText || faultMayBeInOptions)), error.Message);
            return false;
        }
    }

    private static void AssertFinite(ReadOnlySpan<double> numbers) =>
        Assert.True(Array.TrueForAll(numbers.ToArray(), double.IsFinite));

    private static byte[] Generate(Random random)
    {
        byte[] seed = Seeds[random.Next(Seeds.Length)];
        return random.Next(20) switch
        {
            0 => Mutate(Gzip(seed), random),
            1 => Gzip(Mutate(seed, random)),
            2 => Mutate(Encoding.Convert(Encoding.UTF8, Encoding.Unicode, seed), random),
            3 or 4 => MutatedArchive(random),
            _ => Mutate(seed, random),
        };
    }

    /// <summary>Damage inside an archive whose checksums are right, which reaches the sparse forms.</summary>
    private static byte[] MutatedArchive(Random random)
    {
        var arrays = NumPyTests.Csr;
        arrays[0].Content = Npy("|S3", "()", Tokens[^random.Next(1, 5)]);
        arrays[4].Content =
            Npy("|u1", random.GetItems<string>(["(3,)", "(3, 1)", "(3, 1, 1)", "(1, 3)"], 1)[0], [2, 1, 1]);
        arrays = [.. arrays, ("row", arrays[3].Content), ("col", arrays[3].Content), ("offsets", arrays[3].Content)];
        ref byte[] content = ref arrays[random.Next(arrays.Length)].Content;
        content = random.Next(2) == 0 ? Mutate(content, random) : [.. content[..^1], (byte)random.Next(5)];
        return Npz(arrays);
    }

    private static byte[] Mutate(byte[] bytes, Random random)
    {
        for (int edits = random.Next(1, 5); edits > 0; edits--)
        {
            int start = random.Next(bytes.Length + 1), end = Math.Min(bytes.Length, start + random.Next(4));
            byte[] other = Seeds[random.Next(Seeds.Length)];
            bytes = random.Next(12) switch
            {
                0 => bytes[..start],
                1 => [.. bytes[..start], .. other[random.Next(other.Length)..]],
                2 => [.. bytes[..end], .. bytes[random.Next(end + 1)..]],
                3 => [.. bytes[..start], .. bytes[end..]],
                4 or 5 =>
                    [.. bytes[..start], .. bytes[start..end].Select(_ => (byte)random.Next(256)), .. bytes[end..]],
                _ => [.. bytes[..start], .. Tokens[random.Next(Tokens.Length)], .. bytes[end..]],
            };
        }

        return bytes;
    }
}
