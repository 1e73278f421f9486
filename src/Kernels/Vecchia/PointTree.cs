using System.Runtime.CompilerServices;

namespace Ritz.Kernels;

/// <summary>
/// A k-d tree of points that also have a random order: each has a rank. The tree lists the points leaf by leaf, and a
/// point's place in that list is its position. A leaf is sorted by rank, so the points before any rank come first.
/// </summary>
internal sealed unsafe class PointTree
{
    /// <summary>The most points in a leaf: whole registers on every instruction set.</summary>
    public const int LeafSize = 64;

    /// <summary>The most threads that build it are 2 to this power.</summary>
    private const int SharedLevels = 5;

    private readonly double[] origin, metric;

    /// <summary>Measures distances after multiplying each feature of the row-major points by its metric.</summary>
    public PointTree(double[] points, double[] metric, int threads)
    {
        (Count, Features, origin, this.metric) =
            (points.Length / metric.Length, metric.Length, points[..metric.Length], metric);
        while ((long)LeafSize << Depth < Count)
        {
            Depth++;
        }

        (Rows, Ranks, LeastRanks) = (new int[Count], new int[Count], new int[2 << Depth]);
        Boxes = new double[checked((4 * Features) << Depth)];
        Leaves = new double[checked((Features * LeafSize) << Depth)];
        int[] shuffled = Shuffled(Count);
        double[] placed = new double[points.Length];
        ulong[] keys = new ulong[Count];
        for (int rank = 0; rank < Count; rank++)
        {
            Place(points.AsSpan(shuffled[rank] * Features, Features), placed.AsSpan(rank * Features));
            keys[rank] = (uint)rank;
        }

        threads = Workers.For((long)Count * Depth * Features, threads);
        int shared = Math.Min(Depth, SharedLevels);
        for (int level = 0; level <= shared; level++)
        {
            Workers.Run(
                index => Split((1 << level) + index, level, level == shared, placed, keys), 1 << level, threads);
        }

        for (int position = 0; position < Count; position++)
        {
            Rows[position] = shuffled[Ranks[position]];
        }
    }

    public int Count { get; }

    public int Features { get; }

    /// <summary>The root is node 1, node i has the children 2i and 2i + 1, and the leaves start at 2^depth.</summary>
    public int Depth { get; }

    /// <summary>The row of the point at each position.</summary>
    public int[] Rows { get; }

    public int[] Ranks { get; }

    /// <summary>The least rank under each node.</summary>
    public int[] LeastRanks { get; }

    /// <summary>For each node, the least and the greatest of each coordinate.</summary>
    public double[] Boxes { get; }

    /// <summary>The coordinates of each leaf, feature by feature.</summary>
    public double[] Leaves { get; }

    /// <summary>The first position under one of a level's nodes, counted from 0.</summary>
    [MethodImpl(Jit.Inline)]
    public int Start(int index, int level) => (int)(((long)index * Count) >> level);

    /// <summary>Writes a point's coordinates.</summary>
    [MethodImpl(Jit.Inline)]
    public void Place(ReadOnlySpan<double> point, Span<double> coordinates)
    {
        for (int p = 0; p < point.Length; p++)
        {
            coordinates[p] = (point[p] - origin[p]) * metric[p];
        }
    }

    /// <summary>Always the same order. A seeded <see cref="Random"/> keeps its sequence between releases.</summary>
    private static int[] Shuffled(int count)
    {
        int[] rows = new int[count];
        var random = new Random(0);
        for (int i = 0; i < count; i++)
        {
            int other = random.Next(i + 1);
            (rows[i], rows[other]) = (rows[other], i);
        }

        return rows;
    }

    /// <summary>Halves a node across its widest side. The lower half of each key is a point's rank.</summary>
    [MethodImpl(Jit.Loop)]
    private void Split(int node, int level, bool descends, double[] placed, ulong[] all)
    {
        int index = node - (1 << level), first = Start(index, level), features = Features, widest = 0;
        Span<ulong> keys = all.AsSpan(first, Start(index + 1, level) - first);
        Span<double> box = Boxes.AsSpan(2 * node * features, 2 * features);
        for (int p = 0; p < features; p++)
        {
            (double low, double high, int least) = (double.MaxValue, double.MinValue, int.MaxValue);
            foreach (ulong key in keys)
            {
                double x = placed[((int)key * features) + p];
                (low, high, least) = (double.MinNative(low, x), double.MaxNative(high, x), Math.Min(least, (int)key));
            }

            (box[2 * p], box[(2 * p) + 1], LeastRanks[node]) = (low, high, least);
            widest = high - low > box[(2 * widest) + 1] - box[2 * widest] ? p : widest;
        }

        if (level == Depth)
        {
            FillLeaf(index, first, keys, placed);
            return;
        }

        foreach (ref ulong key in keys)
        {
            key = Keys.Of(placed[((int)key * features) + widest] - box[2 * widest], (int)key);
        }

        Keys.Select(keys, Start((2 * index) + 1, level + 1) - first);
        for (int child = 2 * node; descends && child < (2 * node) + 2; child++)
        {
            Split(child, level + 1, descends, placed, all);
        }
    }

    [MethodImpl(Jit.Loop)]
    private void FillLeaf(int leaf, int first, Span<ulong> keys, double[] placed)
    {
        Span<int> ranks = Ranks.AsSpan(first, keys.Length);
        for (int i = 0; i < keys.Length; i++)
        {
            ranks[i] = (int)keys[i];
        }

        ranks.Sort();
        for (int i = 0; i < ranks.Length; i++)
        {
            for (int p = 0; p < Features; p++)
            {
                Leaves[(((leaf * Features) + p) * LeafSize) + i] = placed[(ranks[i] * Features) + p];
            }
        }
    }
}
