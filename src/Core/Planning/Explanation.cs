using Ritz.Planning;

namespace Ritz;

/// <summary>What is predicted for one method.</summary>
public sealed class MethodPrediction
{
    internal MethodPrediction(Step step, double nanoseconds, double? bytes, string note) =>
        (Step, Seconds, Bytes, Note) = (step, nanoseconds / 1e9, bytes, note);

    /// <summary>lanczos, conjugate-gradients, sparse-cholesky, dense-cholesky or eigendecomposition.</summary>
    public string Method => Step switch
    {
        Step.ConjugateGradients or Step.ScaledConjugateGradients => "conjugate-gradients",
        Step.SparseCholesky => "sparse-cholesky",
        Step.DenseCholesky => "dense-cholesky",
        Step.Eigendecomposition => "eigendecomposition",
        _ => "lanczos",
    };

    /// <summary>Its time on two cores of a current processor, often within a factor of two or three.</summary>
    public double Seconds { get; }

    /// <summary>The most memory that a direct solver takes; null where that is not known in advance.</summary>
    public double? Bytes { get; }

    /// <summary>What the prediction rests on.</summary>
    public string Note { get; }

    internal Step Step { get; }
}

/// <summary>What the planner predicts for a call before any method has run, and which it would start with.</summary>
public sealed class Explanation
{
    internal Explanation(Consultation planner)
    {
        Plan plan = planner.Next();
        Job job = planner.Job;
        Step iterative = Planner.Iteration(job);
        string depth = job.Rows is { IsDominant: true } ? "" : ", which is a guess; a stiff matrix takes many more";
        List<MethodPrediction> methods =
            [new(iterative, Planner.Lanczos(job, default), null, $"For {Costs.LikelySteps(job)} steps{depth}.")];
        if (job.Factored is Operand sparse)
        {
            methods.Add(Sparse(planner, sparse));
        }
        else if (job.IsProbed)
        {
            (Step step, double time, double bytes) = Planner.Dense(job, default);
            methods.Add(new(step, time, bytes, Fit(bytes, job) ?? "From the number of rows."));
        }

        (Methods, Choice) = (methods, new MethodPrediction(plan.IsDirect ? plan.Step : iterative, 0, null, "").Method);
        IsFinal = plan.IsDirect || job.Options.ChosenSolver != Solver.Auto || methods.Count == 1;
    }

    /// <summary>The methods that could give the answer.</summary>
    public IReadOnlyList<MethodPrediction> Methods { get; }

    /// <summary>The <see cref="MethodPrediction.Method"/> that the call would start with.</summary>
    public string Choice { get; }

    /// <summary>False if the call would turn to a direct solver, should its first steps or probes prove slow.</summary>
    public bool IsFinal { get; }

    /// <summary>A line for each method, and one for the choice.</summary>
    public override string ToString() => string.Join('\n', [
        .. from method in Methods
           let memory = method.Bytes < double.PositiveInfinity ? $", {Text.Megabytes(method.Bytes.Value)}" : ""
           select $"{method.Method}: {Text.Of(method.Seconds, "G2")} s{memory}. {method.Note}",
        IsFinal ? $"Ritz takes {Choice}." : $"Ritz starts with {Choice}, and chooses again as it goes.",
    ]);

    private static string? Fit(double bytes, in Job job) =>
        bytes <= job.Options.Memory ? null : "It is too large for the memory budget.";

    private static MethodPrediction Sparse(Consultation planner, Operand a)
    {
        (Job job, double analysis) = (planner.Job, Costs.Analysis(a));
        if (planner.Found.Factor is FactorSize factor)
        {
            string note = Fit(factor.PeakBytes, job) ?? "From the analysis of the pattern, whose time is included.";
            return new(Step.SparseCholesky, analysis + Costs.SparseCholesky(job, factor), factor.PeakBytes, note);
        }

        planner.GuessFill();
        double time = analysis + Costs.SparseCholesky(job, new(planner.Found.GuessedFlops!.Value, 0, 0));
        return new(Step.SparseCholesky, time, null, "From a guess at the fill, without an analysis.");
    }
}
