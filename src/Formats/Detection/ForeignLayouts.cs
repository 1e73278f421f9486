namespace Ritz.Formats;

/// <summary>Text formats that are not read and have no signature, but show in the layout of their lines.</summary>
internal sealed class ForeignLayouts(Opening opening)
{
    private const string SaveAsMatrix = "Save it as Matrix Market, or as a whole square of numbers";

    private readonly string[][] rows = [.. opening.Lines.Take(Sample.MostLines).Select(Words.Split)];

    public ForeignFormat? Find() =>
        IsTgf() ? new("the Trivial Graph Format", "Save it as GraphML")
        : IsTagged() ? new("a list of lines that start with e or v", "For DIMACS, add the line 'p edge NODES EDGES'")
        : IsRuled() ? new("a table that is drawn for display", "Save it as CSV")
        : IsTriangle() ? new("one triangle of a dense matrix", SaveAsMatrix)
        : rows is [[var count, _, "M"], [_, _, _], ..] && IsCount(count) && rows[1].All(Cell.IsNumber)
            ? new("a matrix in SMS format", SaveAsMatrix)
        : null;

    private static bool IsCount(string word) => Words.TryParseCount(word, out _);

    /// <summary>Numbered nodes with their labels, a line that holds only #, and then the edges.</summary>
    private bool IsTgf()
    {
        string[][] nodes = [.. opening.AllLines.TakeWhile(line => line != "#").Select(Words.Split)];
        return nodes.Length > 1 && nodes.Length < opening.AllLines.Length - 1
            && nodes.All(words => words is [var id, var label, ..] && (label == id || Cell.IsWord(label)))
            && Grid.Counts([.. nodes.Select(words => words[0])]);
    }

    private bool IsTagged() => rows.Length > 2 && rows.All(row => row is ["t" or "v" or "e" or "c", ..])
        && rows[^1] is ["v" or "e", var first, var second, ..] && IsCount(first) && IsCount(second);

    private bool IsRuled() => opening[1].Contains("--", StringComparison.Ordinal)
        && opening[1].AsSpan().ContainsAny('|', '+') && !opening[1].AsSpan().ContainsAnyExcept("-|+: ");

    private bool IsTriangle() => rows.Length > 2 && opening.Lines.Take(rows.Length).Index().All(
        line => Words.Split(line.Item.Replace(',', ' ')) is var cells
            && cells.Length == line.Index + 1 && cells.All(Cell.IsNumber));
}
