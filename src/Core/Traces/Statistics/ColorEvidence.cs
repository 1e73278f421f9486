using System.Runtime.CompilerServices;
using Ritz.Kernels;

namespace Ritz.Traces;

/// <summary>What a matrix's entries say of the rows that share a colour. A family's members share it.</summary>
internal sealed class ColorEvidence
{
    /// <summary>Beyond this many functions, the worst measurement so far stands for the rest.</summary>
    private const int MostMeasurements = 4;

    private readonly Dictionary<Function, double> shares = [];
    private Coloring? latest;
    private (double Lowest, double Highest)? neighbours;

    /// <summary>
    /// Two neighbours of one colour may have an eigenvector to themselves, to which both probes are orthogonal. The
    /// eigenvalues of their 2 by 2 block lie within the spectrum's hull, and stand for it. These are the outermost.
    /// </summary>
    public (double Lowest, double Highest) OfNeighbours(HermitianOperator probed, Coloring coloring)
    {
        MoveTo(coloring);
        return neighbours ??= !coloring.BesideOwnColor.IsEmpty && probed.Assembled() is (SparseMatrix a, double shift)
            ? OfNeighbours(a, shift, coloring)
            : (double.PositiveInfinity, double.NegativeInfinity);
    }

    /// <summary>The largest entry of f(A) between rows of one colour, over its bound.</summary>
    public double Share(Function f, Coloring coloring, Func<double> measure)
    {
        MoveTo(coloring);
        return shares.TryGetValue(f, out double known) ? known
            : shares.Count < MostMeasurements ? shares[f] = measure()
            : shares.Values.Max();
    }

    [MethodImpl(Jit.Loop)]
    private static (double, double) OfNeighbours(SparseMatrix a, double shift, Coloring coloring)
    {
        ReadOnlySpan<ushort> colors = coloring.Colors;
        (int[] starts, int[] columns, double[] real, double[]? imaginary) = a.Arrays;
        using Temporary storage = new(a.Size);
        Span<double> diagonal = storage.Span;
        a.TryGetDiagonal(diagonal);
        (double lowest, double highest) = (double.PositiveInfinity, double.NegativeInfinity);
        foreach (int row in coloring.BesideOwnColor)
        {
            for (int k = starts[row]; k < starts[row + 1]; k++)
            {
                if (columns[k] < row && colors[columns[k]] == colors[row])
                {
                    double middle = (diagonal[row] + diagonal[columns[k]]) / 2;
                    double radius = double.Hypot(diagonal[row] - middle, double.Hypot(real[k], imaginary?[k] ?? 0));
                    (lowest, highest) = (Math.Min(lowest, middle - radius), Math.Max(highest, middle + radius));
                }
            }
        }

        return (lowest + shift, highest + shift);
    }

    private void MoveTo(Coloring coloring)
    {
        if (coloring != latest)
        {
            (latest, neighbours) = (coloring, null);
            shares.Clear();
        }
    }
}
