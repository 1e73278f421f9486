using System.Numerics;
using Ritz.Factors;
using Ritz.Graphs;

namespace Ritz;

/// <summary>Vectors that span the null space of a semidefinite matrix. They need not be orthogonal.</summary>
public sealed class NullBasis
{
    private NullBasis(SparseRows vectors) => Vectors = vectors;

    /// <summary>The number of vectors.</summary>
    public int Count => Vectors.Count;

    internal SparseRows Vectors { get; }

    /// <summary>Copies the columns of a row-major block with <paramref name="size"/> rows.</summary>
    public static NullBasis FromBlock(int size, InputVector block)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(size);
        int length = block.Numbers.Length / block.Parts;
        int count = length == 0 ? 0 : Require.Columns(length, size, nameof(block));
        block.Validate(size * count, nameof(block));
        List<int> starts = [0], rows = [];
        List<Complex> values = [];
        for (int vector = 0; vector < count; vector++, starts.Add(rows.Count))
        {
            for (int row = 0; row < size; row++)
            {
                rows.Add(row);
                values.Add(block[(row * count) + vector]);
            }
        }

        return FromSparse(size, [.. starts], [.. rows], values.ToArray());
    }

    /// <summary>Copies sparse vectors: vector j has the entries from starts[j] up to starts[j + 1].</summary>
    public static NullBasis FromSparse(int size, ReadOnlySpan<int> starts, ReadOnlySpan<int> rows, InputVector values)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(size);
        return new(new(size, starts, rows, values));
    }

    /// <summary>One vector for each connected component of a Laplacian.</summary>
    /// <inheritdoc cref="GraphMatrix.Grounded" path="/param"/>
    public static NullBasis OfLaplacian(SparseMatrix laplacian, ReadOnlySpan<double> nullVector = default)
    {
        double[] v = NullSpace.RequireNullVector(laplacian, nullVector);
        int[] components = NullSpace.Components(laplacian);
        int[] rows = [.. Enumerable.Range(0, v.Length).OrderBy(row => components[row])];
        int[] starts = [.. Enumerable.Range(0, v.Length).Where(k => components[rows[k]] == rows[k]), v.Length];

        // A node without edges is in the null space whatever its degree says.
        double[] values = Array.ConvertAll(rows, row => v[row]);
        for (int j = 0; j + 1 < starts.Length; j++)
        {
            values[starts[j]] = starts[j + 1] - starts[j] == 1 ? 1 : values[starts[j]];
        }

        return FromSparse(v.Length, starts, rows, values);
    }
}
