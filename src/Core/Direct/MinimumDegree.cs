using System.Numerics;
using System.Runtime.CompilerServices;
using Ritz.Kernels;
using static Ritz.Direct.QuotientGraph;

namespace Ritz.Direct;

/// <summary>
/// Approximate minimum degree (Amestoy, Davis and Duff 1996): keep a bound on each variable's degree, treat variables
/// with the same neighbours as one, and always eliminate the one with the lowest <see cref="Score"/>.
/// </summary>
/// <remarks>
/// Rows from <paramref name="halo"/> on count in the degrees, but are never eliminated. Those of
/// <paramref name="eliminated"/> have been already.
/// </remarks>
internal sealed class MinimumDegree(
    Adjacency adjacency, int[] degrees, int halo, ReadOnlySpan<int> eliminated = default)
{
    private const int VisitsPerCheck = 1 << 14, MostHashed = 1 << 14;

    /// <summary>
    /// Taking a variable off its queue and putting it back costs as much as reading this many entries.
    /// </summary>
    private const int VisitsPerVariable = 12;

    private readonly QuotientGraph graph = new(adjacency, degrees, halo, eliminated);

    /// <summary>The rows that one variable stands for form a ring.</summary>
    private readonly int[] rings = Counting.Identity(adjacency.Size);

    /// <summary>
    /// The variables of the current clique by the hash of their lists. Each clique uses only a few slots.
    /// </summary>
    private readonly int[] buckets = Counting.Filled(BucketsFor(adjacency.Size), None);

    /// <summary>Above every mark of an earlier step.</summary>
    private int stamp = 2;
    private int largestClique;
    private long visits;

    /// <summary>It uses up the graph, so it can be called only once.</summary>
    [MethodImpl(Jit.Loop)]
    public bool TryOrder(Span<int> order, Func<Effort, bool> mayGoOn)
    {
        double flops = 0, leastFlops = 0;
        long nextCheck = 0;
        for (int done = 0; done < order.Length;)
        {
            int pivot = graph.DequeueLowest();
            Span<int> clique = FormClique(pivot);
            MeasureElements(clique);
            UpdateVariables(pivot, clique);
            stamp += largestClique + 1;
            MergeTwins(clique);

            int first = done, row = pivot;
            do
            {
                order[done++] = row = rings[row];
            }
            while (row != pivot);

            int reached = Requeue(pivot, clique, order.Length - done + adjacency.Size - halo);
            flops += Supernode.FlopsOf(done - first, reached);
            if (visits >= nextCheck)
            {
                // The clique has yet to be factored, whatever else happens.
                leastFlops = Math.Max(leastFlops, flops + Supernode.FlopsOf(reached, 0));
                if (!mayGoOn(new(leastFlops, visits, largestClique)))
                {
                    return false;
                }

                nextCheck = visits + VisitsPerCheck;
            }

            if (stamp > int.MaxValue - (2L * rings.Length) - 2)
            {
                ResetMarks();
            }
        }

        Counting.Return(graph.Lists);
        return true;
    }

    [MethodImpl(Jit.Inline)]
    private static int BucketsFor(int variables) => 4 << BitOperations.Log2((uint)Math.Min(variables, MostHashed));

    /// <summary>
    /// The root of the fill that a variable would make, which is a degree again (approximate minimum fill). Its
    /// neighbours in the latest clique are joined already, and the rows that it stands for share the fill. Each
    /// discount is taken only in part, which was the steadiest gain over meshes, structures and networks.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    private static int Score(double degree, double inClique, double weight)
    {
        const double CliqueDiscount = 0.8;
        double fill = (degree * degree) - (CliqueDiscount * inClique * inClique);
        return double.ConvertToIntegerNative<int>(Math.Sqrt(fill / Math.Sqrt(weight)));
    }

    /// <summary>
    /// Turns the pivot into an element that lists all its neighbours, and absorbs the elements that it had.
    /// </summary>
    [MethodImpl(Jit.Loop)]
    private Span<int> FormClique(int pivot)
    {
        Node[] nodes = graph.Nodes;
        ref Node element = ref nodes[pivot];
        graph.Reserve(element.Degree);
        int[] lists = graph.Lists;
        element.Weight = 0;

        // Without elements the clique is no longer than the pivot's own list, and can take its place.
        int start = element.Elements == 0 ? element.Start : graph.Used, end = start, rows = 0;
        for (int k = 0; k <= element.Elements; k++)
        {
            int from = element.Start + k, length = element.Length - k;
            if (k < element.Elements)
            {
                ref Node absorbed = ref nodes[lists[from]];
                (from, length) = (absorbed.Start, absorbed.Mark == 0 ? 0 : absorbed.Length);
                absorbed.Mark = 0;
            }

            foreach (int variable in lists.AsSpan(from, length))
            {
                ref Node node = ref nodes[variable];
                if (node.Weight > 0)
                {
                    rows += node.Weight;
                    node.Weight = -node.Weight;
                    lists[end++] = variable;
                    if (variable < halo)
                    {
                        graph.Dequeue(ref node);
                    }
                }
            }
        }

        (element.Start, element.Degree) = (start, rows);
        largestClique = Math.Max(largestClique, rows);
        return lists.AsSpan(start, end - start);
    }

    /// <summary>
    /// Marks each element that meets the clique with the stamp plus the number of its rows outside it.
    /// </summary>
    [MethodImpl(Jit.Loop)]
    private void MeasureElements(ReadOnlySpan<int> clique)
    {
        Node[] nodes = graph.Nodes;
        int[] lists = graph.Lists;
        int now = stamp;
        foreach (int variable in clique)
        {
            ref Node node = ref nodes[variable];
            int minusWeight = node.Weight;
            foreach (int index in lists.AsSpan(node.Start, node.Elements))
            {
                // Without branches, which no processor could predict here.
                ref Node element = ref nodes[index];
                int mark = element.Mark, stale = (mark - now) >> 31, alive = -mark >> 31;
                element.Mark = (mark + (stale & (now + element.Degree - mark)) + minusWeight) & alive;
            }
        }
    }

    /// <summary>
    /// Prunes the list of each variable in the clique, adds the new element, and counts its rows outside it.
    /// </summary>
    [MethodImpl(Jit.Loop)]
    private void UpdateVariables(int pivot, ReadOnlySpan<int> clique)
    {
        Node[] nodes = graph.Nodes;
        int[] lists = graph.Lists;
        int now = stamp, mask = BucketsFor(clique.Length) - 1;
        foreach (int variable in clique)
        {
            ref Node node = ref nodes[variable];
            Span<int> list = lists.AsSpan(node.Start, node.Length);
            int kept = 0, hash = 0;
            long outside = 0;
            visits += list.Length + node.Elements + VisitsPerVariable;
            foreach (int index in list[..node.Elements])
            {
                // An element with no row outside the clique is absorbed too.
                ref Node element = ref nodes[index];
                int beyond = element.Mark - now, keep = -beyond >> 31;
                element.Mark &= keep;
                list[kept] = index;
                (kept, outside, hash) = (kept - keep, outside + (beyond & keep), hash + (index & keep));
            }

            int elements = kept;
            foreach (int index in list[node.Elements..])
            {
                int weight = nodes[index].Weight, keep = -weight >> 31;
                list[kept] = index;
                (kept, outside, hash) = (kept - keep, outside + (weight & keep), hash + (index & keep));
            }

            if (kept == 0 && variable < halo)
            {
                // It has no neighbour but the clique, so it goes with the pivot at no cost in fill.
                nodes[pivot].Degree += node.Weight;
                Merge(variable, pivot);
                continue;
            }

            // The list has lost the pivot or one of its elements, so there is room.
            list[kept] = list[elements];
            list[elements] = list[0];
            list[0] = pivot;
            (node.Elements, node.Length) = (elements + 1, kept + 1);
            node.Degree = (int)Math.Min(node.Degree, outside);
            node.Previous = hash;
            node.Next = buckets[hash & mask];
            buckets[hash & mask] = variable;
        }
    }

    /// <summary>
    /// Merges the variables of the clique whose lists have become the same. Previous holds each one's hash.
    /// </summary>
    [MethodImpl(Jit.Loop)]
    private void MergeTwins(ReadOnlySpan<int> clique)
    {
        Node[] nodes = graph.Nodes;
        int mask = BucketsFor(clique.Length) - 1;
        for (int k = clique.Length - 1; k >= 0; k--)
        {
            // Backwards, so that each variable comes before those that follow it in its bucket.
            int variable = clique[k];
            ref Node node = ref nodes[variable];
            if (node.Weight == 0)
            {
                continue;
            }

            buckets[node.Previous & mask] = None;
            for (int other = node.Next; other != None; other = nodes[other].Next)
            {
                ref Node twin = ref nodes[other];
                if (twin.Previous == node.Previous && twin.Weight != 0 && (other < halo) == (variable < halo)
                    && HaveSameList(ref node, ref twin))
                {
                    node.Weight += twin.Weight;
                    Merge(other, variable);
                }
            }
        }
    }

    [MethodImpl(Jit.Loop)]
    private bool HaveSameList(ref Node first, ref Node second)
    {
        if (first.Length != second.Length || first.Elements != second.Elements)
        {
            return false;
        }

        Node[] nodes = graph.Nodes;
        int now = stamp++;
        foreach (int index in graph.Lists.AsSpan(first.Start + 1, first.Length - 1))
        {
            nodes[index].Mark = now;
        }

        foreach (int index in graph.Lists.AsSpan(second.Start + 1, second.Length - 1))
        {
            if (nodes[index].Mark != now)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Gives the clique's variables their new degrees, and returns the number of rows in it.</summary>
    [MethodImpl(Jit.Loop)]
    private int Requeue(int pivot, Span<int> clique, int rowsLeft)
    {
        Node[] nodes = graph.Nodes;
        ref Node element = ref nodes[pivot];
        int kept = 0, rows = element.Degree;
        foreach (int variable in clique)
        {
            ref Node node = ref nodes[variable];
            if (node.Weight != 0)
            {
                node.Weight = -node.Weight;
                node.Degree = Math.Min(node.Degree + rows, rowsLeft) - node.Weight;
                clique[kept++] = variable;
                if (variable < halo)
                {
                    graph.Enqueue(ref node, variable, Score(node.Degree, rows - node.Weight, node.Weight));
                }
            }
        }

        element.Length = kept;
        graph.Used += element.Elements == 0 ? 0 : kept;
        return rows;
    }

    [MethodImpl(Jit.Inline)]
    private void Merge(int variable, int into)
    {
        ref Node node = ref graph.Nodes[variable];
        (node.Weight, node.Mark) = (0, 0);
        (rings[variable], rings[into]) = (rings[into], rings[variable]);
    }

    private void ResetMarks()
    {
        foreach (ref Node node in graph.Nodes.AsSpan())
        {
            node.Mark = Math.Min(node.Mark, 1);
        }

        stamp = 2;
    }
}
