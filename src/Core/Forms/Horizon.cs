using System.Runtime.CompilerServices;
using CommunityToolkit.HighPerformance.Buffers;
using Ritz.Kernels;

namespace Ritz;

/// <summary>
/// A run from a few rows of a sparse matrix can settle on their surroundings before it meets a distant dense part, which
/// exp magnifies past all the rest. This finds the depth from which no unseen row can matter.
/// </summary>
internal static class Horizon
{
    /// <summary>Steps for the last rows reached to show in the Ritz values.</summary>
    private const int Margin = 4;

    /// <summary>
    /// Each step reaches one entry further. The run must reach every row that it can, or go so deep that the Taylor terms
    /// it misses, ‖t·A‖^k/k! from k = 2·steps on, are small.
    /// </summary>
    public static int Steps(HermitianOperator a, ReadOnlySpan<Function> functions, InputVector start)
    {
        double growth = 0;
        foreach (Function f in functions)
        {
            growth = Math.Max(growth, f.GrowthRate);
        }

        if (growth == 0 || a.Unshifted.Inner is not SparseMatrix matrix || !start.Numbers.Contains(0))
        {
            return 0;
        }

        (int distance, double norm) = Explore(matrix, start);
        return distance == 0 ? 0 : Margin + (int)Math.Min(distance, Math.E / 2 * growth * norm);
    }

    /// <summary>The distance to the furthest row that can be reached, and the largest row sum among them, which bounds their norm.</summary>
    [MethodImpl(Jit.Loop)]
    private static (int Distance, double Norm) Explore(SparseMatrix a, InputVector start)
    {
        ReadOnlySpan<int> starts = a.RowStarts, columns = a.Columns;
        ReadOnlySpan<double> real = a.Values, imaginary = a.ImaginaryValues;
        using SpanOwner<int> queueOwner = SpanOwner<int>.Allocate(a.Size), levelOwner = SpanOwner<int>.Allocate(a.Size, AllocationMode.Clear);
        Span<int> queue = queueOwner.Span, levels = levelOwner.Span;
        (int reached, int deepest, double norm) = (0, 1, 0);
        for (int row = 0; row < a.Size; row++)
        {
            if (start[row] != 0)
            {
                (queue[reached++], levels[row]) = (row, 1);
            }
        }

        for (int next = 0; next < reached; next++)
        {
            (int row, double sum) = (queue[next], 0);
            for (int k = starts[row]; k < starts[row + 1]; k++)
            {
                sum += Math.Abs(real[k]) + (imaginary.IsEmpty ? 0 : Math.Abs(imaginary[k]));
                if (levels[columns[k]] == 0)
                {
                    (queue[reached++], levels[columns[k]]) = (columns[k], deepest = levels[row] + 1);
                }
            }

            norm = Math.Max(norm, sum);
        }

        return (deepest - 1, norm);
    }
}
