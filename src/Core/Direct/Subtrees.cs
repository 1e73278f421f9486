using System.Runtime.CompilerServices;
using Ritz.Kernels;

namespace Ritz.Direct;

/// <summary>
/// The subtrees that threads take whole, each with a place where its root's front waits. The fronts above them are
/// taken in turn, with all threads on each. A front's arithmetic is the same either way, so no bit depends on this.
/// </summary>
internal sealed class Subtrees : IDisposable
{
    /// <summary>Several subtrees for each thread even out their sizes.</summary>
    private const int PerThread = 3;

    /// <summary>
    /// A subtree with less than this share of the largest allowed, or less work than this, is not worth a place.
    /// </summary>
    private const double LeastShare = 1.0 / 128, LeastWork = 2e5;

    /// <summary>
    /// Numbers that the waiting fronts may take beyond one stack's, and the threads' stacks too: 16 MB.
    /// </summary>
    private const long Allowance = 2 << 20;

    private readonly Supernode[] nodes;
    private readonly int threads, growth;
    private readonly List<int> roots = [];
    private readonly List<long> offsets = [0];

    /// <summary>The waiting fronts, and then each thread's stack. The stack above them reuses those pages.</summary>
    private readonly Lease memory;
    private readonly long ownStack, topStack;

    /// <summary>Each front takes <paramref name="growth"/> times its <see cref="Front.Length"/>.</summary>
    [MethodImpl(Jit.Loop)]
    public Subtrees(SymbolicCholesky symbolic, int threads, int growth)
    {
        (nodes, this.threads, this.growth) = (symbolic.Nodes, threads, growth);
        long room = Room(symbolic);
        double most = symbolic.Work / (PerThread * threads), least = Math.Max(LeastWork, LeastShare * most);
        for (int s = nodes.Length - 1; s >= 0 && threads > 1; s--)
        {
            ref Supernode node = ref nodes[s];
            long end = offsets[^1] + Front.Length(node.Rows);
            if (node.SubtreeWork < least)
            {
                s = node.FirstDescendant;
            }
            else if (node.SubtreeWork <= most && node.StackLength <= room / threads && end <= room)
            {
                roots.Add(s);
                offsets.Add(end);
                s = node.FirstDescendant;
            }
        }

        ownStack = growth * roots.Select(root => nodes[root].StackLength).DefaultIfEmpty().Max();
        topStack = growth * symbolic.StackLength;
        memory = new((growth * offsets[^1]) + Math.Max(topStack, ownStack * Math.Min(threads, Count)));
    }

    public int Count => roots.Count;

    /// <summary>The most numbers that the waiting fronts and the stacks hold together.</summary>
    public static double PeakLength(SymbolicCholesky symbolic) => 2.0 * Room(symbolic);

    /// <summary>The root of a subtree. They are numbered from the last supernode to the first.</summary>
    [MethodImpl(Jit.Inline)]
    public int Root(int subtree) => roots[subtree];

    public Region Place(int subtree) =>
        memory.Part(offsets[subtree] * growth, (offsets[subtree + 1] - offsets[subtree]) * growth);

    /// <summary>An empty stack for the fronts above the subtrees, to be used before or after them.</summary>
    public FrontStack StackAbove() => new(memory, growth * offsets[^1], topStack);

    /// <summary>
    /// Visits each subtree on some thread, the largest first, with an empty stack that is long enough.
    /// </summary>
    public void ForEach(Action<int, FrontStack> visit)
    {
        if (Count == 0)
        {
            return;
        }

        int[] queue = [.. Enumerable.Range(0, Count).OrderByDescending(k => nodes[roots[k]].SubtreeWork)];
        int taken = -1;
        Workers.Run(Drain, Math.Min(threads, Count), threads);

        void Drain(int worker)
        {
            for (int k; (k = Interlocked.Increment(ref taken)) < queue.Length;)
            {
                visit(queue[k], new(memory, (growth * offsets[^1]) + (worker * ownStack), ownStack));
            }
        }
    }

    public void Dispose() => memory.Dispose();

    private static long Room(SymbolicCholesky symbolic) =>
        symbolic.StackLength + Math.Min(Allowance, symbolic.FactorLength);
}
