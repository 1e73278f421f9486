using Ritz.Forms;
using Ritz.Krylov;
using Ritz.Planning;
using Ritz.Solvers;

namespace Ritz;

public static partial class Spectral
{
    /// <summary>
    /// Says what the planner predicts for a call, without running any method. It may order a sparse pattern, and the
    /// call itself then finds that done.
    /// </summary>
    /// <param name="a">The operator.</param>
    /// <param name="question">Which call is meant.</param>
    /// <param name="f">Its function, which a log determinant does not need.</param>
    /// <param name="gradient">Whether a gradient is asked for.</param>
    /// <param name="options">The options of the call.</param>
    public static Explanation Explain(
        HermitianOperator a,
        Question question,
        Function? f = null,
        bool gradient = false,
        LanczosOptions? options = null)
    {
        f = question == Question.LogDet ? Function.Log : f!;
        Problem.Validate(a, [f], options ??= new TraceOptions());
        if (question is Question.Form or Question.Apply)
        {
            Job job = RationalSolver.Describe(question, a, [f], options) with { HasDerivatives = gradient };
            job = question == Question.Apply && LinearSolver.IsSolve([f]) && options.Spectrum is null
                ? job with { DiagonalSpread = LinearSolver.DiagonalSpread(a.Shifted(-f.Shape.Origin)) }
                : job;
            return new(new(job with { A = Operand.Of(a) }, a.Assembled()?.Matrix));
        }

        var task = new TraceTask(
            Enum.IsDefined(question) ? question : throw new ArgumentOutOfRangeException(nameof(question)),
            a,
            f,
            gradient,
            options as TraceOptions ?? throw new ArgumentException("This call takes TraceOptions.", nameof(options)));
        SparseMatrix? sparse = CholeskyTraces.MatrixFor(task);
        return new(new(task.Describe(sparse), sparse));
    }
}
