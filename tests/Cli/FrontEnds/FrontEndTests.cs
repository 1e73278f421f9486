using System.IO.Enumeration;
using System.Text.RegularExpressions;

namespace Ritz.Tests.FrontEnds;

/// <summary>
/// Holds the tables of docs/front-ends.md to the frozen lists. A call or an option that one front end gains needs a row
/// there, and the row must name it in each of the others or say "No".
/// </summary>
public sealed class FrontEndTests
{
    private static readonly string Page = FrontEnd.Read("docs/front-ends.md");

    [Fact]
    public void EveryCallHasARowAndEveryGapIsStated()
    {
        string[][] rows = Table("Jobs", firstColumn: 1);
        List<string> faults = [];
        foreach ((int column, FrontEnd end) in FrontEnd.All.Index())
        {
            Assert.NotEmpty(end.Entries);
            faults.AddRange(rows.SelectMany(row => Faults(end, row[column], end.Names)));
            faults.AddRange(
                from entry in end.Entries
                where !rows.SelectMany(row => Named(row[column])).Any(name => Matches(name, entry))
                select $"{end.Name}: {entry} is in no row.");
        }

        Assert.True(faults.Count == 0, string.Join('\n', faults));
    }

    [Fact]
    public void EveryOptionIsInEveryFrontEndUnlessTheManualSaysOtherwise()
    {
        string[][] rows = Table("Options", firstColumn: 0);
        string[] options = FrontEnd.All[0].Options;
        Assert.Contains(nameof(TraceOptions.MaxProbes), options);
        string[] faults =
        [
            .. from option in options.Union(rows.SelectMany(row => Named(row[0])))
               let row = Array.Find(rows, row => Named(row[0]).Contains(option))
               let words = Regex.Split(option, "(?<=.)(?=[A-Z])")
               from end in FrontEnd.All.Index()
               from fault in Faults(end.Item, row?[end.Index] ?? $"`{end.Item.Spell(words)}`", end.Item.Options)
               select fault,
        ];
        Assert.True(faults.Length == 0, string.Join('\n', faults));
    }

    private static IEnumerable<string> Faults(FrontEnd end, string cell, string[] known) =>
        Named(cell) is [] && !cell.StartsWith("No", StringComparison.Ordinal)
            ? [$"{end.Name}: \"{cell}\" names nothing, and does not say No."]
            : from name in Named(cell) where !known.Any(own => Matches(name, own)) select $"{end.Name} lacks {name}.";

    private static bool Matches(string pattern, string name) =>
        FileSystemName.MatchesSimpleExpression(pattern, name, ignoreCase: false);

    private static string[] Named(string cell) => [.. cell.Split('`').Where((_, at) => at % 2 == 1)];

    /// <summary>The cells of a section's table, with a column for each front end.</summary>
    private static string[][] Table(string heading, int firstColumn)
    {
        string[][] lines =
        [
            .. from line in Page.Split($"## {heading}")[1].Split("\n## ")[0].Split('\n')
               where line.StartsWith("| ", StringComparison.Ordinal)
               select line.Split('|', StringSplitOptions.TrimEntries)[(1 + firstColumn)..^1],
        ];
        Assert.Equal(FrontEnd.All.Select(end => end.Name), lines[0]);
        return lines[1..];
    }
}
