using System.Runtime.CompilerServices;
using Ritz.Kernels;
using Ritz.Operators;

namespace Ritz.General;

/// <summary>
/// The patterns of B = A + shift·I and of B*·B. They are kept with the pattern of A, so that matrices with other values
/// share them, and with them the analysis of B*·B.
/// </summary>
internal sealed class GramPattern
{
    /// <summary>
    /// A long row makes a dense block. Past this many products for each entry, B*·B is left as two products.
    /// </summary>
    private const double MostFill = 200, SmallWork = 1e7, MostWork = 1e9;

    /// <summary>The pattern of Bᵀ, whose values are the places of its entries in B.</summary>
    private readonly CsrArrays transposed;

    /// <summary>The place in B of each entry of A, and then of each entry of the shift.</summary>
    private readonly int[] places;

    private readonly GeneralMatrix shifted;
    private readonly SparseMatrix gram;

    private GramPattern(GeneralMatrix a, bool isShifted)
    {
        int[] diagonal = isShifted ? [.. Enumerable.Range(0, a.Size)] : [];
        int[] rows = [.. a.Arrays.Rows(), .. diagonal], columns = [.. a.Columns, .. diagonal];
        GeneralMatrix b = shifted = GeneralMatrix.FromEntries(a.Size, rows, columns, new double[rows.Length]);
        places = [.. rows.Select((row, k) => b.RowStarts[row] + b.Pattern.Row(row).BinarySearch(columns[k]))];
        double[] numbers = [.. Enumerable.Range(0, b.Pattern.Entries).Select(k => (double)k)];
        transposed = CsrArrays.Assemble(a.Size, b.Columns, b.Arrays.Rows(), numbers, parts: 1, EntryLayout.Full);
        gram = ProductPattern();
    }

    /// <summary>Null if the product would be too dense.</summary>
    public static GramPattern? Of(GeneralMatrix a, bool isShifted) =>
        Work(a.RowStarts) > Math.Clamp(MostFill * a.Pattern.Entries, SmallWork, MostWork)
            ? null
            : a.Analysis.Get(_ => new GramPattern(a, isShifted), variant: isShifted ? 1 : 0);

    /// <summary>The arrays of A + shift·I, sorted and without duplicates. The values are the caller's own.</summary>
    public CsrArrays Shift(GeneralMatrix a, double shift) => shifted.Arrays with
    {
        Real = Place(a.Values, shift),
        Imaginary = a.IsComplex ? Place(a.ImaginaryValues, 0) : null,
    };

    /// <summary>Such arrays as a matrix.</summary>
    public GeneralMatrix ToMatrix(CsrArrays b) => shifted.OnSamePattern(b.Real, b.Imaginary);

    /// <summary>B*·B. An entry and its mirror add the same terms in one order, so it is exactly Hermitian.</summary>
    public SparseMatrix Multiply(CsrArrays b)
    {
        double[] real = Multiply(b.Real, b.Real);
        if (b.Imaginary is null)
        {
            return gram.OnSamePattern(real, null);
        }

        double[] imaginary = Multiply(b.Real, b.Imaginary);
        Vectors.Axpy<double>(1, Multiply(b.Imaginary, b.Imaginary), real, threads: 1);
        Vectors.Axpy<double>(-1, Multiply(b.Imaginary, b.Real), imaginary, threads: 1);
        return gram.OnSamePattern(real, imaginary);
    }

    [MethodImpl(Jit.Loop)]
    private static double Work(ReadOnlySpan<int> starts)
    {
        double work = 0;
        for (int row = 1; row < starts.Length; row++)
        {
            double length = starts[row] - starts[row - 1] + 1;
            work += length * length;
        }

        return work;
    }

    [MethodImpl(Jit.Loop)]
    private double[] Place(ReadOnlySpan<double> values, double shift)
    {
        double[] placed = new double[shifted.Pattern.Entries];
        for (int k = 0; k < places.Length; k++)
        {
            placed[places[k]] += k < values.Length ? values[k] : shift;
        }

        return placed;
    }

    /// <summary>leftᵀ·right for two parts of B. Each row is gathered in a full vector (Gustavson).</summary>
    [MethodImpl(Jit.Loop)]
    private double[] Multiply(double[] left, double[] right)
    {
        (int[] starts, int[] columns, _, _) = shifted.Arrays;
        (int[] columnStarts, int[] rows, double[] entries, _) = transposed;
        (int[] gramStarts, int[] gramColumns, _, _) = gram.Arrays;
        double[] product = GC.AllocateUninitializedArray<double>(gramColumns.Length), sums = new double[gram.Size];
        for (int row = 0, first = 0, k = 0; row < sums.Length; row++)
        {
            for (; first < columnStarts[row + 1]; first++)
            {
                double factor = left[(int)entries[first]];
                for (int second = starts[rows[first]], end = starts[rows[first] + 1]; second < end; second++)
                {
                    sums[columns[second]] += factor * right[second];
                }
            }

            for (int end = gramStarts[row + 1]; k < end; k++)
            {
                (product[k], sums[gramColumns[k]]) = (sums[gramColumns[k]], 0);
            }
        }

        return product;
    }

    [MethodImpl(Jit.Loop)]
    private SparseMatrix ProductPattern()
    {
        List<int> starts = [0], columns = [];
        int[] lastRow = [.. Enumerable.Repeat(-1, shifted.Size)];
        for (int row = 0; row < shifted.Size; row++)
        {
            foreach (int middle in transposed.Columns.AsSpan(transposed.RowStarts[row]..transposed.RowStarts[row + 1]))
            {
                foreach (int column in shifted.Pattern.Row(middle))
                {
                    if (lastRow[column] != row)
                    {
                        lastRow[column] = row;
                        columns.Add(column);
                    }
                }
            }

            columns.Sort(starts[^1], columns.Count - starts[^1], comparer: null);
            starts.Add(columns.Count);
        }

        return SparseMatrix.FromCsr([.. starts], [.. columns], new double[columns.Count]);
    }
}
