using System.Runtime.CompilerServices;

namespace Ritz.Kernels;

/// <summary>What is made of the conditional distributions of a register's worth of points.</summary>
internal unsafe interface IGroupTask
{
    bool Differentiates { get; }

    /// <param name="group">The points, gathered.</param>
    /// <param name="first">The index of the one in the first lane.</param>
    /// <param name="live">The lanes that count. The others repeat the last of them.</param>
    /// <param name="neighbors">The positions of the neighbours, lane by lane.</param>
    void Run<TLanes>(in Conditionals<TLanes> group, int first, int live, int* neighbors)
        where TLanes : unmanaged, ILanes<TLanes, double>;
}

/// <summary>
/// Points in a random order, each with its nearest earlier neighbours. They are stored and visited by their positions
/// in a k-d tree, so that a point's neighbours are mostly in the cache.
/// </summary>
[ForModels]
internal sealed unsafe class Neighborhoods
{
    /// <summary>Points that share a partial sum.</summary>
    public const int ChunkPoints = 128;

    private readonly PointTree tree;
    private readonly int threads;
    private readonly CancellationToken cancellation;
    private int[] kept = [];

    /// <summary>Distances are taken after multiplying each feature of the row-major points by its metric.</summary>
    public Neighborhoods(double[] points, double[] metric, int threads, CancellationToken cancellation)
    {
        (tree, this.threads, this.cancellation) = (new(points, metric, threads), threads, cancellation);
        Points = Arrange(points);
    }

    public int Count => tree.Count;

    public int Features => tree.Features;

    /// <summary>The row of the point at each position.</summary>
    public int[] Rows => tree.Rows;

    /// <summary>The place in the random order of the point at each position.</summary>
    public int[] Ranks => tree.Ranks;

    /// <summary>The points, by position.</summary>
    public double[] Points { get; }

    /// <summary>Finds each point's neighbours once, for all later sweeps that want as many.</summary>
    public void Keep(int neighbors)
    {
        int[] all = (long)Count * neighbors <= Array.MaxLength ? new int[Count * neighbors] : [];
        Workers.Run(
            chunk =>
            {
                cancellation.ThrowIfCancellationRequested();
                var search = new NeighborSearch(tree, neighbors);
                (int first, int count) = Chunking.Range(chunk, ChunkPoints, Count);
                for (int i = first; i < first + count; i++)
                {
                    search.Find(
                        Points.AsSpan(i * Features, Features), tree.Ranks[i], all.AsSpan(i * neighbors, neighbors));
                }
            },
            all.Length > 0 ? Chunking.Count(Count, ChunkPoints) : 0,
            Workers.For(10L * all.Length, threads));
        kept = all;
    }

    /// <summary>The rows of the points that are nearest to any point.</summary>
    public int[] Nearest(ReadOnlySpan<double> point, int count)
    {
        int[] positions = new int[Math.Min(count, Count)];
        new NeighborSearch(tree, count).Find(point, Count, positions);
        return Array.ConvertAll(positions, position => Rows[position]);
    }

    /// <summary>Puts row-major data about the points in the order of their positions.</summary>
    [MethodImpl(Jit.Loop)]
    public double[] Arrange(double[] byRow)
    {
        (double[] arranged, int[] rows, int width) = (new double[byRow.Length], Rows, byRow.Length / Count);
        for (int position = 0; position < rows.Length; position++)
        {
            for (int p = 0; p < width; p++)
            {
                arranged[(position * width) + p] = byRow[(rows[position] * width) + p];
            }
        }

        return arranged;
    }

    /// <summary>Conditions each point on earlier ones; or, if there are others, each of those on any points.</summary>
    /// <param name="task">What to do with each group.</param>
    /// <param name="kernel">The covariance.</param>
    /// <param name="neighbors">How many each point gets.</param>
    /// <param name="values">Null, or a value at each position.</param>
    /// <param name="others">Null, or row-major points. Their values are 0.</param>
    internal void Sweep<TTask>(TTask task, KernelExpression kernel, int neighbors, double[]? values, double[]? others)
        where TTask : struct, IGroupTask
    {
        Chunking.RequireLength(values?.Length ?? Count, Count);
        int count = (others ?? Points).Length / Features;
        Workers.Run(
            chunk => Simd<double>.Run(new Chunk<TTask>(this, task, kernel, neighbors, values, others, chunk)),
            Chunking.Count(count, ChunkPoints),
            Workers.For((long)count * neighbors * neighbors, threads));
    }

    private readonly struct Chunk<TTask>(
        Neighborhoods owner,
        TTask task,
        KernelExpression kernel,
        int neighbors,
        double[]? values,
        double[]? others,
        int chunk) : IKernel<double>
        where TTask : struct, IGroupTask
    {
        [MethodImpl(Jit.Loop)]
        public void Run<TLanes>()
            where TLanes : unmanaged, ILanes<TLanes, double>
        {
            int features = owner.Features;
            (int start, int count) = Chunking.Range(chunk, ChunkPoints, (others ?? owner.Points).Length / features);
            bool isKept = others is null && owner.kept.Length == (long)owner.Count * neighbors;
            NeighborSearch? search = isKept ? null : new(owner.tree, neighbors);
            var group = new Conditionals<TLanes>(kernel, features, neighbors, task.Differentiates);
            int* lists = ThreadScratch<Chunk<TTask>>.Get<int>((TLanes.Count * neighbors) + 1);
            fixed (double* points = owner.Points, queries = others ?? owner.Points, observed = values)
            {
                for (int first = start; first < start + count; first += TLanes.Count)
                {
                    owner.cancellation.ThrowIfCancellationRequested();
                    int live = Math.Min(TLanes.Count, start + count - first);
                    for (int lane = 0; lane < TLanes.Count; lane++)
                    {
                        int i = first + Math.Min(lane, live - 1);
                        double* point = queries + ((nint)i * features);
                        var list = new Span<int>(lists + (lane * neighbors), neighbors);
                        if (search is null)
                        {
                            owner.kept.AsSpan(i * neighbors, neighbors).CopyTo(list);
                        }
                        else
                        {
                            search.Find(new(point, features), others is null ? owner.tree.Ranks[i] : owner.Count, list);
                        }

                        double value = others is null && observed is not null ? observed[i] : 0;
                        group.Gather(lane, point, value, lists + (lane * neighbors), points, observed);
                    }

                    task.Run(group, first, live, lists);
                }
            }
        }
    }
}
