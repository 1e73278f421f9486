using System.CommandLine;
using Ritz.Formats;

namespace Ritz.Cli;

/// <summary>The options that settle what a text file leaves open.</summary>
internal sealed class FileFlags
{
    private const string FormatNames =
        "matrix-market, harwell-boeing, matlab, numpy, dense, triplets, edges, adjacency-list, gml, graphml, gexf, "
        + "pajek, dimacs, metis, inla, gal, gwt, stata, sif or pauli";

    private readonly Option<char?> delimiter = Flags.Parsed<char>(
        "--delimiter",
        "CHAR",
        "What separates cells: a character, tab or space.",
        text => text.ToLowerInvariant() switch { "tab" or "\\t" => '\t', "space" => ' ', "comma" => ',', "semicolon" => ';', [char one] => one, _ => null },
        "one character, tab or space");

    private readonly Option<char?> decimalMark = Flags.Parsed<char>(
        "--decimal",
        "point|comma",
        "The decimal mark.",
        text => text.ToLowerInvariant() switch { "." or "point" => '.', "," or "comma" => ',', _ => null },
        "point or comma");

    private readonly Option<Answer?> header =
        Flags.Choice<Answer>("--header", "Whether the first row names the columns.");
    private readonly Option<string> encoding =
        Flags.Text("--encoding", "NAME", "The text's encoding, such as windows-1250.");

    private enum Answer
    {
        Yes,
        No,
    }

    public IEnumerable<Symbol> All => [delimiter, decimalMark, header, encoding];

    /// <summary>The option that names the format of a matrix or a graph.</summary>
    public static Option<FileFormat?> Format() => Flags.Parsed<FileFormat>(
        "--format",
        "NAME",
        $"The format, if the content leaves a doubt: {FormatNames}.",
        text => text.All(c => char.IsAsciiLetter(c) || c == '-')
            && Enum.TryParse(text.Replace("-", "", StringComparison.Ordinal), ignoreCase: true, out FileFormat named)
                ? named
                : null,
        FormatNames);

    public static Option<(string, string)?> Ends() => Flags.Parsed<(string, string)>(
        "--ends",
        "COLUMN,COLUMN",
        "The columns of an edge list that hold the ends of its edges.",
        text => text.Split(',') is [not "" and var source, not "" and var target] ? (source, target) : null,
        "two columns with a comma between them");

    public ReadOptions Read(Invocation call) => new()
    {
        Delimiter = call.Get(delimiter),
        DecimalMark = call.Get(decimalMark),
        Header = call.Get(header) is Answer answer ? answer == Answer.Yes : null,
        Encoding = call.Get(encoding),
    };
}
