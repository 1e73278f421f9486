using System.Numerics;
using Ritz.Direct;
using Ritz.Operators;
using Ritz.Planning;

namespace Ritz.Factors;

/// <summary>
/// Finds any entries of an inverse, and variances of combinations of rows. They come from the inverse on the pattern,
/// from a factor on a wider pattern, or from solves, as the planner prefers.
/// </summary>
internal sealed class InverseReader(Cholesky factor, LanczosOptions options)
{
    /// <summary>The columns that are solved together.</summary>
    private const int Width = 32;

    /// <summary>A combination of more rows than this has too many pairs, and takes a half solve.</summary>
    private const int ShortRow = 32;

    /// <summary>A variance below this share of its terms has lost too many digits to cancellation.</summary>
    private const double Cancelled = 1e-3;

    public void Read(ReadOnlySpan<int> rows, ReadOnlySpan<int> columns, OutputVector destination)
    {
        Require.Length(columns.Length, rows.Length, nameof(columns));
        destination.Validate(rows.Length, factor.IsComplex, nameof(destination));
        Require.Indices(rows, factor.Size);
        Require.Indices(columns, factor.Size);
        (int Row, int Column)[] places = [.. rows.ToArray().Zip(columns.ToArray())];
        Complex?[] entries = Lookup(places, places.DistinctBy(place => place.Column).Count());
        IEnumerable<int> missing = Enumerable.Range(0, places.Length).Where(k => entries[k] is null);
        foreach (IGrouping<int, int>[] batch in missing.GroupBy(k => places[k].Column).Chunk(Width))
        {
            options.CancellationToken.ThrowIfCancellationRequested();
            using Temporary numbers = new(factor.Size * factor.Parts * batch.Length);
            OutputVector block = new(numbers.Span, factor.IsComplex);
            numbers.Span.Clear();
            for (int c = 0; c < batch.Length; c++)
            {
                block[(batch[c].Key * batch.Length) + c] = 1;
            }

            factor.Solve(block, options.Threads);
            for (int c = 0; c < batch.Length; c++)
            {
                foreach (int k in batch[c])
                {
                    entries[k] = block[(places[k].Row * batch.Length) + c];
                }
            }
        }

        for (int k = 0; k < entries.Length; k++)
        {
            destination[k] = entries[k]!.Value;
        }
    }

    public double[] Variances(SparseRows b)
    {
        int[] shortRows = [.. Enumerable.Range(0, b.Count).Where(row => b.Indices(row).Length <= ShortRow)];
        List<(int, int)> pairs = [];
        foreach (int row in shortRows)
        {
            ReadOnlySpan<int> indices = b.Indices(row);
            for (int i = 0; i < indices.Length; i++)
            {
                for (int j = 0; j <= i; j++)
                {
                    pairs.Add((indices[i], indices[j]));
                }
            }
        }

        // A half solve takes half the time of a solve.
        Complex?[] entries = Lookup([.. pairs], (shortRows.Length + 1) / 2);
        var variances = new double?[b.Count];
        int next = 0;
        foreach (int row in shortRows)
        {
            variances[row] = Combine(b.Values(row), entries, ref next);
        }

        foreach (int[] batch in Enumerable.Range(0, b.Count).Where(row => variances[row] is null).Chunk(Width))
        {
            SolveHalves(b, batch, variances);
        }

        return Array.ConvertAll(variances, variance => double.IsFinite(variance!.Value)
            ? variance.Value
            : throw new OverflowException("A variance does not fit a double."));
    }

    /// <summary>b·Z·b* from the entries of a triangle, or null if one is missing or they cancel.</summary>
    private static double? Combine(ReadOnlySpan<Complex> b, Complex?[] entries, ref int next)
    {
        (double? sum, double? magnitude) = (0, 0);
        for (int i = 0; i < b.Length; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                Complex? term = (i == j ? 1 : 2) * b[i] * entries[next++] * Complex.Conjugate(b[j]);
                (sum, magnitude) = (sum + term?.Real, magnitude + term?.Magnitude);
            }
        }

        return sum >= Cancelled * magnitude ? sum : null;
    }

    private void SolveHalves(SparseRows b, int[] rows, double?[] variances)
    {
        options.CancellationToken.ThrowIfCancellationRequested();
        int parts = b.IsComplex ? 2 : factor.Parts;
        using Temporary numbers = new(factor.Size * parts * rows.Length), squares = new(rows.Length * parts);
        OutputVector block = new(numbers.Span, parts == 2);
        numbers.Span.Clear();
        for (int c = 0; c < rows.Length; c++)
        {
            for (int k = 0; k < b.Indices(rows[c]).Length; k++)
            {
                block[(b.Indices(rows[c])[k] * rows.Length) + c] += Complex.Conjugate(b.Values(rows[c])[k]);
            }
        }

        factor.SolveRoot(block, options.Threads);
        Kernels.Sweeps<double>.Dot(numbers.Span, numbers.Span, squares.Span, threads: 1);
        for (int c = 0; c < rows.Length; c++)
        {
            variances[rows[c]] = Compensated.Sum(squares.Span.Slice(c * parts, parts));
        }
    }

    /// <summary>The entries that are cheaper to look up than to get by this many solves. The others are null.</summary>
    private Complex?[] Lookup((int Row, int Column)[] places, int solves)
    {
        if (factor.Symbolic is not SymbolicCholesky symbolic)
        {
            double rows = (double)factor.Size * factor.Parts;
            FactorSize dense = new(Supernode.FlopsOf(rows, 0), rows * rows / 2, 0);
            return Planner.Inverts(dense, solves)
                ? From(factor.KeptInverse(options), places)
                : new Complex?[places.Length];
        }

        FactorSize size = FactorSize.Of(symbolic, FactorUse.Inverse);
        if (!Planner.Inverts(size, solves) || size.PeakBytes > options.Memory)
        {
            return new Complex?[places.Length];
        }

        SparseMatrix matrix = factor.Matrix.Assembled()!.Value.Matrix;
        (int Row, int Column)[] beyond = Array.FindAll(places, place => !matrix.Pattern.Holds(place.Row, place.Column));
        solves = Math.Min(solves, beyond.DistinctBy(place => place.Column).Count());
        double flops = Planner.FlopsToWiden(Operand.Of(matrix), size, solves);
        if (flops > 0 && Widened(matrix, beyond) is SparseMatrix wide
            && SymbolicCholesky.For(wide, new(flops, double.PositiveInfinity, options.CancellationToken))
                ?.PeakBytes(FactorUse.Inverse) <= options.Memory - symbolic.FactorBytes)
        {
            using Cholesky wider = Cholesky.Create(factor.Matrix, wide, factor.Projector, options, FactorUse.Inverse);
            return From(wider.KeptInverse(options), places);
        }

        return From(factor.KeptInverse(options), places);
    }

    private static Complex?[] From(InverseEntries inverse, (int Row, int Column)[] places) =>
        Array.ConvertAll(places, place => inverse[place.Row, place.Column]);

    /// <summary>The matrix with stored zeros at these places and their mirrors.</summary>
    private static SparseMatrix Widened(SparseMatrix matrix, (int Row, int Column)[] places)
    {
        int[] rows = Array.ConvertAll(places, place => Math.Max(place.Row, place.Column));
        int[] columns = Array.ConvertAll(places, place => Math.Min(place.Row, place.Column));
        var zeros = SparseMatrix.FromEntries(matrix.Size, rows, columns, new double[rows.Length], EntryLayout.Triangle);
        return PatternUnion.Sum([zeros, matrix], [0, 1]);
    }
}
