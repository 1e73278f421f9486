namespace Ritz.Formats;

/// <summary>
/// Reads a graph of R-INLA: the number of nodes, and then each node with its degree and its neighbours. The nodes are
/// numbered from 0 or from 1, and their numbers give the order of the rows.
/// </summary>
internal sealed class InlaReader(TextSource text)
{
    private readonly Queue<string> words = new();

    public static bool IsMarked(Opening opening) => Words.TryParseCount(opening[0], out _)
        && HaveDegrees([.. opening.Lines.Skip(1).Take(Sample.MostLines).Select(Words.Split)]);

    /// <summary>
    /// Whether most rows are a node, its degree and that many others. Most suffice, so that a slip in one gets the
    /// reader's message.
    /// </summary>
    public static bool HaveDegrees(string[][] rows)
    {
        string[][] fitting = Array.FindAll(rows, row => row.Length > 1
            && row.All(word => Words.TryParseCount(word, out _))
            && Words.TryParseCount(row[1], out int degree) && degree == row.Length - 2
            && !row.Skip(2).Contains(row[0]));
        return 3 * fitting.Length > 2 * rows.Length && fitting.Count(row => row.Length > 2) > 1
            && fitting.DistinctBy(row => row[0]).Count() == fitting.Length;
    }

    public Listing Read()
    {
        int size = Words.ToCount(Next(), "nodes", Limits.Dimension, text);
        long sizeLine = text.Line;
        var edges = new EdgeCollector(text.File) { IsDirected = true };
        Dictionary<int, long> lines = [];
        while (lines.Count < size)
        {
            int node = NextNode(size);
            if (!lines.TryAdd(node, text.Line))
            {
                throw text.Error($"node {node} is declared twice.");
            }

            for (int left = Words.ToCount(Next(), "neighbours", size, text); left > 0; left--)
            {
                edges.Add(node, NextNode(size), null, text.Line);
            }

            // A list may go on over several lines, but each node starts its own. That shows a degree that is wrong.
            if (words.Count > 0 && text.Line > sizeLine)
            {
                throw text.File.Error(lines[node], $"the neighbours of node {node} are not as many as its degree.");
            }
        }

        if (words.Count > 0 || text.NextContent() is not null)
        {
            throw text.Error($"there are more nodes than the {size} that line {sizeLine} declares.");
        }

        int first = lines.ContainsKey(0) ? 0 : 1, outside = first == 0 ? size : 0;
        if (lines.ContainsKey(outside) || edges.Edges.Columns.Contains(outside))
        {
            throw text.File.Error(sizeLine, $"there are {size} nodes, but both 0 and {size} occur as their numbers.");
        }

        edges.Edges.Renumber([.. Enumerable.Range(-first, size + 1)]);
        long[] numbers = [.. Enumerable.Range(first, size).Select(number => (long)number)];
        return edges.Finish(new RowIds(numbers), "an INLA graph");
    }

    private int NextNode(int size) => Next() is var word
        && Numbers.TryParse(word, out double node) && double.IsInteger(node) && node >= 0 && node <= size
            ? (int)node
            : throw text.Error($"node {SafeText.Quote(word)} is not a whole number up to {size}.");

    private string Next()
    {
        if (words.Count == 0)
        {
            string line = text.NextContent() ?? throw text.Error($"the file ends before the last node's neighbours.");
            Array.ForEach(Words.Split(line), words.Enqueue);
        }

        return words.Dequeue();
    }
}
