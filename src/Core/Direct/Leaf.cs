using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ritz.Kernels;

namespace Ritz.Direct;

/// <summary>
/// A piece that is not cut again. Minimum degree sees the separators around it, its halo, so that it counts the fill
/// in them too (Pellegrini, Roman and Amestoy 2000).
/// </summary>
internal static class Leaf
{
    /// <summary>
    /// Rearranges the rows. Their <paramref name="places"/> are overwritten, and those of the halo must be 0.
    /// </summary>
    [MethodImpl(Jit.Loop)]
    public static bool TryOrder(Adjacency graph, Span<int> rows, int[] places, Func<Effort, bool> mayGoOn)
    {
        Adjacency own = WithHalo(graph, rows, places, out int[] lists);
        var minimumDegree = new MinimumDegree(own, new int[own.Size], halo: rows.Length);
        Counting.Return(lists);
        int[] order = Counting.Unset(rows.Length), before = rows.ToArray();
        if (!minimumDegree.TryOrder(order, mayGoOn))
        {
            return false;
        }

        for (int k = 0; k < rows.Length; k++)
        {
            rows[k] = before[order[k]];
        }

        return true;
    }

    /// <summary>The rows' own graph. The halo follows them, and lists only its neighbours among them.</summary>
    [MethodImpl(Jit.Loop)]
    private static Adjacency WithHalo(Adjacency graph, ReadOnlySpan<int> rows, int[] places, out int[] lists)
    {
        ReadOnlySpan<int> starts = graph.Starts.Span, neighbours = graph.Neighbours.Span;
        int entries = 0;
        for (int k = 0; k < rows.Length; k++)
        {
            places[rows[k]] = k + 1;
            entries += starts[rows[k] + 1] - starts[rows[k]];
        }

        Dictionary<int, int> halo = [];
        List<(int Halo, int Row)> links = [];
        int[] ends = Counting.Unset(rows.Length + 1);
        lists = Counting.Rent((int)Math.Min(2L * entries, neighbours.Length));
        for (int k = 0, used = ends[0] = 0; k < rows.Length; ends[++k] = used)
        {
            foreach (int neighbour in neighbours[starts[rows[k]]..starts[rows[k] + 1]])
            {
                int place = places[neighbour] - 1;
                if (place < 0)
                {
                    ref int number = ref CollectionsMarshal.GetValueRefOrAddDefault(halo, neighbour, out bool isKnown);
                    place = number = isKnown ? number : rows.Length + halo.Count - 1;
                    links.Add((place, k));
                }

                lists[used++] = place;
            }
        }

        Array.Resize(ref ends, rows.Length + halo.Count + 2);
        foreach ((int row, _) in CollectionsMarshal.AsSpan(links))
        {
            ends[row + 2]++;
        }

        Counting.Accumulate(ends.AsSpan(rows.Length));
        foreach ((int row, int neighbour) in CollectionsMarshal.AsSpan(links))
        {
            lists[ends[row + 1]++] = neighbour;
        }

        return new(ends.AsMemory(..^1), lists.AsMemory(0, entries + links.Count));
    }
}
