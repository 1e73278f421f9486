using System.Numerics;
using System.Text;
using static Ritz.Formats.Tests.DirectionTests;

namespace Ritz.Formats.Tests;

/// <summary>Does what each refusal or note says, and expects what the file's writer meant.</summary>
public class AdviceTests
{
    private const string Path = "0 1 0 1 0 1 0 1 0", Triangle = "0 1 1 1 0 1 1 1 0", Weighted = "0 5 0 5 0 7 0 7 0";
    private const string PathAndIsland = "0 1 0 0 1 0 1 0 0 1 0 0 0 0 0 0", Small = "4 1 1 3";
    private const string LongPath = "0 1 0 0 1 0 1 0 0 1 0 1 0 0 1 0", Square = "0 1 0 1 1 0 1 0 0 1 0 1 1 0 1 0";
    private const string Tail = "0 1 1 0 1 0 1 0 1 1 0 1 0 0 1 0";

    [Theory]
    [InlineData("4 1\n1 3\n", "--format dense", Small)]
    [InlineData("4 1\n1 3\n", "--format edges", "0 1 1 1 0 0 1 0 0")]
    [InlineData("1 1 4\n2 2 3\n2 1 1\n2 1 0\n3 1 0\n", "--format triplets", "4 1 0 1 3 0 0 0 0")]
    [InlineData("1 1 4\n2 2 3\n2 1 1\n3 2 1\n", "--format edges", Path)]
    [InlineData("1 1 4\n2 1 1\n3 2 1\n3 1 0\n", "--format triplets", "4 1 0 1 0 1 0 1 0")]
    [InlineData("i,j,a,b\n1,1,9,4\n2,1,9,1\n2,2,9,3\n", "--weight=b", Small)]
    [InlineData("i,j,a,b\n1,1,9,4\n2,1,9,1\n2,2,9,3\n", "--format edges", "0 1 1 0")]
    [InlineData(",x,y\na,4,1.0\nb,1.0,3\n", "--format dense", Small)]
    [InlineData("1 2 3\n2 3\n3 4\n", "--format adjacency-list", Tail)]
    [InlineData("a,b,c,\nb,c,,\nc,d,a,b\nd,,,\n", "--format adjacency-list", Tail)]
    [InlineData("node,neighbours\na,b,c\nb,c\nc,d,a,b\n", "--format adjacency-list --header yes", Tail)]
    [InlineData("1 2 3\n2 3\n3 4\n", "--format edges", LongPath)]
    [InlineData("a,likes,b\nb,likes,c\n", "--format sif", Path)]
    [InlineData("who,does,whom\na,likes,b\nb,likes,c\n", "--format sif --header yes", Path)]
    [InlineData("4\n1 2 5\n2 3 7\n", "--format gwt", PathAndIsland)]
    [InlineData("4\n2 3\n1 2\n", "--format gwt", PathAndIsland)]
    [InlineData("4 2\n1 2\n2 3\n", "--header yes", PathAndIsland)]
    [InlineData("4 2\n0 1\n1 2\n", "--header yes", PathAndIsland)]
    [InlineData("2 4\n1 2\n2 3\n", "--header yes", PathAndIsland)]
    [InlineData("4 2\n1 2\n2 1\n2 3\n3 2\n", "--header yes", PathAndIsland)]
    [InlineData("0 3\n1 2 0.5\n2 1 0.5\n2 3 0.5\n", "--header yes", Path)]
    [InlineData("4 4\n1 2\n2 3\n3 4\n4 1\n", "--header no", Square)]
    [InlineData("3 3 3\n1 2 5\n2 3 7\n2 1 4\n", "--header no", Path)]
    [InlineData("p q\n4 4\n1 2\n2 3\n3 4\n4 1\n", "--format edges", Square)]
    [InlineData("0,1\n0,2\n2,1\n1,2\n", "--header yes", "0 0 1 0 0 1 1 1 0")]
    [InlineData("0\t1\n5\t6\n6\t7\n", "--header yes", Path)]
    [InlineData("0,1,2\n1,2,0.5\n2,3,1.0\n3,4,2.5\n4,1,0.5\n", "--header yes", Square)]
    [InlineData("0,1,2\n1,2,0.5\n2,3,1.0\n3,0,2.5\n1,0,2.0\n", "--header no", Square)]
    [InlineData("giver,taker\na,b\nb,c\n", "--header yes", Path)]
    [InlineData("x,y\na,b\n", "--header no", "0 1 0 0 1 0 0 0 0 0 0 1 0 0 1 0")]
    [InlineData("giver taker\na b\nb c\n", "--header yes", Path)]
    [InlineData("x,1\n1,2\n2,3\n", "--header no", LongPath)]
    [InlineData("year,p,q\n2020,5,7\n2021,7,8\n2020,5,8\n2020,8,9\n", "--ends 2,3", Tail)]
    [InlineData("from,to\na,b\n#b,b\n", "--format edges", Path)]
    [InlineData("from,to\na,b\nb,#REF!\n", "--format edges", Path)]
    [InlineData("from,to\na,b\nfrom,to\n", "--format edges", "0 1 0 0 1 0 0 0 0 0 0 1 0 0 1 0")]
    [InlineData("1 Z0\n2 Z0\n", "--format edges", Path)]
    [InlineData("from,to,km\na,b,5\nb,c,7\n", "--weight=km", Weighted)]
    [InlineData("a b {'km': 5}\nb c {'km': 7}\n", "--weight=km", Weighted)]
    [InlineData("3 2 1\n2 5\n1 5 3 7\n2 7\n", "--weight=weight", Weighted)]
    [InlineData(GeneralBanner + "2 2 4\n1 1 4\n1 2 0.5\n2 1 1.5\n2 2 3\n", "--symmetrize", Small)]
    [InlineData(GeneralBanner + "2 2 2\n1 2 5\n2 1 7\n", "--general", "0 5 7 0")]
    [InlineData(GeneralBanner + "2 2 2\n1 1 4\n2 1 7\n", "--general", "4 0 7 0")]
    [InlineData("0 2 layer ID\n1 2 0,5\n2 1 0,5\n", "--decimal ','", "0 0.5 0.5 0", "--weight weight")]
    [InlineData("a\tb\t1,250\n", "--decimal ','", "0 1.25 1.25 0", "--weight 3")]
    [InlineData("a\tb\t1,250\n", "--decimal '.'", "0 1250 1250 0", "--weight 3")]
    [InlineData("a;b;1.250\n", "--decimal ','", "0 1250 1250 0", "--weight 3")]
    [InlineData("a:b\nb:c\n", "--delimiter=:", Path)]
    [InlineData("1 2 4\n2 1 6\n2 3 7\n3 4 0\n", "--symmetrize", "0 5 0 0 5 0 7 0 0 7 0 0 0 0 0 0", "--weight 3")]
    [InlineData("from,to,w\na,b,5\nb,a,7\n", "--general", "0 5 7 0", "--weight w")]
    [InlineData("a\tb\tkm\nb\tc\t7\nc\td\t5\n", "--header yes", "0 7 0 7 0 5 0 5 0", "--weight 3 --header no")]
    [InlineData(SymmetricBanner + "3 3 2\n2 1 5\n3 2 7\n", "--weight 3", Weighted, "--graph")]
    [InlineData(SymmetricBanner + "3 3 2\n2 1 5\n3 2 7\n", "--weight value", Weighted, "--graph --weight km")]
    public void AnOptionThatAMessageNamesGivesTheMatrix(
        string text, string option, string expected, string given = "")
    {
        // After an equals sign comes what the message leaves to the user.
        string said = Said(() => Read(text, given));
        Assert.All(option.Split(" --"), part => Assert.Contains(part.Split('=')[0], said, StringComparison.Ordinal));
        Assert.Equal(Numbers(expected), Read(text, $"{given} {option.Replace('=', ' ')}").Entries);
    }

