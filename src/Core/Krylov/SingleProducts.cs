namespace Ritz.Krylov;

/// <summary>Recognises a callback that computes in single precision, so a run in double gains nothing.</summary>
internal static class SingleProducts
{
    /// <summary>The product with a random vector then has no digit beyond those of a float.</summary>
    public static bool AreMadeBy(HermitianOperator a, int threads)
    {
        if (a.IsKnownHermitian)
        {
            return false;
        }

        using Temporary x = new(a.Size * a.Parts), y = new(a.Size * a.Parts);
        for (int row = 0; row < x.Span.Length; row++)
        {
            (x.Span[row], y.Span[row]) = (RandomVectors.Uniform(key: 1, row), 0);
        }

        a.Apply(x.Span, y.Span, threads);
        foreach (double entry in y.Span)
        {
            if ((float)entry != entry)
            {
                return false;
            }
        }

        return true;
    }
}
