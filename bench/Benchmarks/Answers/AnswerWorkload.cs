namespace Ritz.Benchmarks;

/// <summary>
/// A positive definite matrix, with its true log determinant if that is known, and a closed form if it is a grid's. The
/// direct solver gives the other references.
/// </summary>
internal sealed record AnswerWorkload(SparseMatrix Matrix, double? LogDet = null, GridSpectrum? Grid = null)
{
    private double? logDet = LogDet;
    private double[]? inverse, solution;

    /// <summary>Takes references from answers that are at hand, which spares another factorisation.</summary>
    public void Learn(IEnumerable<Answer> answers)
    {
        foreach (Answer exact in answers.Where(answer => answer.Solver == Solver.Direct))
        {
            logDet ??= double.IsNaN(exact.Value) ? null : exact.Value;
            inverse ??= exact.Gradient.Length > 0 && Grid is null ? exact.Gradient : null;
            solution ??= exact.Solution.Length > 0 ? exact.Solution : null;
        }
    }

    /// <summary>The relative error of an answer's solution or gradient, or else of its value.</summary>
    public double TrueError(Answer answer) =>
        answer.Solution.Length > 0 ? SolutionError(answer)
        : answer.Gradient.Length == 0 ? Math.Abs((answer.Value / (logDet ??= Exact("value").Value)) - 1)
        : answer.Solver == Solver.Direct && Grid is null ? Residual(answer.Gradient)
        : ScaledError(answer.Gradient, inverse ??= Grid?.InverseOn(Matrix) ?? Exact("gradient").Gradient);

    private static double Distance(double[] found, double[] exact) =>
        Math.Sqrt(found.Zip(exact, (x, y) => (x - y) * (x - y)).Sum() / exact.Sum(y => y * y));

    private Answer Exact(string job) => Answer.Of(Matrix, job, new() { Solver = Solver.Direct });

    /// <summary>For the direct solver, which is the reference, this is the residual.</summary>
    private double SolutionError(Answer answer)
    {
        if (answer.Solver != Solver.Direct)
        {
            return Distance(answer.Solution, solution ??= Exact("solve").Solution);
        }

        var product = new double[Matrix.Size];
        Matrix.Multiply(answer.Solution, product);
        return Distance(product, Workloads.Wave(Matrix.Size));
    }

    /// <summary>In the Frobenius norm, after entry (i, j) is multiplied by √(A_ii·A_jj).</summary>
    private double ScaledError(double[] found, double[] exact)
    {
        var diagonal = new double[Matrix.Size];
        Matrix.TryGetDiagonal(diagonal);
        (double errors, double squares) = (0, 0);
        foreach ((int k, (int row, int column, _)) in AnswerWorkloads.Entries(Matrix).Index())
        {
            errors += diagonal[row] * diagonal[column] * Math.Pow(found[k] - exact[k], 2);
            squares += diagonal[row] * diagonal[column] * Math.Pow(exact[k], 2);
        }

        return Math.Sqrt(errors / squares);
    }

    /// <summary>The reference cannot judge itself, so this is how far the diagonal of A·A⁻¹ is from 1.</summary>
    private double Residual(double[] gradient) => Enumerable.Range(0, Matrix.Size).Max(row =>
        Math.Abs(1 - Enumerable.Range(Matrix.RowStarts[row], Matrix.RowStarts[row + 1] - Matrix.RowStarts[row])
            .Sum(k => Matrix.Values[k] * gradient[k])));
}