    [Theory]
    [InlineData("3\n1 5\n5 9\n9 1\n", "If it counts the lines, remove it", "1 5\n5 9\n9 1\n", Triangle)]
    [InlineData("1 1 2\n2 2 1 3\n3 1 2\n4 0\n", "a line above them", "4\n1 1 2\n2 2 1 3\n3 1 2\n4 0\n", PathAndIsland)]
    [InlineData(
        "2 2 4\n1 1 4\n2 1 1\n1 2 1\n2 2 3\n",
        "'%%MatrixMarket matrix coordinate real general'",
        GeneralBanner + "2 2 4\n1 1 4\n2 1 1\n1 2 1\n2 2 3\n",
        Small)]
    [InlineData(
        GeneralBanner + "2 2 3\n1 1 4\n2 1 1\n2 2 3\n",
        "that says 'symmetric'",
        SymmetricBanner + "2 2 3\n1 1 4\n2 1 1\n2 2 3\n",
        Small)]
    [InlineData(
        SymmetricBanner + "2 2 4\n1 1 4\n2 1 1\n1 2 1\n2 2 3\n",
        "say 'general'",
        GeneralBanner + "2 2 4\n1 1 4\n2 1 1\n1 2 1\n2 2 3\n",
        Small)]
    [InlineData(
        "T\n3 1 1 1\nrsa 2 2 4 0\n(3I2) (4I2) (4F4.1)\n 1 3 5\n 1 2 1 2\n 4.0 1.0 1.0 3.0\n",
        "U in a Harwell-Boeing type",
        "T\n3 1 1 1\nrua 2 2 4 0\n(3I2) (4I2) (4F4.1)\n 1 3 5\n 1 2 1 2\n 4.0 1.0 1.0 3.0\n",
        Small)]
    [InlineData("My graph\n4 4\n2 4\n1 3\n2 4\n1 3\n", "Remove the lines above", "4 4\n2 4\n1 3\n2 4\n1 3\n", Square)]
    [InlineData("e 1 2\ne 2 3\ne 3 1\n", "p edge NODES EDGES", "p edge 3 3\ne 1 2\ne 2 3\ne 3 1\n", Triangle)]
    [InlineData("| from | to |\n|---|---|\n| a | b |\n", "Save it as CSV", "from,to\na,b\n", "0 1 1 0")]
    [InlineData("0\n1 0\n1 1 0\n", "a whole square of numbers", "0 1 1\n1 0 1\n1 1 0\n", Triangle)]
    [InlineData("from,to\na,b\n#b,c\n", "a blank after the #", "from,to\na,b\n# b,c\n", "0 1 1 0")]
    [InlineData("#x,b\nb,c\n#y,c\n", "first label in quotes", "\"#x\",b\nb,c\n#y,c\n", LongPath)]
    [InlineData("#x b\nb c\nc b\n", "quote a first label", "\"#x\" b\nb c\nc b\n", Path)]
    [InlineData("from,to\na,b\nfrom,to\nb,c\n", "Remove it", "from,to\na,b\nb,c\n", Path)]
    [InlineData("from,to\na,b\nb,#REF!\n", "Mend the cell", "from,to\na,b\nb,c\n", Path)]
    [InlineData("from,to\na,b \"x,y\"\n", "whole cell in quotes", "from,to\na,\"b \"\"x,y\"\"\"\n", "0 1 1 0")]
    [InlineData("graph [ node [ id 1 ] ]\ngraph [ ]\n", "a file of its own", "graph [ node [ id 1 ] ]\n", "0")]
    public void AnEditThatAMessageAsksForGivesTheMatrix(string text, string advice, string edited, string expected)
    {
        Assert.Contains(advice.Trim(), Said(() => Read(text, "")), StringComparison.Ordinal);
        Assert.Equal(Numbers(expected), Read(edited, "").Entries);
    }

