using System.Globalization;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Ritz.Formats;

/// <summary>
/// Gives each label of an edge list a code as it is read, and the codes their rows at the end. A plain whole number is
/// its own code, so that the usual file needs no hashing; any other label gets a negative one.
/// </summary>
internal sealed class NodeLabels
{
    private readonly Dictionary<string, int> codes = [];
    private readonly List<string> labels = [];

    public int CodeOf(ReadOnlySpan<char> label)
    {
        if (IsWhole(label, out long number) && number is >= 0 and <= int.MaxValue)
        {
            return (int)number;
        }

        ref int code = ref CollectionsMarshal.GetValueRefOrAddDefault(
            codes.GetAlternateLookup<ReadOnlySpan<char>>(), label, out bool exists);
        if (!exists)
        {
            code = ~labels.Count;
            labels.Add(label.ToString());
        }

        return code;
    }

    /// <summary>Replaces the codes in the edges by rows: those of the known IDs, or else new ones.</summary>
    public RowIds AssignRows(EntryList edges, RowIds? known, InputFile file)
    {
        var ids = known is null && labels.Count == 0 ? RankSmallNumbers(edges.Rows, edges.Columns) : null;
        if (ids is null)
        {
            string[] met = NumberByAppearance(edges);
            met = WholeNumbersRespelled(met, known) ?? met;
            ids = known ?? (met.All(label => IsWhole(label, out _)) ? new RowIds(Sorted(met)) : new RowIds(met));
            int[] rows = Array.ConvertAll(met, ids.IndexOf);
            for (int k = 0; k < edges.Count; k++)
            {
                (edges.Rows[k], edges.Columns[k]) = (RowOf(edges.Rows[k]), RowOf(edges.Columns[k]));

                int RowOf(int node) => rows[node] >= 0 ? rows[node] : throw file.Error(
                    edges.Lines[k], $"the matrix has no row with the ID {SafeText.Quote(met[node])}.");
            }
        }

        edges.RowCount = edges.ColumnCount = ids.Count;
        return ids;
    }

    /// <summary>Only the usual spelling counts: 007 and 7 are different labels.</summary>
    public static bool IsWhole(ReadOnlySpan<char> label, out long number)
    {
        number = 0;
        return label is ['0'] or [>= '1' and <= '9', ..] or ['-', >= '1' and <= '9', ..]
            && long.TryParse(label, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out number);
    }

    /// <summary>
    /// numpy.savetxt and pandas write 7 as 7.0e+00 or 7.0, and R writes 100000 as 1e+05. This is the plain spelling of
    /// such a number, or null. Without the sign, 1e5 may well be a name.
    /// </summary>
    public static string? Respelled(string label)
    {
        const double Exact = 1e15;
        return label.AsSpan(Math.Min(label.Length, 1)).ContainsAny('.', '+')
            && Numbers.TryParse(label, out double number) && double.IsInteger(number) && Math.Abs(number) < Exact
                ? ((long)number).ToString(CultureInfo.InvariantCulture)
                : null;
    }

    /// <summary>Null unless every label is a whole number in some spelling.</summary>
    private static string[]? WholeNumbersRespelled(string[] labels, RowIds? known)
    {
        string[] plain = new string[labels.Length];
        for (int k = 0; k < labels.Length; k++)
        {
            if (IsWhole(labels[k], out _) || known?.IndexOf(labels[k]) >= 0)
            {
                plain[k] = labels[k];
            }
            else if (Respelled(labels[k]) is { } respelled)
            {
                plain[k] = respelled;
            }
            else
            {
                return null;
            }
        }

        return plain;
    }

    private static long[] Sorted(string[] labels)
    {
        long[] numbers =
            Array.ConvertAll([.. labels.Distinct()], label => long.Parse(label, CultureInfo.InvariantCulture));
        Array.Sort(numbers);
        return numbers;
    }

    /// <summary>
    /// Ranks the codes through a table, unless they are so large that the table would outweigh the file.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static RowIds? RankSmallNumbers(Span<int> from, Span<int> to)
    {
        int largest = 0, count = 0;
        for (int k = 0; k < from.Length; k++)
        {
            largest = Math.Max(largest, Math.Max(from[k], to[k]));
        }

        if (largest > Math.Min(100_000 + (8L * from.Length), Limits.Dimension))
        {
            return null;
        }

        int[] rank = new int[largest + 1];
        for (int k = 0; k < from.Length; k++)
        {
            rank[from[k]] = rank[to[k]] = 1;
        }

        long[] numbers = new long[rank.AsSpan().Count(1)];
        for (int code = 0; code < rank.Length; code++)
        {
            if (rank[code] == 1)
            {
                numbers[count] = code;
                rank[code] = count++;
            }
        }

        for (int k = 0; k < from.Length; k++)
        {
            (from[k], to[k]) = (rank[from[k]], rank[to[k]]);
        }

        return new RowIds(numbers);
    }

    private string[] NumberByAppearance(EntryList edges)
    {
        var nodes = new Dictionary<int, int>();
        var met = new List<string>();
        Span<int> from = edges.Rows, to = edges.Columns;
        for (int k = 0; k < from.Length; k++)
        {
            from[k] = NodeOf(from[k]);
            to[k] = NodeOf(to[k]);
        }

        return [.. met];

        int NodeOf(int code)
        {
            ref int node = ref CollectionsMarshal.GetValueRefOrAddDefault(nodes, code, out bool exists);
            if (!exists)
            {
                node = met.Count;
                met.Add(code < 0 ? labels[~code] : code.ToString(CultureInfo.InvariantCulture));
            }

            return node;
        }
    }
}
