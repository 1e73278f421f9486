using System.Text;

namespace Ritz.Formats;

/// <summary>The first lines of a delimited file, from which its layout is told.</summary>
internal sealed class Sample
{
    private const int MostLines = 60;

    private readonly List<(long Number, string Text)> lines = [];

    /// <summary>Consumes the comments at the top of the file, and looks at the lines after them.</summary>
    public Sample(TextSource text)
    {
        char? declared = null;
        for (var block = text.Peek(); !block.IsEmpty; block = text.Peek())
        {
            string line = Encoding.UTF8.GetString(block[..block.IndexOf((byte)'\n')]);
            if (line is ['s' or 'S', 'e' or 'E', 'p' or 'P', '=', ',' or ';' or '|' or '\t'])
            {
                declared = line[^1];
            }
            else if (line.AsSpan().Trim() is ['#' or '%', ..])
            {
                LastComment = line.Trim();
            }
            else if (!IsBlank(line))
            {
                break;
            }

            text.TryReadLine(out _);
        }

        var rest = text.Peek();
        for (long number = text.Line + 1; !rest.IsEmpty && lines.Count < MostLines; number++)
        {
            int length = rest.IndexOf((byte)'\n');
            string line = Encoding.UTF8.GetString(rest[..length]);
            rest = rest[(length + 1)..];
            if (!IsBlank(line) && line.AsSpan().TrimStart() is not ['#' or '%', ..])
            {
                lines.Add((number, line));
            }
        }

        Delimiter = text.File.Options.Delimiter ?? declared ?? FindDelimiter(text.File.Options);
        Rows = [.. lines.Select(line => new Row(line.Number, line.Text, Split(line.Text)))];
    }

    public char Delimiter { get; }

    public Row[] Rows { get; }

    /// <summary>The comment just above the rows, where SNAP and NumPy put the names of the columns.</summary>
    public string? LastComment { get; }

    public string[] Split(string line) => Split(line, Delimiter);

    private static bool IsBlank(string line) => line.AsSpan().Trim().Trim(",; \t").IsEmpty;

    /// <summary>Splits one line by itself, so that a stray quote in a title spoils no other.</summary>
    private static string[] Split(string line, char delimiter)
    {
        var cells = new List<string>();
        bool quoted = false;
        for (int start = 0, at = 0; at <= line.Length; at++)
        {
            quoted ^= at < line.Length && line[at] == '"';
            if (at == line.Length || (!quoted && (line[at] == delimiter || (delimiter == ' ' && line[at] is '\t' or '\u00a0'))))
            {
                var cell = line.AsSpan(start, at - start);
                if (delimiter == ' ' && cell is "#")
                {
                    break;
                }

                if (delimiter != ' ' || !cell.IsEmpty)
                {
                    cells.Add(Cell.Unquoted(cell).ToString());
                }

                start = at + 1;
            }
        }

        return [.. cells];
    }

    private char FindDelimiter(ReadOptions options)
    {
        // Titles and headers are at the top, so the later lines decide.
        string[] body = [.. lines.Skip(lines.Count / 2).Select(line => line.Text)];
        foreach (char delimiter in options.DecimalMark == ',' ? "\t;|" : "\t;,|")
        {
            if (2 * body.Count(line => line.Contains(delimiter) && Split(line, delimiter).Length > 1) > body.Length)
            {
                return BlanksSplitBetter(body, delimiter) ? ' ' : delimiter;
            }
        }

        return ' ';
    }

    /// <summary>Numbers lined up with a mix of tabs and spaces, or with decimal commas between blanks.</summary>
    private bool BlanksSplitBetter(string[] body, char delimiter)
    {
        string[][] words = Array.ConvertAll(body, line => Split(line, ' '));
        if (!words.All(row => row.Length > 1 && row.Length == words[0].Length && row.All(word => Cell.IsNumber(word) && word[0] != ',' && word[^1] != ',')))
        {
            return false;
        }

        // A name with a space in it, or an empty cell, would be lost between blanks.
        string[] header = Split(lines[0].Text, delimiter);
        return delimiter == ',' || (!header.Any(Cell.IsWord) && lines.All(line => Split(line.Text, ' ').Length == words[0].Length))
            || body.Any(line => Split(line.TrimEnd(), delimiter).Length != words[0].Length && Split(lines[0].Text, ' ').Length == words[0].Length);
    }

    internal sealed record Row(long Line, string Text, string[] Cells)
    {
        /// <summary>The number of cells up to the last that is not empty.</summary>
        public int Filled { get; } = Array.FindLastIndex(Cells, cell => cell.Length > 0) + 1;

        public string this[int column] => column < Cells.Length ? Cells[column] : "";
    }
}
