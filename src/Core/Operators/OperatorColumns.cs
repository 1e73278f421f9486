using Ritz.Kernels;

namespace Ritz.Operators;

/// <summary>Reads an operator's entries: from its rows if it knows them, and otherwise by products.</summary>
internal static class OperatorColumns
{
    /// <summary>The columns to read at a time.</summary>
    public const int Width = 32;

    /// <summary>Fills a block with adjacent columns, from <paramref name="first"/> on.</summary>
    /// <exception cref="NotFiniteNumberException">An entry is not finite.</exception>
    public static void Read(HermitianOperator a, int first, Span<double> block, int threads)
    {
        int length = a.Size * a.Parts, count = block.Length / length;
        using Temporary given = new(block.Length);
        if (TryReadRows(a, first, given.Span))
        {
            Blocks.Transpose(given.Span, count, length, block, count);
            for (int row = 1; row < length && a.IsComplex; row += 2)
            {
                Vectors.Copy<double, double>(-1, block[(row * count)..], 1, block[(row * count)..], 1, count);
            }
        }
        else
        {
            SetUnitVectors(given.Span, first, count, a.Parts);
            block.Clear();
            a.Apply(given.Span, block, threads);
        }

        if (Require.IndexOfNonFinite(block) is >= 0 and int bad)
        {
            throw new NotFiniteNumberException("The operator returned a NaN or an infinity.", block[bad]);
        }
    }

    public static bool KnowsRows(HermitianOperator a)
    {
        using Temporary row = new(a.Size * a.Parts);
        return a.TryGetRow(0, row.Span);
    }

    public static void SetUnitVectors(Span<double> block, int first, int count, int parts = 1)
    {
        block.Clear();
        for (int k = 0; k < count; k++)
        {
            block[((first + k) * parts * count) + k] = 1;
        }
    }

    private static bool TryReadRows(HermitianOperator a, int first, Span<double> rows)
    {
        for (int length = a.Size * a.Parts, at = 0; at < rows.Length; at += length)
        {
            if (!a.TryGetRow(first + (at / length), rows.Slice(at, length)))
            {
                return false;
            }
        }

        return true;
    }
}
