using System.Runtime.CompilerServices;
using Ritz.Kernels;

namespace Ritz.Direct;

/// <summary>
/// The shape of a Cholesky factor, found in about the time it takes to read the matrix. Columns are numbered in the
/// order of elimination, and a column's parent is its first row below the diagonal.
/// </summary>
internal sealed class EliminationTree
{
    public const int NoParent = -1;

    public EliminationTree(OrderedGraph graph)
    {
        Parents = FindParents(graph);
        Below = CountRows(graph, Parents);
    }

    public int[] Parents { get; }

    /// <summary>The entries below the diagonal in each column of the factor.</summary>
    public int[] Below { get; }

    /// <summary>
    /// Liu's algorithm (1986): row i becomes the parent of the root of each earlier tree that it touches.
    /// </summary>
    [MethodImpl(Jit.Loop)]
    private static int[] FindParents(OrderedGraph graph)
    {
        int[] parents = Counting.Unset(graph.Size), ancestors = Counting.Unset(graph.Size);
        for (int i = 0; i < parents.Length; i++)
        {
            (parents[i], ancestors[i]) = (NoParent, i);
            foreach (int neighbour in graph.Earlier(i))
            {
                for (int j = neighbour; j < i;)
                {
                    int next = ancestors[j];
                    ancestors[j] = i;
                    if (next == j)
                    {
                        parents[j] = i;
                        break;
                    }

                    j = next;
                }
            }
        }

        return parents;
    }

    /// <summary>
    /// Gilbert, Ng and Peyton's counts (1994). Row i of the factor is the union of the paths from its entries up to i.
    /// So add 1 at each entry, and subtract 1 where its path meets that of the one before it in postorder, and at i.
    /// The sum over a column's subtree is then the number of rows that pass through it.
    /// </summary>
    [MethodImpl(Jit.Loop)]
    private static int[] CountRows(OrderedGraph graph, int[] parents)
    {
        int[] counts = new int[graph.Size], previous = Counting.Filled(graph.Size, NoParent);
        int[] links = Counting.Identity(graph.Size);
        (int[] postorder, int[] firsts) = Postorder(parents);
        for (int place = 0; place < postorder.Length; place++)
        {
            int j = postorder[place], first = firsts[j];
            previous[j] = place;
            foreach (int i in graph.Later(j))
            {
                // If the one before it is in its own subtree, the paths meet here, and the two terms cancel.
                if (previous[i] is int before && before < first)
                {
                    counts[j]++;
                    counts[before == NoParent ? i : Counting.Root(links, postorder[before])]--;
                }

                previous[i] = place;
            }

            if (parents[j] != NoParent)
            {
                counts[links[j] = parents[j]] += counts[j];
            }
        }

        return counts;
    }

    /// <summary>The columns in postorder, and the place there at which each one's subtree begins.</summary>
    [MethodImpl(Jit.Loop)]
    private static (int[] Postorder, int[] Firsts) Postorder(int[] parents)
    {
        int[] sizes = Counting.Filled(parents.Length, 1), postorder = Counting.Unset(parents.Length);
        for (int j = 0; j < parents.Length; j++)
        {
            if (parents[j] != NoParent)
            {
                sizes[parents[j]] += sizes[j];
            }
        }

        // From the top down, a subtree takes the end of its parent's range. Its own free end replaces its size.
        int freeEnd = parents.Length;
        for (int j = parents.Length - 1; j >= 0; j--)
        {
            ref int end = ref parents[j] == NoParent ? ref freeEnd : ref sizes[parents[j]];
            int place = end - 1;
            end -= sizes[j];
            postorder[sizes[j] = place] = j;
        }

        return (postorder, sizes);
    }
}
