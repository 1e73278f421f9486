using System.Numerics;
using System.Runtime.CompilerServices;
using Ritz.Direct;
using Ritz.Kernels;

namespace Ritz.Factors;

/// <summary>The inverse Z on the pattern of a sparse matrix, read on that pattern or on any part of it.</summary>
/// <remarks>The pattern that was factored may hold more than A's own: the diagonal, or a direction's entries.</remarks>
internal sealed class SelectedInverse(
    SparseMatrix own, SparseMatrix whole, double[] entries, double[] diagonal, double relativeError)
    : InverseEntries(diagonal, relativeError)
{
    public override Complex? this[int row, int column]
    {
        get
        {
            // A hub's row is long, so its entries are looked up as their mirrors.
            bool isMirrored = whole.Pattern.Row(row).Length > whole.Pattern.Row(column).Length;
            (int line, int sought) = isMirrored ? (column, row) : (row, column);
            int place = whole.Pattern.Row(line).IndexOf(sought), k = whole.RowStarts[line] + place;
            return row == column ? Diagonal[row]
                : place < 0 ? null
                : !whole.IsComplex ? entries[k]
                : new Complex(entries[2 * k], isMirrored ? -entries[(2 * k) + 1] : entries[(2 * k) + 1]);
        }
    }

    public override void CopyTo(OutputVector destination)
    {
        destination.Validate(own.Pattern.Entries, own.IsComplex, nameof(destination));
        new InputVector(EntriesAt(own), own.IsComplex).CopyTo(destination.Numbers);
    }

    public override (double[] Entries, double[] Errors) Gradient(HermitianOperator a, DirectRun run) => At(own);

    [MethodImpl(Jit.Loop)]
    public override (double Value, double Error) Along(HermitianOperator direction, DirectRun run)
    {
        (SparseMatrix e, double shift) = direction.Assembled()!.Value;
        (double[] z, double[] errors) = At(e);
        (double trace, double error) = shift == 0 ? (0, 0) : (shift * Trace, Math.Abs(shift) * TraceError);
        Compensated sum = default;
        for (int p = 0; p < z.Length; p++)
        {
            double entry = !e.IsComplex ? e.Values[p] : p % 2 == 0 ? e.Values[p / 2] : e.ImaginaryValues[p / 2];
            sum.Add(z[p] * entry);
            error += errors[p] * Math.Abs(entry);
        }

        return (sum.Value + trace, error);
    }

    public override void Add(Func<int, int, Complex> term)
    {
        base.Add(term);
        for (int row = 0, at = 0; row < whole.Size; row++)
        {
            foreach (int column in whole.Pattern.Row(row))
            {
                Complex added = term(row, column);
                entries[at++] += added.Real;
                if (whole.IsComplex)
                {
                    entries[at++] += added.Imaginary;
                }
            }
        }
    }

    /// <summary>
    /// Z at the stored entries of <paramref name="part"/>, laid out like its parameters, and the errors.
    /// </summary>
    [MethodImpl(Jit.Loop)]
    private (double[] Entries, double[] Errors) At(SparseMatrix part)
    {
        ReadOnlySpan<int> starts = part.RowStarts, columns = part.Columns;
        double[] errors = GC.AllocateUninitializedArray<double>(part.ParameterCount), roots = ErrorRoots;
        for (int row = 0, k = 0, parts = part.Parts; row < roots.Length; row++)
        {
            for (int end = starts[row + 1]; k < end; k++)
            {
                errors[k * parts] = errors[(k * parts) + parts - 1] = roots[row] * roots[columns[k]];
            }
        }

        return (EntriesAt(part), errors);
    }

    private double[] EntriesAt(SparseMatrix part) =>
        part.Analysis == whole.Analysis && part.Parts == whole.Parts ? entries : Gather(part);

    [MethodImpl(Jit.Loop)]
    private double[] Gather(SparseMatrix part)
    {
        var gathered = new double[part.ParameterCount];
        int[] places = new int[whole.Size];
        for (int row = 0; row < whole.Size; row++)
        {
            for (int k = whole.RowStarts[row]; k < whole.RowStarts[row + 1]; k++)
            {
                places[whole.Columns[k]] = k * whole.Parts;
            }

            for (int k = part.RowStarts[row]; k < part.RowStarts[row + 1]; k++)
            {
                for (int j = 0; j < Math.Min(part.Parts, whole.Parts); j++)
                {
                    gathered[(k * part.Parts) + j] = entries[places[part.Columns[k]] + j];
                }
            }
        }

        return gathered;
    }
}
