using System.Numerics;
using System.Runtime.CompilerServices;
using Ritz.Kernels;

namespace Ritz.General;

/// <summary>
/// The real parts that Gershgorin's discs cover. Those of the Hermitian part, of the rows and of the columns limit the
/// logarithmic norm in the Euclidean norm, the ∞-norm and the 1-norm.
/// </summary>
/// <param name="Left">The least real part.</param>
/// <param name="Right">The greatest.</param>
/// <param name="Factor">The most by which an operator's Euclidean norm exceeds the one that the discs limit.</param>
internal readonly record struct Discs(double Left, double Right, double Factor)
{
    private static readonly ConditionalWeakTable<GeneralMatrix, Discs[]> Known = [];

    public static Discs[] Of(GeneralMatrix matrix) => Known.GetValue(matrix, Measure);

    /// <summary>
    /// How far a point lies outside all discs of the rows, or of the columns, if they may be on any side of it.
    /// </summary>
    [MethodImpl(Jit.Loop)]
    public static double Distance(GeneralMatrix a, double point)
    {
        double[] rows = new double[a.Size], columns = new double[a.Size];
        for (int i = 0; i < a.Size; i++)
        {
            Complex centre = -point;
            for (int k = a.RowStarts[i]; k < a.RowStarts[i + 1]; k++)
            {
                int j = a.Columns[k];
                double size = j == i ? 0 : Size(a.Entry(k));
                centre += j == i ? a.Entry(k) : 0;
                rows[i] -= size;
                columns[j] -= size;
            }

            rows[i] += Size(centre);
            columns[i] += Size(centre);
        }

        return Math.Max(rows.Min(), columns.Min());
    }

    [MethodImpl(Jit.Loop)]
    private static Discs[] Measure(GeneralMatrix a)
    {
        double[] centres = new double[a.Size], hermitian = new double[a.Size], rows = new double[a.Size];
        double[] columns = new double[a.Size];
        ReadOnlySpan<int> starts = a.RowStarts, indices = a.Columns;
        bool sorted = a.Arrays.IsSorted();
        for (int i = 0; i < a.Size; i++)
        {
            for (int k = starts[i]; k < starts[i + 1]; k++)
            {
                (int j, Complex entry) = (indices[k], a.Entry(k));
                if (j == i)
                {
                    centres[i] += entry.Real;
                    continue;
                }

                // An entry whose mirror is not found counts in both rows, as the triangle inequality allows.
                int mirror = sorted ? indices[starts[j]..starts[j + 1]].BinarySearch(i) : -1;
                double size = Size(entry);
                hermitian[i] += (mirror < 0 ? size : Size(entry + Complex.Conjugate(a.Entry(starts[j] + mirror)))) / 2;
                hermitian[j] += mirror < 0 ? size / 2 : 0;
                rows[i] += size;
                columns[j] += size;
            }
        }

        double root = Math.Sqrt(a.Size);
        return [Span(centres, hermitian, 1), Span(centres, rows, root), Span(centres, columns, root)];
    }

    [MethodImpl(Jit.Inline)]
    private static double Size(Complex z) => z.Imaginary == 0 ? Math.Abs(z.Real) : z.Magnitude;

    [MethodImpl(Jit.Loop)]
    private static Discs Span(double[] centres, double[] radii, double factor)
    {
        (double left, double right) = (double.PositiveInfinity, double.NegativeInfinity);
        for (int i = 0; i < centres.Length; i++)
        {
            (left, right) = (Math.Min(left, centres[i] - radii[i]), Math.Max(right, centres[i] + radii[i]));
        }

        return new(left, right, factor);
    }
}
