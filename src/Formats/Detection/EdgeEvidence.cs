using System.Globalization;
using System.Numerics;

namespace Ritz.Formats;

/// <summary>
/// Any lines of two or more words can be read as edges, so a list that nothing marks as one has to look like one from
/// its first line to its last. A line that counts the others, and rows of uneven length, show another format.
/// </summary>
internal sealed class EdgeEvidence(InputFile file)
{
    /// <summary>What to do with rows that may be lists of neighbours.</summary>
    public const string NeighbourAdvice =
        "If each line is a node and then its neighbours, pass --format adjacency-list, "
        + "with --header yes if there is a header";

    /// <summary>With so few rows under it, the first may count them by chance.</summary>
    private const int FewestBelow = 3;

    private const int LongestKnown = 31;

    /// <summary>The first row's length, and a bit for each length that a later row has.</summary>
    private (int First, uint Later) lengths;

    private long? unevenLine;
    private int third = -1;
    private bool areWhole = true;

    /// <summary>Takes note of rows of two whole numbers.</summary>
    public void AddPairs(int count)
    {
        lengths.Later |= count > (lengths.First == 0 ? 1 : 0) ? 1u << 2 : 0;
        lengths.First = count > 0 ? 2 : lengths.First;
    }

    public void Add(RowReader row)
    {
        int length = Math.Min(row.Filled, LongestKnown);
        if (lengths.First == 0)
        {
            lengths.First = length;
            third = length == 3 && int.TryParse(row[2], CultureInfo.InvariantCulture, out int count) ? count : -1;
        }
        else
        {
            lengths.Later |= 1u << length;
            unevenLine ??= length == lengths.First ? null : row.Line;
        }

        for (int k = 2; k < row.Filled && areWhole; k++)
        {
            areWhole = NodeLabels.IsWhole(row[k], out _);
        }
    }

    /// <summary>Refuses a first row that gives sizes. The edges still hold the labels' codes.</summary>
    public void CheckFirstRow(EntryList edges, bool hasHeader)
    {
        (int first, int second, int below) = (edges.Rows[0], edges.Columns[0], edges.Count - 1);
        if (below < 2 || first < 0 || second < 0)
        {
            return;
        }

        bool Covers(int rows, int columns) => !edges.Rows[1..].ContainsAnyExceptInRange(0, rows)
            && !edges.Columns[1..].ContainsAnyExceptInRange(0, columns);
        bool counts = Counts(first, second) || Counts(second, first);
        if (hasHeader)
        {
            const string Advice = "Remove the lines above it if they are a title, or else pass --format edges";
            if (counts && below > FewestBelow)
            {
                throw file.Error(edges.Lines[0], $"this line seems to count the nodes and the edges. {Advice}.");
            }

            return;
        }

        if (third == below && Covers(first, second))
        {
            const string Advice = "Add one such as '%%MatrixMarket matrix coordinate real general', "
                + "or pass --header no if this is an edge list";
            throw file.Error(
                edges.Lines[0], $"this looks like Matrix Market without its '%%MatrixMarket' banner. {Advice}.");
        }

        bool isUnlike = below >= FewestBelow && (lengths.Later & (1u << lengths.First)) == 0 && lengths.First == 2;
        if (counts && below <= FewestBelow && !isUnlike)
        {
            file.Note($"Read line {edges.Lines[0]} as an edge; pass --header yes if it counts the nodes and edges.");
        }
        else if (isUnlike || counts)
        {
            const string Advice = "For a METIS graph, pass --format metis. If each later line is an edge, "
                + "pass --header yes, or --header no if this line is one too";
            throw file.Error(edges.Lines[0], $"this line seems to count the nodes and the edges. {Advice}.");
        }

        // An edge may be listed from both ends and counted once, and a line may stand for a node.
        bool Counts(int nodes, int count) => Covers(nodes, nodes)
            && (count == below || (below > FewestBelow && (2L * count == below || (nodes == below && count > nodes))));
    }

    /// <summary>
    /// Some edges may lack a weight. But whole numbers in rows of many lengths, or in one row for each node, are nodes.
    /// </summary>
    public void CheckLengths(EntryList edges)
    {
        int different = BitOperations.PopCount(lengths.Later | (1u << lengths.First));
        if (different > 1 && areWhole && (different > 2 || AreDistinct(edges.Rows)))
        {
            throw file.Error(
                unevenLine ?? edges.Lines[0],
                $"the rows differ in length. {NeighbourAdvice}. If it is an edge list, pass --format edges.");
        }
    }

    /// <summary>Rows that are longer than the first ones have no column that a note on those could name.</summary>
    public void NoteLongRows(int width)
    {
        if (BitOperations.Log2(lengths.Later | (1u << lengths.First)) > width)
        {
            file.Note($"Ignored what follows column {width} in the rows that are longer.");
        }
    }

    private static bool AreDistinct(ReadOnlySpan<int> codes) => new HashSet<int>([.. codes]).Count == codes.Length;
}
