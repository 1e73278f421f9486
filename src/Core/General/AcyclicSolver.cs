using System.Numerics;

namespace Ritz.General;

/// <summary>
/// exp(t·A)·v for a stiff matrix whose entries form no cycle, as in a decay chain. The rows that v reaches are a
/// triangle in some order. An orthogonal basis would mix the fast rates into the slow ones, and a triangle does not.
/// </summary>
internal static class AcyclicSolver
{
    /// <summary>From this size of t·A, Arnoldi is slow and its rounding nears the default tolerance.</summary>
    private const double Stiff = 1e5;

    /// <summary>A single chain of this many rows takes about a minute, and a network of short chains seconds.</summary>
    private const int MostRows = 2000;

    /// <summary>The triangle, two powers of it, and a spare.</summary>
    private const int Matrices = 4;

    /// <summary>The error is taken from two results that round differently, which may agree by chance.</summary>
    private const double Safety = 16;

    /// <summary>Null if the problem is not of this kind, is too large, or leaves no digit.</summary>
    public static Solution? Solve(GeneralProblem problem, InputVector v, double[]? direction)
    {
        double t = problem.Formula.Parameter;
        if (problem.StoredExponent < Stiff || problem.Operator is not GeneralMatrix a
            || Reached(a.Adjoint, v) is not { Length: > 0 } rows
            || (double)Matrices * rows.Length * rows.Length * a.Parts * sizeof(double) > problem.Options.Memory)
        {
            return null;
        }

        (Matrix triangle, Matrix start) = Restrict(a, rows, t, v, problem.IsComplex);
        double slowest = Enumerable.Range(0, rows.Length).Max(i => triangle[i, i].Real);
        if (!double.IsFinite(triangle.AddToDiagonal(-slowest).RowNorm()))
        {
            return null;
        }

        ScaledMatrix unit = new ScaledMatrix(start).Normalized();
        CancellationToken cancellation = problem.Options.CancellationToken;
        Matrix y = TriangularExponential.Of(triangle, extraSquarings: 0, cancellation) * unit.Mantissa;
        Matrix other = TriangularExponential.Of(Perturbed(triangle), extraSquarings: 1, cancellation) * unit.Mantissa;
        double shift = t * problem.Formula.Shift;
        double roundings = Safety + rows.Length + (2 * (Math.Abs(slowest) + Math.Abs(shift) + Math.Abs(unit.Exponent)));
        double error = (Safety * other.Add(-1, y).Norm) + (Rounding.Double * roundings * y.Norm);
        if (!(error < y.Norm))
        {
            return null;
        }

        double exponent = unit.Exponent + ((slowest + shift) / Math.Log(2));
        Solution x = new(Expand(y, rows, a.Size), y.IsComplex, exponent, error);
        double magnitude = direction is null ? x.Norm : x.Overlap(direction).Magnitude;
        return x with { Verdict = problem.Judge(error, magnitude, exhausted: true, exponent) };
    }

    /// <summary>
    /// The rows that v reaches, each after all that it feeds; or null if they hold a cycle or are too many.
    /// </summary>
    private static int[]? Reached(GeneralMatrix feeds, InputVector v)
    {
        List<int> order = [];
        Dictionary<int, bool> isDone = [];
        Stack<(int Row, int Entry)> path = [];
        for (int first = 0; first < feeds.Size; first++)
        {
            if (Entry(v, first) != 0 && isDone.TryAdd(first, false))
            {
                path.Push((first, feeds.RowStarts[first]));
            }

            while (path.TryPop(out (int Row, int Entry) at))
            {
                if (at.Entry == feeds.RowStarts[at.Row + 1])
                {
                    isDone[at.Row] = true;
                    order.Add(at.Row);
                    continue;
                }

                path.Push((at.Row, at.Entry + 1));
                int next = feeds.Columns[at.Entry];
                if (next == at.Row || feeds.Entry(at.Entry) == 0)
                {
                    continue;
                }

                if (isDone.TryAdd(next, false))
                {
                    path.Push((next, feeds.RowStarts[next]));
                }
                else if (!isDone[next])
                {
                    return null;
                }
            }
        }

        return order.Count <= MostRows ? [.. order] : null;
    }

    private static Complex Entry(InputVector v, int row) =>
        new(v.Numbers[row * v.Parts], v.IsComplex ? v.Numbers[(2 * row) + 1] : 0);

    private static (Matrix Triangle, Matrix Start) Restrict(
        GeneralMatrix a, int[] rows, double t, InputVector v, bool isComplex)
    {
        Dictionary<int, int> places = rows.Index().ToDictionary(row => row.Item, row => row.Index);
        Matrix triangle = new(rows.Length, rows.Length, a.IsComplex), start = new(rows.Length, 1, isComplex);
        foreach ((int i, int row) in rows.Index())
        {
            start[i, 0] = Entry(v, row);
            for (int k = a.RowStarts[row]; k < a.RowStarts[row + 1]; k++)
            {
                if (places.TryGetValue(a.Columns[k], out int j))
                {
                    triangle[i, j] += t * a.Entry(k);
                }
            }
        }

        return (triangle, start);
    }

    /// <summary>Moves each entry by its own last digit or two, in place.</summary>
    private static Matrix Perturbed(Matrix triangle)
    {
        var random = new Random(1);
        foreach (ref double number in triangle.Numbers)
        {
            number *= number == 0 ? 1 : 1 + (Rounding.Double * ((2 * random.Next(2)) - 1));
        }

        return triangle;
    }

    private static double[] Expand(Matrix y, int[] rows, int size)
    {
        int parts = y.IsComplex ? 2 : 1;
        double[] numbers = new double[size * parts];
        for (int k = 0; k < y.Numbers.Length; k++)
        {
            numbers[(rows[k % rows.Length] * parts) + (k / rows.Length)] = y.Numbers[k];
        }

        return numbers;
    }
}