    /// <summary>These files are damaged, so the advice can only lead to a message that says how.</summary>
    [Theory]
    [InlineData("4 4\n2 4\n1 3\n2 4\n1 2\n", "--format metis", "nodes 2 and 4 do not list each other")]
    [InlineData("4 4 10\n1 2 4\n1 1 3\n1 2 4\n1 1 2\n", "--format metis", "do not list each other")]
    [InlineData("3\n1 2\n2 1 3 4\n3 2\n", "--format gwt", "expected two nodes")]
    [InlineData("3\n1 0 1 0\n2 1 0\n3 0 1 0\n", "--format gwt", "expected two nodes")]
    public void AnOptionForADamagedFileGivesAnotherRefusal(string text, string option, string cause)
    {
        string said = Assert.Throws<DataFileException>(() => Read(text, "")).Message;
        Assert.Contains(option, said, StringComparison.Ordinal);
        said = Assert.Throws<DataFileException>(() => Read(text, option)).Message;
        Assert.Contains(cause, said, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("3 7\n1 5\n2 6\n", "", "'id,value'", "id,value\n3,7\n1,5\n2,6\n", "")]
    [InlineData("7\n5\n6\n", "", "'id,value'", "id,value\n3,7\n1,5\n2,6\n", "")]
    [InlineData(",y\n1,5\n2,6\n3,7\n", "", "Name it 'id'", "id,y\n1,5\n2,6\n3,7\n", "")]
    [InlineData(",y\n1,7\n2,5\n3,6\n", "", "or remove it", "y\n7\n5\n6\n", "")]
    [InlineData(",y\n0,7\n4,5\n9,6\n", "", "Remove the column", "y\n7\n5\n6\n", "")]
    [InlineData("7\n5\n6\n", "--header yes", "Add a header", "value\n7\n5\n6\n", "--header yes")]
    [InlineData("3 7\n1 5\n2 6\n", "--header yes", "Add a header", "id value\n3 7\n1 5\n2 6\n", "--header yes")]
    [InlineData("7,0\n5,0\n6,0\n", "", "--decimal ','", "7,0\n5,0\n6,0\n", "--decimal ','")]
    [InlineData("3,7\n1,5\n2,6\n", "", "--delimiter ','", "id,value\n3,7\n1,5\n2,6\n", "--delimiter ','")]
    public void AdviceOnAVectorGivesTheVector(string text, string given, string advice, string edited, string option)
    {
        RowIds ids = ReadGraph("3\n3 1\n1\n1 1\n3\n2 0\n").Ids;
        VectorFile Vector(string content, string options) => VectorFile.Read(Open(content, Parse(options)), ids);
        Assert.Contains(advice, Said(() => ([], Vector(text, given).Notes)), StringComparison.Ordinal);
        Assert.Equal([7, 5, 6], Vector(edited, option).Values.ToReal());
    }

    [Theory]
    [InlineData("a b {'km': 5}\nb c {'km': 7}\n", "'km'", "--weight km", Weighted)]
    [InlineData("from,to,km\na,b,5\nb,c,7\n", "'km'", "--weight km", Weighted)]
    [InlineData("a b 5\nb c 7\n", "a number from 1 to 3", "--weight 3", Weighted)]
    [InlineData("a b {}\nb c {}\n", "Leave out --weight", "", Path)]
    public void AnUnknownWeightGetsAChoiceThatWorks(string text, string choice, string option, string expected)
    {
        AssertRefused(() => Read(text, "--weight miles"), null, choice);
        Assert.Equal(Numbers(expected), Read(text, option).Entries);
    }

    [Fact]
    public void AdviceOnPauliTermsGivesTheTerms()
    {
        AssertRefused(() => PauliTerms.Read(Open("0.5 ZX\n")), 1, "Name the sites, as in 'X0 Z1'");
        Assert.Equal([new(0.5, "X0 Z1")], PauliTerms.Read(Open("0.5 X0 Z1\n")));
        AssertRefused(() => PauliTerms.Read(Open("SparsePauliOp(['ZX', ...], coeffs=[0.5, ...])\n")), 1, "to_list()");
        Assert.Equal([new(0.5, "X0 Z1")], PauliTerms.Read(Open("[('ZX', (0.5+0j))]\n")));
        AssertRefused(() => PauliTerms.Read(Open("0.5\n")), 1, "'1.0 I' for the identity");
        Assert.Equal([new(0.5, "")], PauliTerms.Read(Open("0.5 I\n")));
    }

    [Fact]
    public void ANamedEncodingOrVariableSettlesItsDoubt()
    {
        byte[] polish = Encodings.Find("windows-1250")!.GetBytes("from,to\nŁódź,Kraków\n");
        AssertNoted(ReadMatrix(polish).Notes, "--encoding");
        Assert.Equal(["Łódź", "Kraków"], ReadMatrix(polish, new() { Encoding = "windows-1250" }).Ids);

        byte[] two = Npz(("a", Npy("|u1", "(1, 1)", [4])), ("b", Npy("|u1", "(1, 1)", [3])));
        AssertRefused(() => ReadMatrix(two), null, "--variable");
        Assert.Equal([3], ReadMatrix(two, new() { Variable = "b" }).Matrix.Dense());
    }

    private static Complex[] Numbers(string text) => [.. Words.Split(text).Select(x => (Complex)double.Parse(x, null))];

    /// <summary>The refusal, or else the notes.</summary>
    private static string Said(Func<(Complex[] Entries, IReadOnlyList<string> Notes)> read)
    {
        try
        {
            return string.Join(' ', read().Notes);
        }
        catch (DataFileException refusal)
        {
            return refusal.Message;
        }
    }

    private static (Complex[] Entries, IReadOnlyList<string> Notes) Read(string text, string options)
    {
        InputFile file = Open(Encoding.UTF8.GetBytes(text), Parse(options));
        bool Has(string flag) => options.Contains(flag, StringComparison.Ordinal);
        return (
            Has("--general") ? AsListed(file, Has("--graph")) : MatrixFile.Read(file, Has("--graph")).Matrix.Dense(),
            file.Notes);
    }

    /// <summary>Options as the command spells them. A later one replaces an earlier one.</summary>
    private static ReadOptions Parse(string options) => options.Split("--").Select(Words.Split).Aggregate(
        new ReadOptions(),
        (so, option) => option switch
        {
            ["format", var name] => so with { Format = Enum.Parse<FileFormat>(string.Concat(name.Split('-')), true) },
            ["header", var answer] => so with { Header = answer == "yes" },
            ["weight", var name] => so with { Weight = name },
            ["ends", var columns] => so with { Ends = (columns.Split(',')[0], columns.Split(',')[1]) },
            ["decimal", var mark] => so with { DecimalMark = mark.Trim('\'')[0] },
            ["delimiter", var mark] => so with { Delimiter = mark.Trim('\'')[0] },
            ["symmetrize"] => so with { Symmetrize = true },
            [] or ["general" or "graph"] => so,
            _ => throw new ArgumentException(options),
        });
}
