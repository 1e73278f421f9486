namespace Ritz.Functions;

/// <summary>
/// Tells a <see cref="VectorizedFunction"/> where it is about to be evaluated. It changes no result, and does nothing
/// for any other function.
/// </summary>
internal static class Lookahead
{
    /// <summary>Announcements hold until the result is disposed.</summary>
    public static IDisposable? Begin(Function f) =>
        f is VectorizedFunction vectorized ? new VectorizedFunction.Batch(vectorized) : null;

    /// <summary>Values, and slopes wherever the value is finite.</summary>
    public static void Slopes(Function f, ReadOnlySpan<double> points)
    {
        Values(f, points);
        for (int k = 0; BatchOf(f) is { } batch && k < points.Length; k++)
        {
            if (double.IsFinite(batch.Values.At(points[k])))
            {
                batch.Slopes.Expect(points[k]);
            }
        }
    }

    /// <summary>The difference between y and a nearby x, whose value may be known.</summary>
    public static void Difference(Function f, double x, double y, double? atX = null)
    {
        if (BatchOf(f) is { } batch && double.IsFinite(atX ?? 0))
        {
            batch.Values.Expect(x, atX);
            batch.ExpectDifference(x, y);
        }
    }

    /// <summary>The differences between each x and the y within <paramref name="reach"/>·|x| of it.</summary>
    public static void Differences(Function f, ReadOnlySpan<double> xs, ReadOnlySpan<double> ys, double reach)
    {
        Values(f, xs);
        for (int k = 0; BatchOf(f) is { } batch && k < xs.Length; k++)
        {
            (double x, double gap) = (xs[k], reach * Math.Abs(xs[k]));
            foreach (double y in double.IsFinite(batch.Values.At(x)) ? ys : [])
            {
                if (!(Math.Abs(x - y) > gap))
                {
                    batch.ExpectDifference(x, y);
                }
            }
        }
    }

    private static void Values(Function f, ReadOnlySpan<double> points)
    {
        for (int k = 0; BatchOf(f) is { } batch && k < points.Length; k++)
        {
            batch.Values.Expect(points[k]);
        }
    }

    private static VectorizedFunction.Batch? BatchOf(Function f) => (f as VectorizedFunction)?.Open;
}
