using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ritz.Kernels;
using Ritz.Krylov;

namespace Ritz.Traces;

/// <summary>
/// Measures the largest entries of f(A) between rows of one colour. The rows are ranked by their own entries and their
/// distance from their colour. The surroundings of the first few are cut out of the matrix, and one Lanczos run on
/// these small pieces gives a column of f(A) for each.
/// </summary>
internal sealed class NearPairs(SparseMatrix a, double shift, Coloring coloring, Function f, TraceOptions options)
{
    private const int Suspects = 24;

    /// <summary>A piece stops growing at this many entries for each colour.</summary>
    private const int EntriesPerColor = 24;

    private const int MostSteps = 200;

    private readonly List<int> rows = [], starts = [0], columns = [], firstRows = [];
    private readonly List<double> real = [], imaginary = [];

    /// <summary>The log of the largest norm of a row's entries at the other rows of its colour.</summary>
    /// <param name="seen">The hull of the spectrum.</param>
    /// <param name="logSmall">The log of an entry that is too small to matter.</param>
    public double LogLargest(SeenSpectrum seen, double logSmall)
    {
        var places = new int[a.Size];
        foreach (int row in Rank(seen))
        {
            Cut(row, places);
        }

        if (firstRows.Count == 0)
        {
            return double.NegativeInfinity;
        }

        SparseMatrix matrix = SparseMatrix.Checked(
            new([.. starts], [.. columns], [.. real], a.IsComplex ? [.. imaginary] : null), checkSymmetry: false);
        var pieces = new TraceProblem(matrix.Shifted(shift), f);
        var batch = new ProbeBatch(pieces, new() { MaxSteps = MostSteps, Threads = 1 });
        var start = new double[pieces.Rows];
        firstRows.ForEach(first => start[first * a.Parts] = 1);
        batch.Solve(start, new(ProbeOutput.Vector, 0, logSmall));
        double log = Math.Log(Largest(batch.Products())) + batch[0].Measure.LogScale;
        batch.Release();
        return log;
    }

    /// <summary>
    /// Near a row, the spectrum reaches about twice the row's norm from its diagonal. On that interval f is compared
    /// with a constant and with a line, and each further degree is taken to gain as much.
    /// </summary>
    [MethodImpl(Jit.Loop)]
    private IEnumerable<int> Rank(SeenSpectrum seen)
    {
        (int[] from, int[] at, double[] re, double[]? im) = a.Arrays;
        ReadOnlySpan<byte> spacings = coloring.Spacings(options);
        double logScale = f.LogScale(seen.Lowest, seen.Highest), unit = seen.Highest - seen.Lowest;
        (double Low, double High, double LogSize, double LogGain) last = (double.NaN, 0, 0, 0);
        var best = new Shortlist(Suspects);
        for (int row = 0; row < a.Size; row++)
        {
            (double centre, double squares) = (shift, 0);
            for (int k = from[row]; k < from[row + 1]; k++)
            {
                (double x, double y) = (re[k] / unit, im is null ? 0 : im[k] / unit);
                (centre, squares) = at[k] == row ? (centre + re[k], squares) : (centre, squares + (x * x) + (y * y));
            }

            double low = Math.Clamp(centre - (2 * unit * Math.Sqrt(squares)), seen.Lowest, seen.Highest);
            double high = Math.Clamp(centre + (2 * unit * Math.Sqrt(squares)), seen.Lowest, seen.Highest);
            if ((low, high) != (last.Low, last.High))
            {
                (Complex first, Complex end) = (f.Value(low, logScale), f.Value(high, logScale));
                double bend = Math.Max(Bend(0.25), Bend(0.75)), size = (end - first).Magnitude + bend;
                last = (low, high, Math.Log(size), Math.Log(Math.Max(bend / size, Rounding.Double)));

                double Bend(double t) =>
                    (f.Value(double.Lerp(low, high, t), logScale) - first - (t * (end - first))).Magnitude;
            }

            if (spacings[row] < Coloring.Unconnected)
            {
                best.Offer(row, last.LogSize + ((spacings[row] - 1) * last.LogGain));
            }
        }

        return best.Rows;
    }

    /// <summary>Appends the principal submatrix around a row, which comes first in it.</summary>
    /// <param name="source">The row.</param>
    /// <param name="places">For each row of the matrix, one more than its latest place among the pieces' rows.</param>
    [MethodImpl(Jit.Loop)]
    private void Cut(int source, int[] places)
    {
        (int[] from, int[] at, double[] re, double[]? im) = a.Arrays;
        int first = rows.Count, entriesLeft = EntriesPerColor * coloring.Count;
        firstRows.Add(first);
        rows.Add(source);
        places[source] = rows.Count;
        for (int next = first; next < rows.Count; next++)
        {
            int row = rows[next];
            for (int k = from[row]; k < from[row + 1]; k++)
            {
                if (places[at[k]] <= first && entriesLeft > 0)
                {
                    rows.Add(at[k]);
                    places[at[k]] = rows.Count;
                }

                if (places[at[k]] > first)
                {
                    columns.Add(places[at[k]] - 1);
                    real.Add(re[k]);
                    imaginary.Add(im?[k] ?? 0);
                }
            }

            starts.Add(columns.Count);
            entriesLeft -= from[row + 1] - from[row];
        }
    }

    private double Largest(OutputBlock products)
    {
        var y = new Coefficients(products.Span, rows.Count, 1, products.Parts, products.IsComplex);
        ReadOnlySpan<int> original = CollectionsMarshal.AsSpan(rows);
        double largest = 0;
        foreach ((int first, int end) in firstRows.Zip(firstRows.Skip(1).Append(rows.Count)))
        {
            double norm = 0;
            for (int i = first + 1; i < end; i++)
            {
                bool isAlike = coloring.Colors[original[i]] == coloring.Colors[original[first]];
                norm = isAlike ? double.Hypot(norm, y[i, 0].Magnitude) : norm;
            }

            largest = Math.Max(largest, norm);
        }

        return largest;
    }
}
