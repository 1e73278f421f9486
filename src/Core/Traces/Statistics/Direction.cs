using Ritz.Factors;
using Ritz.Kernels;
using Ritz.Krylov;

namespace Ritz.Traces;

/// <summary>What the errors need to know of an observable, or of the direction of a derivative.</summary>
/// <param name="Norm">About its norm, in the coordinates of the operator that is probed.</param>
/// <param name="Reach">The furthest apart in the graph of A that its entries' rows and columns lie.</param>
/// <param name="Typical">About its root mean square eigenvalue.</param>
internal readonly record struct Direction(double Norm, int Reach, double Typical)
{
    private const int PowerSteps = 8;

    /// <summary>Further than any two rows of one colour are known to lie apart.</summary>
    private const int Anywhere = 2 * Coloring.Unconnected;

    public static Direction Identity { get; } = new(1, 0, 1);

    public static Direction Of(HermitianOperator e, TraceProblem problem, TraceOptions options)
    {
        (double first, double last) =
            PowerMethod(problem.Factor is null ? e : new WhitenedOperator(e, problem.Factor), options);
        bool isLocal = problem.IsLocal && e.Assembled() is not null;
        return new(last, isLocal ? ReachOf(e.Assembled()!.Value.Matrix, problem.Pattern!) : Anywhere, first);
    }

    /// <summary>How much a random vector grows in the first step, and in the last.</summary>
    private static (double First, double Last) PowerMethod(HermitianOperator e, TraceOptions options)
    {
        using Temporary x = new(e.Size * e.Parts), y = new(e.Size * e.Parts);
        for (int i = 0; i < y.Span.Length; i++)
        {
            y.Span[i] = RandomVectors.Uniform(RandomVectors.Key(options.Seed, long.MinValue), i);
        }

        (double first, double norm) = (0, Vectors.Norm<double>(y.Span, options.Threads));
        for (int step = 0; step < PowerSteps && double.IsNormal(norm); step++)
        {
            Vectors.Copy<double, double>(1 / norm, y.Span, 1, x.Span, 1, x.Span.Length);
            e.Apply(x.Span, y.Span, options.Threads);
            norm = Vectors.Norm<double>(y.Span, options.Threads);
            first = step == 0 ? norm : first;
        }

        return (first, norm);
    }

    private static int ReachOf(SparseMatrix e, SparseMatrix a)
    {
        var lastRow = new int[a.Size];
        int reach = 0;
        for (int row = 0; row < a.Size && reach < Anywhere; row++)
        {
            foreach (int column in a.Columns[a.RowStarts[row]..a.RowStarts[row + 1]])
            {
                lastRow[column] = row + 1;
            }

            foreach (int column in e.Columns[e.RowStarts[row]..e.RowStarts[row + 1]])
            {
                reach = Math.Max(reach, column == row ? 0 : lastRow[column] == row + 1 ? 1 : Anywhere);
            }
        }

        return reach;
    }
}
