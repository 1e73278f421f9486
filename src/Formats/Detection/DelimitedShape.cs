namespace Ritz.Formats;

/// <summary>
/// Judges delimited text that has no marks: a dense matrix, a list of interactions, or else a list of edges or entries.
/// Text that could as well be something else is refused.
/// </summary>
internal sealed class DelimitedShape(Sample sample, TextSource text, bool asGraph)
{
    /// <summary>An edge list without usual names for its columns is hardly ever this many numbers wide.</summary>
    private const int Wide = 8;

    private const string StartsWithCount =
        "a list under a count. If that counts the nodes, and each line is a pair with or without a weight, "
        + "pass --format gwt. If it counts the lines, remove it";

    private const string ListsDegrees = "nodes with their degrees and neighbours. "
        + "If so, part the cells by blanks, and put the number of nodes on a line above them, as INLA does";

    private readonly InputFile file = text.File;
    private readonly bool seesAll = text.IsLastBlock && sample.Rows.Length < Sample.MostLines;

    public FileFormat Judge()
    {
        var grid = Grid.Of(sample.Rows, file.Options);
        bool namesEnds = sample.Rows.Take(Grid.MostLinesAbove).Any(row => EdgeColumns.NamedEnds(row.Cells) is not null);
        if (sample.Rows.Length == 0 || (namesEnds && grid is not { NamesAgree: true }))
        {
            return FileFormat.Edges;
        }

        if (SifReader.Fits(sample, file))
        {
            return FileFormat.Sif;
        }

        if (grid is not null && IsDense(grid))
        {
            return FileFormat.Dense;
        }

        return (Doubt(grid) ?? Doubt()) is { } doubt
            ? throw Refusal($"this looks like {doubt}. If it is an edge list, pass --format edges.")
            : FileFormat.Edges;
    }

    private static double Value(string cell) =>
        Numbers.TryParse(cell.Replace(',', '.'), out double value) ? value : double.NaN;

    private static bool IsFraction(string cell) => Cell.IsNumber(cell) && !double.IsInteger(Value(cell));

    private static bool IsNoNode(string cell) => IsFraction(cell) || Value(cell) < 0
        || (Numbers.TryParseComplex(cell, out _) && !Cell.IsNumber(cell) && cell.AsSpan().ContainsAny('+', '-'));

    private static bool IsYesOrNo(string cell) => cell.ToUpperInvariant() is "0" or "1" or "TRUE" or "FALSE" or "";

    /// <summary>The cells that an edge list would take for the ends of its edges.</summary>
    private static (string From, string To)[] Ends(Sample.Row? header, IEnumerable<Sample.Row> rows) =>
        [.. rows.Select(row => header?.Cells is ["", not "", ..] ? (row[1], row[2]) : (row[0], row[1]))];

    /// <summary>A piece of a list that a program printed, such as "(0", "7:" or "3:0.5".</summary>
    private static bool IsFragment(string cell) =>
        cell.AsSpan().CountAny('(', '[', '{') != cell.AsSpan().CountAny(')', ']', '}')
        || (cell.Split(' ')[0].Split(':') is [not "", var value] && (value == "" || IsFraction(value)));

    /// <summary>Whether the ends are the places of a matrix's entries, with all of its diagonal.</summary>
    private static bool ArePlaces((string From, string To)[] ends) => ends.Distinct().Count() == ends.Length
        && ends.All(end => ends.Contains((end.From, end.From)) && ends.Contains((end.To, end.To)));

    private bool IsDense(Grid grid)
    {
        int size = grid.Columns;
        if (!seesAll || grid.Rows.Length != size)
        {
            return !seesAll && size >= Math.Max(grid.Rows.Length, Wide);
        }

        var ends = Ends(grid.Header, grid.Rows);
        if (size == 1 || (size == 2 && asGraph && !grid.NamesAgree))
        {
            return size == 1 && sample.Rows is [{ Filled: 1 }];
        }

        return grid.NamesAgree || size >= Wide || ends.Any(end => IsNoNode(end.From) || IsNoNode(end.To))
            || IsDenseDespiteWholeNumbers(grid, ends);
    }

    /// <summary>A few rows of a few whole numbers can be read either way.</summary>
    private bool IsDenseDespiteWholeNumbers(Grid grid, (string From, string To)[] ends)
    {
        int size = grid.Columns;
        var places = Enumerable.Range(0, size * size).Select(k => (Row: k / size, Column: k % size));
        bool symmetric = places.All(at => Number(at.Row, at.Column) == Number(at.Column, at.Row));
        bool hollow = places.All(at => at.Row != at.Column || Number(at.Row, at.Column) == 0);
        bool binary = places.All(at => Number(at.Row, at.Column) is 0 or 1);
        bool isPath = Number(0, 0) + 1 == Number(0, 1) && Number(0, 1) + 1 == Number(1, 1);
        bool namesColumn = file.Options.Weight is { } weight
            && !weight.Equals("value", StringComparison.OrdinalIgnoreCase);
        bool hasWeights = grid.Rows.All(row => IsFraction(row[2]))
            || grid.Header?.Cells.Contains("weight", StringComparer.OrdinalIgnoreCase) == true;
        bool? dense = (size, symmetric) switch
        {
            (2, _) when !symmetric || isPath => false,
            _ when grid.HasRowNames && grid.Header is not null => true,
            _ when binary && (hollow || !ArePlaces(ends)) => true,
            (2, _) => null,
            (_, true) => hollow || !(namesColumn || file.Options.Header == false || ArePlaces(ends)) ? true : null,
            _ when size == 3 && ArePlaces(ends) => false,
            _ => (asGraph || namesColumn || hasWeights) && !hollow ? false : null,
        };
        const string Choice = "Pass --format dense, --format triplets or --format edges";
        return dense ?? throw Refusal($"these {size} rows could be a dense matrix or a list. {Choice}.");

        double Number(int row, int column) => Value(grid[row, column]);
    }

