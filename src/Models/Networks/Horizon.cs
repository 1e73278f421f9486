using System.Runtime.CompilerServices;
using Ritz.Kernels;

namespace Ritz.Models;

/// <summary>How deep a run from one node must go before no unseen part of the graph can matter to exp(β·A).</summary>
internal static class Horizon
{
    /// <summary>Steps for the last nodes reached to show in the Ritz values.</summary>
    private const int Margin = 4;

    /// <summary>
    /// Each step reaches one edge further. The run must reach every node that it can, or go so deep that the Taylor terms
    /// it misses, ‖β·A‖^k/k! from k = 2·steps on, are small.
    /// </summary>
    public static int Steps(SparseMatrix adjacency, int node, double beta)
    {
        (int distance, double norm) = Explore(adjacency, node);
        return Margin + (int)Math.Min(distance, Math.E / 2 * Math.Abs(beta) * norm);
    }

    /// <summary>The distance to the furthest node of the component, and its largest row sum, which bounds its norm.</summary>
    [MethodImpl(Jit.Loop)]
    private static (int Distance, double Norm) Explore(SparseMatrix adjacency, int node)
    {
        ReadOnlySpan<int> starts = adjacency.RowStarts, columns = adjacency.Columns;
        ReadOnlySpan<double> values = adjacency.Values;
        int[] queue = new int[adjacency.Size], levels = new int[adjacency.Size];
        (queue[0], levels[node]) = (node, 1);
        (int reached, double norm) = (1, 0);
        for (int next = 0; next < reached; next++)
        {
            (int row, double sum) = (queue[next], 0);
            for (int k = starts[row]; k < starts[row + 1]; k++)
            {
                sum += Math.Abs(values[k]);
                if (levels[columns[k]] == 0)
                {
                    (queue[reached++], levels[columns[k]]) = (columns[k], levels[row] + 1);
                }
            }

            norm = Math.Max(norm, sum);
        }

        return (levels[queue[reached - 1]] - 1, norm);
    }
}
