namespace Ritz.Formats;

/// <summary>Tells the title, the header and the width of a delimited file from its first lines.</summary>
internal sealed class LayoutDetector
{
    private const int MostTitleLines = 10;

    private readonly InputFile file;
    private readonly Sample sample;
    private readonly Sample.Row[] rows;
    private readonly string? comment;
    private readonly bool forEdges;
    private readonly int width;

    private LayoutDetector(TextSource text, Preamble preamble, bool forEdges)
    {
        (file, sample, comment, this.forEdges) =
            (text.File, new Sample(text, preamble), preamble.LastComment, forEdges);
        rows = sample.Rows.Length > 0 ? sample.Rows : throw text.Error($"there is no data.");

        // Rows that end in empty cells look narrower than they are, so a cell counts if any row of that length fills
        // it.
        var later = rows[(rows.Length / 2)..];
        int cells = later.MaxBy(row => later.Count(other => other.Cells.Length == row.Cells.Length))!.Cells.Length;
        width = Math.Max(1, rows.Where(row => row.Cells.Length == cells).Max(row => row.Filled));
    }

    /// <summary>Consumes everything above the first row of data.</summary>
    public static Layout Detect(TextSource text, Preamble preamble, bool forEdges)
    {
        var detector = new LayoutDetector(text, preamble, forEdges);
        var (layout, linesAbove) = detector.Detect();
        while (text.Line < linesAbove && text.TryReadLine(out _))
        {
        }

        return layout;
    }

    private static bool CountsFromZero(Sample.Row row) => row[0] == "0" && Grid.Counts(row.Cells);

    private (Layout Layout, long LinesAbove) Detect()
    {
        if (LacksNameOfFirstColumn())
        {
            return (new(sample.Delimiter, width, ["", .. rows[0].Cells.Select(Cell.Composed)], false), rows[0].Line);
        }

        int first = CountTitles();
        var row = rows[first];
        if (first > 0)
        {
            file.Note($"Skipped {SafeText.Count(first, "line")} above the data as a title, from {SafeText.Quote(rows[0].Text)}.");
        }

        bool hasHeader = file.Options.Header ?? (IsHeader(first) || NamesEnds(row) || HasChosenName(row)
            || LeavesIndexUnnamed(row) || NumbersColumnsOfWords(first));
        if (!forEdges)
        {
            CheckCommas(first, hasHeader);
        }
        else if (!hasHeader)
        {
            CheckNumberedColumns(first);
        }

        if (file.Options.Header is null)
        {
            NoteDoubtfulHeader(row, hasHeader);
        }

        string[]? names = hasHeader
            ? [.. Enumerable.Range(0, Math.Max(width, row.Filled)).Select(c => Cell.Composed(row[c]))]
            : CommentedNames();
        bool doubtful = file.Options.Header is null && !hasHeader && row.Cells.Take(width).All(Cell.IsWord);
        return (
            new Layout(sample.Delimiter, names?.Length ?? width, names, doubtful), hasHeader ? row.Line : row.Line - 1);
    }

    /// <summary>R's write.table has no cell above the names of the rows, which it quotes or numbers.</summary>
    private bool LacksNameOfFirstColumn() =>
        file.Options.Header != false && width > 2 && rows is [var header, _, ..]
        && header.Cells.Length == width - 1 && header.Cells.All(Cell.IsWord) && !IsHeader(1)
        && (header.Text.EndsWith('"')
            ? rows.All(row => row.Text.StartsWith('"'))
                && (!forEdges || rows.DistinctBy(row => row[0]).Count() == rows.Length)
            : forEdges && rows.Length > width && rows[1][0] == "1" && DoubtfulEnds.NumberTheRows(rows[1..], 0));

    /// <summary>
    /// No edge has an empty end, so such a first row is a header, with no name for the index. In a table it is one if
    /// every other row has its index, and that holds words or the names are pandas' 0, 1, 2.
    /// </summary>
    private bool LeavesIndexUnnamed(Sample.Row row) => row[0] == "" && row.Filled == width && (forEdges
        ? width > 2
        : rows.Count(other => other[0] == "") == 1
            && ((row[1] == "0" && Grid.Counts(row.Cells[1..width])) || IsAboveLabels(row)));

    private bool IsAboveLabels(Sample.Row row) =>
        rows.SkipWhile(other => other != row).Skip(1).ToArray() is [_, ..] below
        && below.All(other => Cell.IsWord(other[0])) && below.DistinctBy(other => other[0]).Count() == below.Length
        && row.Cells[1..width].All(name => NodeLabels.IsWhole(NodeLabels.Respelled(name) ?? name, out _));

    /// <summary>pandas calls columns without names 0, 1, 2. As data, those could not stand above words.</summary>
    private bool NumbersColumnsOfWords(int index) => forEdges && CountsFromZero(rows[index]) && index < rows.Length - 2
        && rows[(index + 1)..].All(row => Cell.IsWord(row[0]) && Cell.IsWord(row[1]));

