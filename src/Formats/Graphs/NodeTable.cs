using System.Globalization;
using System.Runtime.InteropServices;

namespace Ritz.Formats;

/// <summary>The nodes of a format that lists them. An edge may name a node before the node's own record.</summary>
internal sealed class NodeTable(InputFile file)
{
    private const int Undeclared = -1;

    private readonly Dictionary<string, int> nodeOfId = [];
    private readonly List<(string Id, int Row, long Line)> nodes = [];
    private readonly List<string?> labels = [];

    public int Count => nodes.Count;

    /// <summary>The IDs, in the order in which they were first met.</summary>
    public IEnumerable<string> Ids => nodes.Select(node => node.Id);

    /// <summary>The labels if each row has its own, and else the IDs.</summary>
    public static RowIds Name(string[] ids, IReadOnlyList<string?> labels, InputFile file)
    {
        string[] given = [.. labels.OfType<string>().Select(label => Cell.Composed(label.Trim())).Where(x => x != "")];
        if (given.Length == ids.Length && given.Distinct().Count() == ids.Length)
        {
            return new(given);
        }

        if (given.Length > 0)
        {
            file.Note($"Named the nodes by their IDs, since some labels are missing or repeated.");
        }

        return new(ids);
    }

    /// <summary>The number that stands for a node in edges until the rows are assigned.</summary>
    public int Find(string id, long line)
    {
        id = Cell.Composed(id.Trim());

        // One file from R may spell a number both ways.
        id = id.Contains("e+", StringComparison.OrdinalIgnoreCase) ? NodeLabels.Respelled(id) ?? id : id;
        ref int node = ref CollectionsMarshal.GetValueRefOrAddDefault(nodeOfId, id, out bool exists);
        if (!exists)
        {
            node = nodes.Count < Limits.Dimension
                ? nodes.Count
                : throw file.Error(line, $"there are more nodes than the limit of {Limits.Dimension}.");
            nodes.Add((id, Undeclared, line));
        }

        return node;
    }

    /// <summary>Gives a node the next row, and returns what <see cref="Find"/> does.</summary>
    public int Declare(string id, long line, string? label = null)
    {
        int node = Find(id, line);
        ref int row = ref CollectionsMarshal.AsSpan(nodes)[node].Row;
        row = row == Undeclared
            ? labels.Count
            : throw file.Error(line, $"node {SafeText.Quote(id)} is declared twice.");
        labels.Add(label);
        return node;
    }

    public void Label(int node, string label) => labels[nodes[node].Row] = label;

    /// <summary>Puts the rows into the edges, in the order in which the nodes were declared.</summary>
    public RowIds InDeclaredOrder(EntryList edges, bool useLabels = true)
    {
        string[] ids = new string[nodes.Count];
        foreach (var (id, row, line) in nodes)
        {
            ids[row >= 0 ? row : throw file.Error(line, $"node {SafeText.Quote(id)} is never declared.")] = id;
        }

        edges.Renumber([.. nodes.Select(node => node.Row)]);
        return useLabels ? Name(ids, labels, file) : new(ids);
    }

    /// <summary>Puts the rows into the edges with these nodes first, and the others as they were met.</summary>
    public RowIds StartingWith(IEnumerable<int> first, EntryList edges)
    {
        var ids = new RowIds([.. first.Union(Enumerable.Range(0, Count)).Select(node => nodes[node].Id)]);
        edges.Renumber([.. Ids.Select(ids.IndexOf)]);
        return ids;
    }

    /// <summary>Puts the rows into the edges as for an edge list: whole numbers rise, words keep their order.</summary>
    public RowIds InListOrder(EntryList edges)
    {
        if (!Ids.All(id => NodeLabels.IsWhole(id, out _)))
        {
            return new([.. Ids]);
        }

        var ids = new RowIds([.. Ids.Select(id => long.Parse(id, CultureInfo.InvariantCulture)).Order()]);
        edges.Renumber([.. Ids.Select(ids.IndexOf)]);
        return ids;
    }
}