    private string? Doubt(Grid? grid)
    {
        if (grid is null)
        {
            return null;
        }

        bool binary = grid.Rows.All(row => row.Cells.Skip(1).All(IsYesOrNo));
        bool labelled = grid.Rows.All(row => Cell.IsWord(row[0]))
            && grid.Rows.DistinctBy(row => row[0]).Count() == grid.Rows.Length && grid.Rows.Length > 1
            && (grid.Columns > 2 || (grid.Columns == 2 && (binary || grid.Header?[0] == "")));
        string size = seesAll ? $"{grid.Rows.Length} by {grid.Columns}" : $"{grid.Columns} columns";
        return labelled ? $"a labelled table of {size}, such as an incidence matrix, which is not square"
            : grid.Columns >= Wide ? $"a table of numbers, of {size}, which is not square"
            : null;
    }

    private string? Doubt()
    {
        // The first row may be a header, and the later half is clear of any title.
        var top = sample.Rows[0];
        var rows = sample.Rows.Length > Wide ? sample.Rows[(sample.Rows.Length / 2)..] : sample.Rows;
        rows = [.. rows.Where(row => row != top || !(top[0] == "" || top.Cells.All(Cell.IsWord)))];
        var ends = Ends(top, rows);
        int labels = ends.SelectMany(end => new[] { end.From, end.To }).Distinct().Count();
        int width = sample.Rows.Max(row => row.Filled);

        // Labels such as 1.2 are possible, but a graph names some of its nodes more than once.
        int withFractions = ends.Count(end => IsFraction(end.From) || IsFraction(end.To));
        bool fractions = 4 * withFractions > ends.Length
            && (width > 2 || labels == 2 * ends.Length || ends.Any(end => IsFraction(end.From) != IsFraction(end.To)));
        bool twoValues = width > 2 && ends.Length > 2 && !ArePlaces(ends) && ends.All(end => IsYesOrNo(end.From))
            && rows.All(row => row.Cells.Skip(1).All(IsYesOrNo));
        string[][] filled = [.. sample.Rows.Select(row => row.Cells[..row.Filled])];
        string metis = MetisReader.CouldStart(top.Cells) ? "For a METIS graph, pass --format metis. " : "";
        return top.Cells is ["Id" or "id" or "ID", "Label" or "label", ..] ? "a table of nodes, without their edges"
            : 2 * ends.Count(end => IsFragment(end.From) || IsFragment(end.To)) > ends.Length
                ? "a program's printout, with brackets or colons around the labels"
            : fractions ? "a table of numbers, since its first columns hold fractions and not nodes"
            : twoValues ? "a table of yes and no, such as an incidence matrix, since it would have only two nodes"
            : top.Filled == 1 && width > 1 && Words.TryParseCount(top[0], out _) ? StartsWithCount
            : InlaReader.HaveDegrees(filled) && filled.DistinctBy(row => row.Length).Count() > 1 ? ListsDegrees
            : ListsNeighbours(filled) ? $"lists of neighbours. {metis}{EdgeEvidence.NeighbourAdvice}"
            : null;
    }

    /// <summary>Rows of many lengths; or a row for each node, where those that it names name it back.</summary>
    private bool ListsNeighbours(string[][] rows)
    {
        bool oncePerNode = rows.DistinctBy(row => row.FirstOrDefault()).Count() == rows.Length;
        if (file.Options.Weight is not null || rows.Any(row => row.Length == 0) || rows.All(row => row.Length <= 2))
        {
            return false;
        }

        int lengths = rows.DistinctBy(row => row.Length).Count();
        bool areNumbers = rows.All(row => row.All(cell => Words.TryParseCount(cell, out _)));
        bool areMutual = oncePerNode && rows.All(row => row.Skip(1).All(
            neighbour => neighbour != row[0] && rows.Any(other => other[0] == neighbour && other.Contains(row[0]))));
        bool namesNodesLater = rows[1..].Any(row => row.Length != rows[1].Length)
            && rows.SelectMany(row => row.Skip(2)).Intersect(rows.Select(row => row[0])).Any();
        return areMutual || (areNumbers && lengths > 2)
            || (lengths > 1 && oncePerNode && (areNumbers || namesNodesLater));
    }

    private DataFileException Refusal(FormattableString doubt) => file.Error(sample.Rows[0].Line, doubt);
}
