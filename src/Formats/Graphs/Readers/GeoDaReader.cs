using System.Globalization;

namespace Ritz.Formats;

/// <summary>Reads GeoDa's spatial weights: neighbour lists (GAL) and weighted pairs (GWT).</summary>
internal sealed class GeoDaReader
{
    private readonly TextSource text;
    private readonly NodeTable nodes;
    private readonly EdgeCollector edges;
    private readonly int size;
    private readonly long sizeLine;

    /// <summary>Reads the header: the number of nodes alone, or a flag, that number, the layer and the ID.</summary>
    public GeoDaReader(TextSource text)
    {
        (this.text, nodes, edges) = (text, new(text.File), new(text.File) { IsDirected = true });
        string count = NextWords() switch
        {
            [var alone] => alone,
            ["0" or "1", var second, ..] => second,
            _ => throw text.Error($"expected the number of nodes, or a header such as '0 49 tracts POLYID'."),
        };
        (size, sizeLine) = (Words.ToCount(count, "nodes", Limits.Dimension, text), text.Line);
    }

    public static bool IsGwt(Opening opening) =>
        HasLongHeader(opening) && Words.Split(opening[1]) is [_, _, var weight] && Cell.IsNumber(weight);

    public static bool IsGal(Opening opening) =>
        (HasLongHeader(opening) || Words.TryParseCount(opening[0], out _))
        && Words.Split(opening[1]) is [_, var count] && Words.TryParseCount(count, out int neighbours)
        && (neighbours == 0 || Words.Split(opening[2]).Length == neighbours);

    public Listing ReadGal()
    {
        for (int record = 0; record < size; record++)
        {
            string[] words = NextWords() ?? throw Shortfall(record);
            if (words is not [var id, var count])
            {
                throw text.Error($"expected a node and its number of neighbours, not {Words.Quote(words)}.");
            }

            int node = nodes.Declare(id, text.Line);
            for (int left = Words.ToCount(count, "neighbours", size, text); left > 0; left -= words.Length)
            {
                words = NextWords() ?? throw Shortfall(record);
                if (words.Length > left)
                {
                    throw text.Error($"node {SafeText.Quote(id)} has more neighbours than the {count} declared.");
                }

                Array.ForEach(words, neighbour => edges.Add(node, nodes.Find(neighbour, text.Line), null, text.Line));
            }
        }

        return NextWords() is null
            ? edges.Finish(nodes.InDeclaredOrder(edges.Edges), "GAL neighbour lists")
            : throw Excess();
    }

    /// <summary>Kernel weights have a diagonal, so with their values they are a matrix and no graph.</summary>
    public Listing ReadGwt(bool asGraph)
    {
        List<int> sources = [];
        bool hasDiagonal = false;
        for (int width = 0; NextWords() is { } words; width = words.Length)
        {
            if (words.Length is not (2 or 3) || (width > 0 && words.Length != width))
            {
                throw text.Error($"expected two nodes{(width == 2 ? "" : " and a weight")}, not {Words.Quote(words)}.");
            }

            long line = text.Line;
            (int source, int target) = (nodes.Find(words[0], line), nodes.Find(words[1], line));
            double? weight = words is [_, _, var value] ? edges.Weight(value, line) : null;
            edges.Add(source, target, weight, line);
            hasDiagonal |= source == target && weight is not (null or 0);
            if (sources.Count == 0 || sources[^1] != source)
            {
                sources.Add(source);
            }

            if (nodes.Count > size)
            {
                throw Excess();
            }
        }

        AddIslands();
        var ids = ShowTableOrder(sources) ? nodes.StartingWith(sources, edges.Edges) : nodes.InListOrder(edges.Edges);
        var graph = edges.Finish(ids, "GWT spatial weights");
        return hasDiagonal && !asGraph
            ? graph with { IsGraph = false, Description = "kernel weights", MayBeTriangle = true }
            : graph;
    }

    private static bool HasLongHeader(Opening opening) =>
        Words.Split(opening[0]) is ["0" or "1", var count, _, .., var key]
        && Words.TryParseCount(count, out _) && (Cell.IsWord(key) || key == "NA") && key[^1] != '}'
        && Words.Split(opening[1]).Length <= 3;

    /// <summary>
    /// Writers go through their table and list each row's pairs together. If some rows have none, whole numbers that
    /// rise, or that count the rows, say better where those belong.
    /// </summary>
    private bool ShowTableOrder(List<int> sources)
    {
        if (sources.Distinct().Count() < sources.Count)
        {
            return false;
        }

        long[] numbers = [.. nodes.Ids.Select(id => NodeLabels.IsWhole(id, out long number) ? number : -1)];
        bool rise = sources.Zip(sources.Skip(1)).All(pair => numbers[pair.First] < numbers[pair.Second]);
        return numbers.Contains(-1) || !(rise || (sources.Count < size && numbers.All(number => number <= size)));
    }

    /// <summary>The header counts the nodes without neighbours, but nothing names them.</summary>
    private void AddIslands()
    {
        Limits.RequireBacked(size, edges.Edges.Count, text.File, sizeLine);
        int islands = size - nodes.Count;
        bool numbered = nodes.Ids.All(
            id => Words.TryParseCount(id, out int k) && k <= size && id is "0" or [not '0', ..]);
        for (int k = 1; nodes.Count < size; k++)
        {
            nodes.Find((numbered ? "" : "island ") + k.ToString(CultureInfo.InvariantCulture), sizeLine);
        }

        if (islands > 0)
        {
            text.File.Note($"Added {SafeText.Count(islands, "node")} that line {sizeLine} counts and no pair names.");
        }
    }

    private string[]? NextWords() => text.NextContent() is { } line ? Words.Split(line) : null;

    private DataFileException Shortfall(int records) =>
        text.Error($"the file ends after {records} of the {size} nodes that line {sizeLine} declares.");

    private DataFileException Excess() =>
        text.Error($"there are more nodes than the {size} that line {sizeLine} declares.");
}
