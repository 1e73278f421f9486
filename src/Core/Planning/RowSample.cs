using System.Runtime.CompilerServices;
using Ritz.Direct;
using Ritz.Kernels;

namespace Ritz.Planning;

/// <summary>
/// What a few rows say of a log determinant. With H for A scaled to a unit diagonal, log H is about H − I. So a probe's
/// variance is twice the sum S of squares off H's diagonal, and log det A is about Σ log A_ii − S/2.
/// </summary>
/// <param name="Deviation">The standard deviation of one random probe.</param>
/// <param name="Magnitude">The size of the log determinant.</param>
/// <param name="Margin">
/// The share by which the diagonal exceeds the rest of its rows, on average; 0 if some row exceeds its diagonal.
/// </param>
internal readonly record struct RowSample(double Deviation, double Magnitude, double Margin)
{
    private const int Count = 256;

    /// <summary>Whether the matrix is dominant enough that probes stay shallow.</summary>
    public bool IsDominant => Margin >= 1e-3;

    /// <summary>Null unless the operator is sparse.</summary>
    [MethodImpl(Jit.Loop)]
    public static RowSample? Of(HermitianOperator matrix)
    {
        const double Slack = 1e-6;
        if (matrix.Assembled() is not (SparseMatrix a, double shift))
        {
            return null;
        }

        using Temporary entries = new(a.Size);
        Span<double> diagonal = entries.Span;
        a.TryGetDiagonal(diagonal);
        (double logs, double squares, double margins, bool isDominant) = (0, 0, 0, true);
        for (int sample = 0; sample < Count; sample++)
        {
            int row = Counting.Spread(sample, a.Size);
            double own = diagonal[row] + shift, others = 0;
            for (int k = a.RowStarts[row]; k < a.RowStarts[row + 1]; k++)
            {
                double entry = a.Columns[k] == row ? 0 : Math.Abs(a.Values[k]);
                entry = a.IsComplex ? double.Hypot(entry, a.ImaginaryValues[k]) : entry;
                squares += entry / own * (entry / (diagonal[a.Columns[k]] + shift));
                others += entry;
            }

            logs += Math.Log(own);
            margins += 1 - (others / own);
            isDominant &= others <= own * (1 + Slack);
        }

        double scale = (double)a.Size / Count;
        double margin = isDominant ? margins / Count : 0;
        return new(Math.Sqrt(2 * scale * squares), scale * Math.Abs(logs - (squares / 2)), margin);
    }
}