    private int CountTitles()
    {
        int most = Math.Min(MostTitleLines, rows.Length - 1);
        if (file.Options.Header != false
            && Array.FindIndex(
                rows, 0, most, row => row.Cells.Length >= width && NamesEnds(row)) is >= 0 and int header)
        {
            return header;
        }

        int titles = 0;
        while (titles < most && IsTitle(titles))
        {
            titles++;
        }

        return titles;
    }

    private bool IsTitle(int index)
    {
        var row = rows[index];
        if (!row.Cells.Any(Cell.IsWord) || (Cell.IsNumber(row[0]) && row.Cells.Count(Cell.IsWord) * 2 <= row.Filled))
        {
            return false;
        }

        if (row.Filled == 1 && width > 1)
        {
            return true;
        }

        // Among edges between words, a row of another length is more likely an edge than a title.
        if (row.Cells.Length < width || row.Filled > width)
        {
            return !forEdges || IsNumeric(0, index) || IsHeader(index + 1);
        }

        // A title that happens to fit the columns shows in the header that follows it.
        return (
            sample.Delimiter == ' ' || rows[index + 1].Line > row.Line + 1 || row.Filled < width || row.Cells.Skip(1)
                .Take(width - 1).Contains("")) && IsHeader(index + 1) && file.Options.Header != false;
    }

    /// <summary>
    /// Whether the row has a word above a column of numbers. A year may be a name, but a fraction marks data.
    /// </summary>
    private bool IsHeader(int index)
    {
        var row = rows[index];
        return !row.Cells.Any(cell => Cell.IsNumber(cell) && cell.AsSpan().ContainsAny('.', ','))
            && (index == rows.Length - 1
            ? !forEdges && row.Cells.Any(Cell.IsWord)
            : Enumerable.Range(0, Math.Min(width, row.Filled))
                .Any(column => Cell.IsWord(row[column]) && IsNumeric(column, index)));
    }

    private bool IsNumeric(int column, int above)
    {
        var below = rows[(above + 1)..];
        int words = below.Count(row => Cell.IsWord(row[column]));

        // Labels may mix words and numbers; a table's column with a few words in it is faulty, and they are reported
        // later.
        bool mayHoldLabels = (forEdges && column < 2) || rows[above].HasNumber;
        return below.Any(row => Cell.IsNumberLike(row[column]))
            && (words == 0 || (!mayHoldLabels && 2 * words <= below.Length));
    }

    private bool NamesEnds(Sample.Row row) =>
        forEdges && row.Cells.Any(Cell.IsWord) && EdgeColumns.NamedEnds(row.Cells) is not null;

    private bool HasChosenName(Sample.Row row) =>
        forEdges && new[] { file.Options.Weight, file.Options.Ends?.Source, file.Options.Ends?.Target }.Any(
            name => Cell.IsWord(name ?? "") && row.Cells.Contains(name, StringComparer.OrdinalIgnoreCase));

    private string[]? CommentedNames()
    {
        if (comment is null || file.Options.Header == false || comment is ['%', ' ', ..])
        {
            return null;
        }

        // In "#,x,y" and "%fat,age" the mark is part of the first name.
        string[] names =
            sample.Split(comment is [_, ' ', ..] || sample.Delimiter == ' ' ? comment[1..].TrimStart(' ') : comment);
        return names.Length == width && names.All(Cell.IsWord) ? Array.ConvertAll(names, Cell.Composed) : null;
    }

    /// <summary>Lines such as 1,5 are one number or two.</summary>
    private void CheckCommas(int first, bool hasHeader)
    {
        if (sample.Delimiter == ',' && width == 2 && !hasHeader
            && file.Options is { Delimiter: null, DecimalMark: null } && CommentedNames() is null
            && rows[first..].All(row => Cell.IsNumber(row.Text.Trim())))
        {
            var row = rows.Last(row => row.Cells.Length == 2);
            throw file.Error(row.Line, $"{SafeText.Quote(row.Text)} could be one number or two. Pass --decimal ',' for one, or --delimiter ',' for two.");
        }
    }

    /// <summary>Above weights that all have a decimal point, the 2 of "0,1,2" is more likely a column's name.</summary>
    private void CheckNumberedColumns(int first)
    {
        if (file.Options is { Header: null, Format: null } && sample.Delimiter == ',' && width > 2
            && CountsFromZero(rows[first]) && rows.Length > first + 2
            && rows[(first + 1)..].All(row => row[2].Contains('.')))
        {
            const string Advice = "Pass --header yes or --header no";
            throw file.Error(rows[first].Line, $"this could be an edge, or pandas' names for the columns. {Advice}.");
        }
    }

    private void NoteDoubtfulHeader(Sample.Row row, bool hasHeader)
    {
        if (hasHeader && row.HasNumber)
        {
            file.Note(
                $"Took line {row.Line} for a header, though it holds numbers too; pass --header no if it is data.");
        }
        else if (!hasHeader && width > 1 && rows.Length > 1 && CountsFromZero(row) && (!forEdges || width > 2))
        {
            const string Advice = "pass --header yes if it names the columns";
            file.Note($"Read line {row.Line} as data, though it counts 0, 1, ...; {Advice}.");
        }
    }
}
