using System.Runtime.CompilerServices;

namespace Ritz.Kernels;

/// <summary>
/// Finds nearest points in a tree, on one thread. Candidates gather in a list, which is cut back to the nearest
/// whenever it has grown by half: that costs less than keeping a heap.
/// </summary>
internal sealed unsafe class NeighborSearch(PointTree tree, int most)
{
    /// <summary>Marks the places of neighbours that a point does not have.</summary>
    public const int None = -1;

    private readonly ulong[] found = new ulong[(2 * most) + PointTree.LeafSize];
    private readonly double[] query = new double[tree.Features], squares = new double[PointTree.LeafSize];
    private int wanted, count, rankLimit;
    private double reach;

    /// <summary>
    /// Writes the positions of the nearest points whose rank is below a limit, in no order. If there are too few,
    /// <see cref="None"/> comes first.
    /// </summary>
    [MethodImpl(Jit.Loop)]
    public void Find(ReadOnlySpan<double> point, int limit, Span<int> neighbors)
    {
        tree.Place(point, query);
        (wanted, count, rankLimit, reach) = (neighbors.Length, 0, limit, double.PositiveInfinity);
        if (wanted > 0)
        {
            Visit(1);
            Cut();
        }

        neighbors[..^count].Fill(None);
        for (int i = 0; i < count; i++)
        {
            neighbors[wanted - count + i] = (int)found[i];
        }
    }

    [MethodImpl(Jit.Loop)]
    private void Visit(int node)
    {
        if (node >> tree.Depth > 0)
        {
            Scan(node - (1 << tree.Depth));
            return;
        }

        (double left, double right) = (SquaredGap(2 * node), SquaredGap((2 * node) + 1));
        int near = (2 * node) + (right < left ? 1 : 0);
        if (double.MinNative(left, right) < reach)
        {
            Visit(near);
        }

        if (double.MaxNative(left, right) < reach)
        {
            Visit(near ^ 1);
        }
    }

    /// <summary>To a node's box; infinite if none of its points is early enough.</summary>
    [MethodImpl(Jit.Inline)]
    private double SquaredGap(int node)
    {
        double[] point = query;
        ReadOnlySpan<double> box = tree.Boxes.AsSpan(2 * node * point.Length, 2 * point.Length);
        double sum = tree.LeastRanks[node] < rankLimit ? 0 : double.PositiveInfinity;
        for (int p = 0; p < point.Length; p++)
        {
            double gap = point[p] - double.MinNative(double.MaxNative(point[p], box[2 * p]), box[(2 * p) + 1]);
            sum += gap * gap;
        }

        return sum;
    }

    [MethodImpl(Jit.Loop)]
    private void Scan(int leaf)
    {
        int first = tree.Start(leaf, tree.Depth), size = tree.Start(leaf + 1, tree.Depth) - first, kept = count;
        int late = tree.Ranks.AsSpan(first, size).IndexOfAnyInRange(rankLimit, int.MaxValue);
        size = late < 0 ? size : late;
        fixed (double* points = &tree.Leaves[leaf * query.Length * PointTree.LeafSize], x = query, sums = squares)
        fixed (ulong* keys = found)
        {
            Simd<double>.Run(new LeafDistances(points, size, x, query.Length, sums));
            double bound = reach;
            for (int i = 0; i < size; i++)
            {
                keys[kept] = Keys.Of(sums[i], first + i);
                kept += sums[i] < bound ? 1 : 0;
            }
        }

        count = kept;
        if (count >= wanted + (double.IsFinite(reach) ? (wanted + 1) / 2 : 0))
        {
            Cut();
        }
    }

    private void Cut()
    {
        if (count >= wanted)
        {
            Keys.Select(found.AsSpan(0, count), wanted - 1);
            (count, reach) = (wanted, Keys.Number(found[wanted - 1]));
        }
    }

    private readonly struct LeafDistances(
        double* points, int size, double* query, int features, double* squares) : IKernel<double>
    {
        [MethodImpl(Jit.Loop)]
        public void Run<TLanes>()
            where TLanes : unmanaged, ILanes<TLanes, double>
        {
            for (nint i = 0; i < size; i += 2 * TLanes.Count)
            {
                TLanes first = default, second = default;
                double* at = points + i;
                for (nint p = 0; p < features; p++, at += PointTree.LeafSize)
                {
                    TLanes x = TLanes.Broadcast(query[p]);
                    TLanes a = TLanes.Load(at) - x, b = TLanes.Load(at + TLanes.Count) - x;
                    first = TLanes.MultiplyAdd(a, a, first);
                    second = TLanes.MultiplyAdd(b, b, second);
                }

                first.Store(squares + i);
                second.Store(squares + i + TLanes.Count);
            }
        }
    }
}
