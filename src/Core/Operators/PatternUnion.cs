using System.Runtime.CompilerServices;
using Ritz.Kernels;

namespace Ritz.Operators;

/// <summary>The pattern of a sum of sparse matrices, and where the entries of each term go in it.</summary>
internal sealed class PatternUnion
{
    private readonly PatternAnalysis[] terms;
    private readonly int[][] positions;
    private readonly SparseMatrix template;

    private PatternUnion(SparseMatrix[] matrices)
    {
        terms = Array.ConvertAll(matrices, matrix => matrix.Analysis);
        SparseMatrix widest = matrices.MaxBy(matrix => matrix.Pattern.Entries)!;
        int[][]? within = TryLocate(matrices, widest);

        // A term that holds all the others lends its own pattern, with everything that is known of it.
        template = within is not null ? widest : Zeros(matrices);
        positions = within ?? TryLocate(matrices, template)!;
    }

    /// <summary>
    /// Σ coefficient·term as one matrix. Another sum on the same patterns shares this one's analysis.
    /// </summary>
    [MethodImpl(Jit.Loop)]
    public static SparseMatrix Sum(SparseMatrix[] terms, ReadOnlySpan<double> coefficients)
    {
        StrongBox<PatternUnion> latest = terms[0].Analysis.Get(_ => new StrongBox<PatternUnion>(), terms.Length);
        PatternUnion? union = latest.Value;
        if (union is null || !union.terms.SequenceEqual(terms.Select(term => term.Analysis)))
        {
            latest.Value = union = new(terms);
        }

        var real = new double[union.template.Pattern.Entries];
        double[]? imaginary = terms.Any(term => term.IsComplex) ? new double[real.Length] : null;
        for (int t = 0; t < terms.Length; t++)
        {
            Scatter(coefficients[t], terms[t].Values, union.positions[t], real);
            Scatter(coefficients[t], terms[t].ImaginaryValues, union.positions[t], imaginary);
        }

        return union.template.OnSamePattern(real, imaginary, terms.Any(term => term.IsOnKeptPattern));
    }

    [MethodImpl(Jit.Loop)]
    private static void Scatter(double factor, ReadOnlySpan<double> values, int[] positions, Span<double> sums)
    {
        for (int k = 0; k < values.Length; k++)
        {
            sums[positions[k]] += factor * values[k];
        }
    }

    private static SparseMatrix Zeros(SparseMatrix[] matrices)
    {
        int[] rows = [.. matrices.SelectMany(matrix => matrix.Arrays.Rows())];
        int[] columns = [.. matrices.SelectMany(matrix => matrix.Arrays.Columns)];
        return SparseMatrix.FromEntries(matrices[0].Size, rows, columns, new double[rows.Length]);
    }

    /// <summary>
    /// The position of each entry of each matrix in <paramref name="whole"/>, or null if one has none.
    /// </summary>
    [MethodImpl(Jit.Loop)]
    private static int[][]? TryLocate(SparseMatrix[] matrices, SparseMatrix whole)
    {
        int[][] positions = Array.ConvertAll(matrices, matrix => new int[matrix.Pattern.Entries]);
        ReadOnlySpan<int> starts = whole.RowStarts, columns = whole.Columns;
        var latest = new int[whole.Size];
        Array.Fill(latest, -1);
        for (int row = 0; row < whole.Size; row++)
        {
            for (int k = starts[row]; k < starts[row + 1]; k++)
            {
                latest[columns[k]] = k;
            }

            for (int t = 0; t < matrices.Length; t++)
            {
                (int[] ownStarts, int[] ownColumns, _, _) = matrices[t].Arrays;
                for (int k = ownStarts[row]; k < ownStarts[row + 1]; k++)
                {
                    if ((positions[t][k] = latest[ownColumns[k]]) < starts[row])
                    {
                        return null;
                    }
                }
            }
        }

        return positions;
    }
}
