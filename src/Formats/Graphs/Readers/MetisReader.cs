using System.Text;

namespace Ritz.Formats;

/// <summary>
/// Reads a graph of METIS or Chaco. Under the numbers of nodes and edges, line i lists the neighbours of node i, and so
/// each edge is listed from both ends. Nothing else marks the format, so all of that is checked.
/// </summary>
internal sealed class MetisReader(TextSource text)
{
    /// <summary>So many arcs do not answer each other by chance, so the reader may judge the counts.</summary>
    private const int Convincing = 8;

    private readonly EdgeCollector edges = new(text.File) { IsDirected = false };

    /// <summary>Each edge as its lower node lists it, and as its higher one does.</summary>
    private readonly List<(int Low, int High, double Weight)> upward = [], downward = [];

    /// <summary>Whether the lines in view fit their header, and list each other.</summary>
    public static bool IsMarked(TextSource text)
    {
        Header? header = null;
        HashSet<(int Node, int Neighbour)> arcs = [];
        int node = 0;
        for (var rest = text.Peek(); !rest.IsEmpty; rest = rest[(rest.IndexOf((byte)'\n') + 1)..])
        {
            if (RecordOf(rest[..rest.IndexOf((byte)'\n')], header) is not { } words)
            {
                continue;
            }

            if (header is null ? (header = Header.Of(words)) is null : !header.Fits(words, ++node, arcs))
            {
                return false;
            }
        }

        var inView = arcs.Where(arc => arc.Neighbour <= node).ToList();
        return inView.Count > 0 && inView.All(arc => arcs.Contains((arc.Neighbour, arc.Node)))
            && (!text.IsLastBlock || inView.Count >= Convincing || inView.Count == 2L * header!.Edges);
    }

    public static bool CouldStart(string[] words) => Header.Of(words) is { Nodes: > 1 };

    public Listing Read()
    {
        var header = Header.Of(NextRecord(null) ?? []) ?? throw text.Error(
            $"expected the numbers of nodes and edges, and perhaps a code for weights such as 011.");
        long sizeLine = text.Line;
        for (int node = 0; NextRecord(header) is { } words; node = Math.Min(node + 1, header.Nodes))
        {
            ReadNode(header, node, words, sizeLine);
        }

        RequireBothEnds(sizeLine);
        if (upward.Count != header.Edges)
        {
            throw text.Error($"there are {upward.Count} edges, but line {sizeLine} declares {header.Edges}.");
        }

        if (header.Skipped > 0)
        {
            text.File.Note($"Ignored the sizes and weights of the nodes.");
        }

        Limits.RequireBacked(header.Nodes, upward.Count, text.File, sizeLine);
        return edges.Finish(new RowIds(header.Nodes), "a METIS graph");
    }

    /// <summary>Null for a comment. A blank line is a node without edges, unless every node has a weight.</summary>
    private static string[]? RecordOf(ReadOnlySpan<byte> line, Header? header)
    {
        string[] words = Words.Split(Encoding.UTF8.GetString(line));
        return words is [['%' or '#', ..], ..] || (words is [] && header is not { Skipped: 0 }) ? null : words;
    }

    private string[]? NextRecord(Header? header)
    {
        while (text.TryReadLine(out var line))
        {
            if (RecordOf(line, header) is { } words)
            {
                return words;
            }
        }

        return null;
    }

    private void ReadNode(Header header, int node, string[] words, long sizeLine)
    {
        if (node == header.Nodes && words.Length > 0)
        {
            throw text.Error($"there are more nodes than the {header.Nodes} that line {sizeLine} declares.");
        }

        if (!header.HasLength(words))
        {
            throw text.Error($"a weight is missing that line {sizeLine} promises, in {Words.Quote(words)}.");
        }

        for (int k = header.Skipped; k < words.Length; k += header.Step)
        {
            int other = Words.ToIndex(words[k], "node", header.Nodes, text);
            string weight = header.Step == 2 ? words[k + 1] : "1";
            var listed = other > node ? upward : other < node ? downward
                : throw text.Error($"node {node + 1} is its own neighbour.");
            listed.Add(listed.Count < Limits.Entries
                ? (Math.Min(node, other), Math.Max(node, other), Words.ToNumber(weight, text.File, text.Line))
                : throw text.Error($"there are more edges than the limit of {Limits.Entries}."));
            if (other > node)
            {
                edges.Add(node, other, edges.Weight(weight, text.Line), text.Line);
            }
        }
    }

    private void RequireBothEnds(long sizeLine)
    {
        upward.Sort();
        downward.Sort();
        int same = upward.Zip(downward).TakeWhile(pair => pair.First == pair.Second).Count();
        if (same < Math.Max(upward.Count, downward.Count))
        {
            var (low, high, _) = upward.Skip(same).Take(1).Concat(downward.Skip(same).Take(1)).Min();
            const string Rule = "Both must, with one weight, and a blank line is a node without edges";
            throw text.File.Error(sizeLine, $"nodes {low + 1} and {high + 1} do not list each other alike. {Rule}.");
        }
    }

    /// <param name="Nodes">The number of nodes.</param>
    /// <param name="Edges">The number of edges, each counted once.</param>
    /// <param name="Skipped">The numbers that start each line and describe the node itself.</param>
    /// <param name="Step">2 if a weight follows each neighbour, and otherwise 1.</param>
    private sealed record Header(int Nodes, int Edges, int Skipped, int Step)
    {
        /// <summary>The code's digits promise sizes of nodes, weights of nodes and weights of edges.</summary>
        public static Header? Of(string[] words)
        {
            const int MostWeights = 1000;
            string code = (words.ElementAtOrDefault(2) ?? "").PadLeft(3, '0');
            return words.Length is >= 2 and <= 4 && code is ['0' or '1', '0' or '1', '0' or '1']
                && Words.TryParseCount(words[0], out int nodes) && Words.TryParseCount(words[1], out int edges)
                && Words.TryParseCount(words.ElementAtOrDefault(3) ?? "1", out int weights) && weights <= MostWeights
                ? new(nodes, edges, code[0] - '0' + ((code[1] - '0') * Math.Max(weights, 1)), code[2] - '0' + 1)
                : null;
        }

        public bool HasLength(string[] words) => words.Length >= Skipped && (words.Length - Skipped) % Step == 0;

        /// <summary>Whether the words could be the line of a node, counted from 1. Its arcs are added.</summary>
        public bool Fits(string[] words, int node, HashSet<(int, int)> arcs)
        {
            for (int k = Skipped; k < words.Length; k += Step)
            {
                if (!Words.TryParseCount(words[k], out int other) || other < 1 || other == node
                    || Math.Max(node, other) > Nodes || !arcs.Add((node, other)))
                {
                    return false;
                }
            }

            return HasLength(words);
        }
    }
}
