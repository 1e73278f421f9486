namespace Ritz.Formats;

/// <summary>Reads lines that each hold a node and its neighbours, as NetworkX's write_adjlist makes them.</summary>
internal static class AdjacencyListReader
{
    /// <summary>NetworkX puts the command on the first line and the time on the second.</summary>
    public static bool IsMarked(TextSource text) => text.Peek() is [(byte)'#', ..] start
        && start[(start.IndexOf((byte)'\n') + 1)..].StartsWith("# GMT "u8);

    public static Listing Read(TextSource text)
    {
        var opening = new Opening(text);
        if (opening.Lines.Any(line => line[^1] == '}'))
        {
            throw ForeignFormat.MultilineAdjacency.Refusal(text.File, line: 1);
        }

        var (nodes, edges) = (new NodeTable(text.File), new EdgeCollector(text.File));
        char delimiter = text.File.Options.Delimiter ?? PythonText.Delimiter(opening.Lines);
        text.HasHashtags = Hashtags.AreLabels(opening);
        if (text.File.Options.Header == true)
        {
            text.NextContent();
        }

        while (text.NextContent() is { } line)
        {
            int[] row = [.. PythonText.Labels(line, delimiter).Select(label => nodes.Find(label, text.Line))];
            for (int k = 1; k < row.Length; k++)
            {
                edges.Add(row[0], row[k], null, text.Line);
            }
        }

        return edges.Finish(nodes.InListOrder(edges.Edges), "an adjacency list");
    }
}
