using System.Runtime.CompilerServices;
using Ritz.Direct;
using Ritz.Functions;
using Ritz.Kernels;

namespace Ritz.Graphs;

/// <summary>The null vectors that a Laplacian's graph shows, without any factorisation.</summary>
internal static class NullSpace
{
    /// <summary>A sum this small beside its terms is zero. It allows for files written with 14 digits.</summary>
    private const double Cancelled = 1e-13;

    /// <summary>
    /// For each row of a real matrix, the first row of its connected component. A stored zero is no edge.
    /// </summary>
    [MethodImpl(Jit.Loop)]
    public static int[] Components(SparseMatrix a)
    {
        ReadOnlySpan<int> starts = a.RowStarts, columns = a.Columns;
        int[] links = [.. Enumerable.Range(0, a.Size)];
        for (int row = 0; row < links.Length; row++)
        {
            for (int k = starts[row]; k < starts[row + 1]; k++)
            {
                if (columns[k] < row && a.Values[k] != 0)
                {
                    (int x, int y) = (Counting.Root(links, row), Counting.Root(links, columns[k]));
                    links[Math.Max(x, y)] = Math.Min(x, y);
                }
            }
        }

        for (int row = 0; row < links.Length; row++)
        {
            links[row] = links[links[row]];
        }

        return links;
    }

    /// <summary>Whether each entry of (A + shift·I)·v is zero to rounding. An empty v stands for all ones.</summary>
    [MethodImpl(Jit.Loop)]
    public static bool[] VanishingRows(SparseMatrix a, double shift, ReadOnlySpan<double> v)
    {
        ReadOnlySpan<int> starts = a.RowStarts, columns = a.Columns;
        ReadOnlySpan<double> values = a.Values;
        var vanishing = new bool[a.Size];
        for (int row = 0; row < vanishing.Length; row++)
        {
            double sum = v.IsEmpty ? shift : shift * v[row], magnitude = Math.Abs(sum);
            for (int k = starts[row], end = starts[row + 1]; k < end; k++)
            {
                double term = v.IsEmpty ? values[k] : values[k] * v[columns[k]];
                (sum, magnitude) = (sum + term, magnitude + Math.Abs(term));
            }

            double rounding = Cancelled + (Rounding.Double * (starts[row + 1] - starts[row]));
            vanishing[row] = Math.Abs(sum) <= rounding * magnitude;
        }

        return vanishing;
    }

    public static void RequireReal(SparseMatrix a, string name)
    {
        ArgumentNullException.ThrowIfNull(a, name);
        if (a.IsComplex)
        {
            throw new ArgumentException("The matrix of a graph must be real.", name);
        }
    }

    /// <summary>Checks a Laplacian's null vector and returns it. An empty one stands for all ones.</summary>
    public static double[] RequireNullVector(SparseMatrix laplacian, ReadOnlySpan<double> nullVector)
    {
        RequireReal(laplacian, nameof(laplacian));
        double[] v = nullVector.IsEmpty ? [.. Enumerable.Repeat(1.0, laplacian.Size)] : nullVector.ToArray();
        Require.Length(v.Length, laplacian.Size, nameof(nullVector));
        string fault = nullVector.IsEmpty ? "does not sum to zero" : "is not orthogonal to the null vector";
        return Array.IndexOf(VanishingRows(laplacian, 0, v), false) is >= 0 and int row
            ? throw new ArgumentException($"Row {row}, counting from 0, {fault}, so the matrix is not a Laplacian.")
            : v;
    }

    /// <summary>Refuses a Laplacian where f is infinite at zero. Probes could miss its few zero eigenvalues.</summary>
    public static void RequireNoneAtSingularity(HermitianOperator a, Function f)
    {
        if (f.Shape.Family == Family.Power
            && f.Locate(f.Shape.Origin, 0, needsSlope: false) != Place.Inside
            && a.Assembled() is (SparseMatrix matrix, double shift)
            && SingularRow(matrix, shift - f.Shape.Origin) is >= 0 and int row)
        {
            throw new DomainException(
                $"The matrix is singular, which is outside the domain of {f}: row {row}, counting from 0, "
                + "and all rows connected to it sum to zero, as a Laplacian's do.",
                f.Shape.Origin)
            { Row = row };
        }
    }

    /// <summary>A row of a component whose rows all sum to zero, or -1.</summary>
    private static int SingularRow(SparseMatrix a, double shift)
    {
        bool[] vanishing = a.IsComplex ? [] : VanishingRows(a, shift, []);
        if (!vanishing.AsSpan().Contains(true))
        {
            return -1;
        }

        int[] components = Components(a);
        for (int row = 0; row < components.Length; row++)
        {
            vanishing[components[row]] &= vanishing[row];
        }

        return Enumerable.Range(0, a.Size).FirstOrDefault(row => components[row] == row && vanishing[row], -1);
    }
}
