namespace Ritz.Formats;

/// <summary>Reads a Pajek network: its vertices, and edges or arcs as pairs, as lists or as a matrix.</summary>
internal sealed class PajekReader(TextSource text)
{
    private const int MostTitleLines = 100;

    private readonly EdgeCollector edges = new(text.File);
    private readonly Dictionary<int, string> labels = [];
    private string section = "";
    private int size = -1, firstMode;
    private long sizeLine, cellsRead;

    /// <summary>The matrix of a two-mode network has the first mode for rows and the second for columns.</summary>
    private (int Rows, int Columns) MatrixShape => firstMode > 0 ? (firstMode, size - firstMode) : (size, size);

    public static bool IsMarked(Opening opening) => opening.StartsWith("*Vertices") || opening.StartsWith("*Network")
        || opening.Lines.Take(Grid.MostLinesAbove).Any(line =>
            Words.Split(line.ToUpperInvariant()) is ["*VERTICES", var count, ..] && Words.TryParseCount(count, out _));

    public Listing Read()
    {
        while (text.NextContent() is { } line)
        {
            if (line[0] == '*')
            {
                StartSection(Words.Split(line));
            }
            else if (size < 0 && text.Line <= MostTitleLines)
            {
                text.File.Note($"Skipped line {text.Line} as a title.");
            }
            else if (section == "*VERTICES")
            {
                ReadVertex(line);
            }
            else if (section != "other")
            {
                ReadEdges(Words.Split(line));
            }
        }

        EndSection();
        Limits.RequireBacked(Math.Max(size, 0), edges.Edges.Count + labels.Count, text.File, sizeLine);
        var numbers = new RowIds(Math.Max(size, 0));
        var ids = labels.Count == 0
            ? numbers
            : NodeTable.Name(
                [.. numbers], [.. numbers.Select((id, row) => labels.GetValueOrDefault(row, id))], text.File);
        return edges.Finish(ids, "a Pajek network");
    }

    private void StartSection(string[] words)
    {
        EndSection();
        switch (words[0].ToUpperInvariant())
        {
            case "*NETWORK" or "*VERTICES" when size >= 0 && (section != "other" || words[0][1] is 'n' or 'N'):
                throw text.Error($"there is a second network. Save each in a file of its own.");
            case "*NETWORK":
                section = "";
                break;
            case "*VERTICES" when section != "other":
                size = Words.ToCount(words.ElementAtOrDefault(1) ?? "", "vertices", Limits.Dimension, text);
                firstMode = words is [_, _, [not '%', ..] part, ..] ? Words.ToCount(part, "vertices", size, text) : 0;
                (section, sizeLine) = ("*VERTICES", text.Line);
                break;
            case ("*EDGES" or "*ARCS" or "*EDGESLIST" or "*ARCSLIST" or "*MATRIX") and var name:
                section = size >= 0 ? name : throw text.Error($"*Vertices must come before the edges.");
                break;

            // A project file also holds data on the vertices, each set under a *Vertices of its own.
            case "*PARTITION" or "*VECTOR" or "*PERMUTATION" or "*CLUSTER" or "*HIERARCHY" or "*VERTICES":
                section = "other";
                break;
            default:
                throw text.Error($"{SafeText.Quote(words[0])} is not a section of a Pajek network.");
        }
    }

    private void EndSection()
    {
        var (rows, columns) = MatrixShape;
        if (section == "*MATRIX" && cellsRead != (long)rows * columns)
        {
            throw text.Error($"the matrix ends after {cellsRead} of its {rows} by {columns} numbers.");
        }

        cellsRead = 0;
    }

    private void ReadVertex(string line)
    {
        string[] parts = line.Split((char[]?)null, 2, StringSplitOptions.TrimEntries);
        int vertex = Vertex(parts[0]);
        if (parts is [_, var rest] && !labels.TryAdd(vertex, rest[0] == '"' ? Quoted(rest) : Words.Split(rest)[0]))
        {
            throw text.Error($"vertex {vertex + 1} is declared twice.");
        }
    }

    /// <summary>A label ends at the first quote before a blank, since some writers escape none inside it.</summary>
    private string Quoted(string rest)
    {
        for (int end = 1; end < rest.Length; end++)
        {
            if (rest[end] == '"' && rest[end - 1] != '\\'
                && (end == rest.Length - 1 || char.IsWhiteSpace(rest[end + 1])))
            {
                return rest[1..end].Replace("\\\"", "\"", StringComparison.Ordinal);
            }
        }

        throw text.Error($"the label has no closing quote.");
    }

    private void ReadEdges(string[] words)
    {
        // In a network of several relations, a line may start with the number of its own.
        words = words is [[.., ':'], _, ..] ? words[1..] : words;
        switch (section)
        {
            case "*EDGES" or "*ARCS" when words.Length > 1:
                string value = words.Length > 2 && Cell.IsNumberLike(words[2]) ? words[2] : "1";
                Add(Vertex(words[0]), Vertex(words[1]), value);
                break;
            case "*EDGESLIST" or "*ARCSLIST":
                int source = Vertex(words[0]);
                Array.ForEach(words[1..], target => Add(source, Vertex(target), "1"));
                break;
            case "*MATRIX":
                Array.ForEach(words, ReadCell);
                break;
            default:
                string expected = section == "" ? "*Vertices" : "two vertices";
                throw text.Error($"expected {expected}, but found {Words.Quote(words)}.");
        }
    }

    private void ReadCell(string word)
    {
        var (rows, columns) = MatrixShape;
        if (cellsRead == (long)rows * columns)
        {
            throw text.Error($"the matrix has more than {rows} by {columns} numbers.");
        }

        var (row, column) = Math.DivRem(cellsRead++, columns);
        if (Words.ToNumber(word, text.File, text.Line) != 0)
        {
            Add((int)row, firstMode + (int)column, word);
        }
    }

    private void Add(int source, int target, string value)
    {
        bool isDirected = section is "*ARCS" or "*ARCSLIST" || (section == "*MATRIX" && firstMode == 0);
        edges.Add(source, target, edges.Weight(value, text.Line), text.Line, isDirected);
    }

    /// <summary>Pajek ignores a vertex's sign.</summary>
    private int Vertex(string word) => Words.ToIndex(word is ['-', .. var rest] ? rest : word, "vertex", size, text);
}
