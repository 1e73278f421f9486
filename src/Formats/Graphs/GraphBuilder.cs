using System.Runtime.CompilerServices;

namespace Ritz.Formats;

/// <summary>Turns listed edges into the adjacency matrix of a simple undirected graph.</summary>
internal static class GraphBuilder
{
    /// <summary>Weights closer than this, relatively, differ by rounding alone.</summary>
    private const double SameWeight = 1e-12;

    /// <summary>The nonzero entries of a matrix as edges, with their values only if weights were asked for.</summary>
    public static EntryList EdgesOf(EntryList matrix, InputFile file)
    {
        HermitianBuilder.RequireSquare(matrix, file);
        string? weight = file.Options.Weight;
        if (weight is not null && (matrix.NumbersPerEntry != 1 || matrix.Symmetry == Symmetry.SkewSymmetric))
        {
            throw file.Error(matrix.SizeLine, $"the matrix has no real, symmetric values to use as weights; leave out --weight.");
        }

        if (weight?.Trim().ToUpperInvariant() is not (null or "3" or "VALUE" or "WEIGHT"))
        {
            throw file.Error(null, $"a matrix has no column {SafeText.Quote(weight)}; its values are --weight 3, or --weight value.");
        }

        if (matrix.NumbersPerEntry == 0)
        {
            return matrix;
        }

        var edges = new EntryList(matrix.RowCount, matrix.RowCount, weight is null ? 0 : 1) { SizeLine = matrix.SizeLine };
        bool allOnes = true;
        for (int k = 0; k < matrix.Count; k++)
        {
            if (matrix[k] != 0)
            {
                allOnes &= matrix[k] == 1;
                if (weight is not null && matrix.Lines[k] is long line)
                {
                    edges.Lines.Mark(edges.Count, line);
                }

                edges.Add(matrix.Rows[k], matrix.Columns[k], matrix[k]);
            }
        }

        if (weight is null && !allOnes)
        {
            file.Note($"Ignored the values: every nonzero entry is an edge of weight 1. --weight 3 uses them.");
        }

        return edges;
    }

    public static SparseMatrix Build(EntryList edges, RowIds ids, InputFile file)
    {
        var links = WithoutLoops(edges, inPlace: edges.NumbersPerEntry == 0, out int loops);
        var counts = HermitianBuilder.Assemble(links, EntryLayout.Triangle, file);
        int repeats = links.Count - (counts.Columns.Length / 2);
        if (loops > 0)
        {
            file.Note($"Dropped {SafeText.Count(loops, "self-loop")}.");
        }

        if (repeats > 0)
        {
            file.Note($"Merged {SafeText.Count(repeats, "repeated or reversed edge")}.");
        }

        return edges.NumbersPerEntry == 0 && repeats == 0 ? counts : SparseMatrix.FromCsr(
            counts.RowStarts, counts.Columns, edges.NumbersPerEntry == 0 ? HermitianBuilder.Ones(counts.Columns.Length) : Weights(edges, counts, ids, file));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static EntryList WithoutLoops(EntryList edges, bool inPlace, out int loops)
    {
        var links = inPlace ? edges : new EntryList(edges.RowCount, edges.RowCount, 0);
        links.Reserve(edges.Count);
        links.Count = edges.Count;
        Span<int> from = edges.Rows, to = edges.Columns, keptFrom = links.Rows, keptTo = links.Columns;
        int kept = 0;
        for (int k = 0; k < from.Length; k++)
        {
            (keptFrom[kept], keptTo[kept]) = (from[k], to[k]);
            kept += from[k] != to[k] ? 1 : 0;
        }

        (loops, links.Count) = (from.Length - kept, kept);
        return links;
    }

    /// <summary>The weight of each stored entry, given how often each is listed.</summary>
    private static double[] Weights(EntryList edges, SparseMatrix counts, RowIds ids, InputFile file)
    {
        double[] weights = new double[counts.Columns.Length];
        int[] seen = new int[weights.Length];
        bool averaged = false;
        for (int k = 0; k < edges.Count; k++)
        {
            int i = edges.Rows[k], j = edges.Columns[k];
            if (i == j)
            {
                continue;
            }

            int slot = Slot(counts, i, j), mirror = Slot(counts, j, i), times = seen[mirror] = ++seen[slot];
            double weight = edges.Values[k], mean = times == 1 ? weight : weights[slot];
            if (Math.Abs(weight - mean) > SameWeight * Math.Abs(mean))
            {
                averaged = file.Options.Symmetrize
                    ? true
                    : throw file.Error(edges.Lines[k], $"the edge between {SafeText.Quote(ids[i])} and {SafeText.Quote(ids[j])} has weight {weight} here but {mean} earlier. Pass --symmetrize to use the mean.");
            }

            weights[slot] = weights[mirror] = mean + ((weight / times) - (mean / times));
        }

        if (averaged)
        {
            file.Note($"Took the mean weight of each edge that is listed with several.");
        }

        return weights;
    }

    private static int Slot(SparseMatrix matrix, int row, int column) =>
        matrix.RowStarts[row] + matrix.Columns[matrix.RowStarts[row]..matrix.RowStarts[row + 1]].BinarySearch(column);
}
