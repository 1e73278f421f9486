using Ritz.Direct;
using Ritz.Functions;
using Ritz.Kernels;

namespace Ritz.Traces;

/// <summary>
/// Recognises a stored matrix that was made in single precision, by entries that use all of its digits and no more.
/// </summary>
internal static class EntryRounding
{
    private const int SampledRows = 16;

    /// <summary>
    /// The last bits of a double that are 0 in a mean of two singles, and those that are 0 in a short number.
    /// </summary>
    private const long BeyondSingle = (1L << 20) - 1, BeyondShort = (1L << 36) - 1;

    /// <summary>f, allowing for that rounding if it is a function whose domain ends at a finite value.</summary>
    public static Function Allow(HermitianOperator a, Function f)
    {
        bool mayCross = f.Shape is { Family: Family.Power, Parameter: > 0 } && a.Limits.Lowest < f.Shape.Origin;
        return mayCross && f is not RoundedFunction && Distance(a.Unshifted.Inner) is > 0 and double distance
            ? f.WithRounding(distance)
            : f;
    }

    /// <summary>Independent roundings of the entries move an eigenvalue by about that of a row's length.</summary>
    private static double Distance(HermitianOperator a)
    {
        (int singles, int doubles, double longest) = (0, 0, 0);
        var row = new double[a is DenseMatrix ? a.Size * a.Parts : 0];
        for (int sample = 0; sample < SampledRows && a is SparseMatrix or DenseMatrix; sample++)
        {
            int index = Counting.Spread(sample, a.Size);
            ReadOnlySpan<double> entries =
                a is DenseMatrix && a.TryGetRow(index, row) ? row : Entries((SparseMatrix)a, index);
            longest = Math.Max(longest, Vectors.Norm(entries, threads: 1));
            foreach (double entry in entries)
            {
                long bits = BitConverter.DoubleToInt64Bits(entry);
                singles += (bits & BeyondSingle) == 0 && (bits & BeyondShort) != 0 ? 1 : 0;
                doubles += (bits & BeyondSingle) != 0 ? 1 : 0;
            }
        }

        return singles > doubles ? 2 * Rounding.Single * longest : 0;

        static ReadOnlySpan<double> Entries(SparseMatrix a, int row) =>
            a.Values[a.RowStarts[row]..a.RowStarts[row + 1]];
    }
}
