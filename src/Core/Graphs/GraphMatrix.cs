using Ritz.Graphs;

namespace Ritz;

/// <summary>The Laplacians of an undirected graph, from its adjacency matrix. Loops are ignored.</summary>
public static class GraphMatrix
{
    /// <summary>D − A, where D holds the sum of each node's weights. Every diagonal entry is stored.</summary>
    /// <exception cref="ArgumentException">A weight is negative or complex.</exception>
    public static SparseMatrix Laplacian(SparseMatrix adjacency) =>
        Rewritten(adjacency, (_, _, weight) => -weight, Degrees(adjacency));

    /// <summary>I − D^(−½)·A·D^(−½), with a row of zeros for a node that has no edges.</summary>
    /// <exception cref="ArgumentException">A weight is negative or complex.</exception>
    public static SparseMatrix NormalizedLaplacian(SparseMatrix adjacency)
    {
        double[] roots = Array.ConvertAll(Degrees(adjacency), Math.Sqrt);
        double[] diagonal = Array.ConvertAll(roots, root => root > 0 ? 1.0 : 0);
        return Rewritten(adjacency, (i, j, weight) => weight == 0 ? 0 : -weight / (roots[i] * roots[j]), diagonal);
    }

    /// <summary>
    /// A positive definite matrix whose determinant is the Laplacian's pseudo-determinant: the product of its
    /// eigenvalues, without the zero that each connected component has. Its other eigenvalues are not the Laplacian's.
    /// </summary>
    /// <remarks>
    /// One node r of each component loses its edges, and its diagonal entry becomes ‖v‖²/v_r², where v is the null
    /// vector on that component. The rest is Kirchhoff's matrix-tree theorem.
    /// </remarks>
    /// <param name="laplacian">A real positive semidefinite matrix with one null vector in each component.</param>
    /// <param name="nullVector">
    /// Those vectors in one. The default is all ones; a normalised Laplacian has the square roots of the degrees.
    /// </param>
    /// <exception cref="ArgumentException">The matrix is complex, or the vector is not in its null space.</exception>
    public static SparseMatrix Grounded(SparseMatrix laplacian, ReadOnlySpan<double> nullVector = default)
    {
        double[] v = NullSpace.RequireNullVector(laplacian, nullVector);

        // Grounding the node with the largest degree leaves the best-conditioned matrix.
        int[] components = NullSpace.Components(laplacian), grounds = [.. components];
        double[] diagonal = new double[v.Length], ratios = new double[v.Length];
        laplacian.TryGetDiagonal(diagonal);
        for (int i = 0; i < v.Length; i++)
        {
            ref int ground = ref grounds[components[i]];
            ground = (Math.Abs(v[i]), diagonal[i]).CompareTo((Math.Abs(v[ground]), diagonal[ground])) > 0 ? i : ground;
        }

        for (int i = 0; i < v.Length; i++)
        {
            int ground = grounds[components[i]];
            ratios[ground] += i == ground ? 1
                : v[ground] != 0 ? Math.Pow(v[i] / v[ground], 2)
                : throw new ArgumentException($"The null vector is zero on the whole component of row {i}.");
        }

        double[] grounded = [.. diagonal.Select((entry, i) => ratios[i] == 0 ? entry : ratios[i])];
        return Rewritten(laplacian, (i, j, entry) => ratios[i] == 0 && ratios[j] == 0 ? entry : 0, grounded);
    }

    private static double[] Degrees(SparseMatrix adjacency)
    {
        NullSpace.RequireReal(adjacency, nameof(adjacency));
        var degrees = new double[adjacency.Size];
        for (int row = 0; row < degrees.Length; row++)
        {
            for (int k = adjacency.RowStarts[row]; k < adjacency.RowStarts[row + 1]; k++)
            {
                int column = adjacency.Columns[k];
                double weight = column == row ? 0 : adjacency.Values[k];
                degrees[row] += weight >= 0 ? weight : throw new ArgumentException(
                    $"The weight at ({row}, {column}), counting from 0, is {Text.Of(weight)}. "
                    + "A Laplacian needs weights that are not negative.");
            }
        }

        return degrees;
    }

    /// <summary>The matrix with a new diagonal, and each of its other entries replaced.</summary>
    private static SparseMatrix Rewritten(SparseMatrix a, Func<int, int, double, double> replace, double[] diagonal)
    {
        List<int> rows = [.. Enumerable.Range(0, a.Size)], columns = [.. rows];
        List<double> values = [.. diagonal];
        for (int row = 0; row < a.Size; row++)
        {
            for (int k = a.RowStarts[row]; k < a.RowStarts[row + 1]; k++)
            {
                if (a.Columns[k] < row)
                {
                    rows.Add(row);
                    columns.Add(a.Columns[k]);
                    values.Add(replace(row, a.Columns[k], a.Values[k]));
                }
            }
        }

        return SparseMatrix.FromEntries(a.Size, [.. rows], [.. columns], values.ToArray(), EntryLayout.Triangle);
    }
}
