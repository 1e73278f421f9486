using Ritz.Direct;
using Ritz.Functions;

namespace Ritz.Traces;

/// <summary>
/// Recognises a stored matrix that was made in single precision, by entries that use all of its digits and no more.
/// </summary>
internal static class EntryRounding
{
    private const int SampledRows = 16;

    /// <summary>The roundings of ‖A‖ that a matrix product in single precision may leave in an eigenvalue.</summary>
    private const double Roundings = 4;

    /// <summary>
    /// The last bits of a double that are 0 in a mean of two singles, and those that are 0 in a short number.
    /// </summary>
    private const long BeyondSingle = (1L << 20) - 1, BeyondShort = (1L << 36) - 1;

    /// <summary>f, allowing for that rounding if it is a function whose domain ends at a finite value.</summary>
    public static Function Allow(HermitianOperator a, Function f)
    {
        if (f.Shape is not { Family: Family.Power, Parameter: > 0, Origin: double edge })
        {
            return f;
        }

        (double lowest, double highest) = a.Limits;
        double slack = Roundings * Rounding.Single * Math.Max(-lowest, highest);
        return lowest < edge && double.IsFinite(slack) && IsSingle(a.Unshifted.Inner) ? new RoundedEdge(f, slack) : f;
    }

    private static bool IsSingle(HermitianOperator a)
    {
        (int singles, int doubles) = (0, 0);
        var row = new double[a.Size * a.Parts];
        for (int sample = 0; sample < SampledRows && a is SparseMatrix or DenseMatrix; sample++)
        {
            int index = Counting.Spread(sample, a.Size);
            bool isDense = a is DenseMatrix && a.TryGetRow(index, row);
            foreach (double entry in isDense ? row : Entries((SparseMatrix)a, index))
            {
                long bits = BitConverter.DoubleToInt64Bits(entry);
                singles += (bits & BeyondSingle) == 0 && (bits & BeyondShort) != 0 ? 1 : 0;
                doubles += (bits & BeyondSingle) != 0 ? 1 : 0;
            }
        }

        return singles > doubles;

        static ReadOnlySpan<double> Entries(SparseMatrix a, int row) =>
            a.Values[a.RowStarts[row]..a.RowStarts[row + 1]];
    }
}
