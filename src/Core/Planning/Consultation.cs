using Ritz.Direct;

namespace Ritz.Planning;

/// <summary>
/// One call's dealings with the <see cref="Planner"/>. It keeps the findings, and takes the steps that need only the
/// pattern, so a solver sees only those that need numbers.
/// </summary>
/// <param name="job">The call.</param>
/// <param name="sparse">The matrix that <see cref="Job.Factored"/> describes.</param>
internal struct Consultation(Job job, SparseMatrix? sparse)
{
    /// <summary>The bytes that an analysis needs while it runs.</summary>
    private const double BytesPerRow = 120, BytesPerEntry = 16;

    public Findings Found;

    public readonly Job Job => job;

    /// <summary>The analysis, which the pattern keeps, once the findings tell of it.</summary>
    public readonly SymbolicCholesky? Symbolic =>
        Found.Factor is null ? null : SymbolicCholesky.For(sparse!, AnalysisBudget.Unlimited);

    /// <summary>Adds to the findings, and gives the plan that follows from them.</summary>
    public Plan After(Findings found)
    {
        Found = found;
        return Next();
    }

    /// <exception cref="InsufficientMemoryException">A direct solver was asked for, and does not fit.</exception>
    public Plan Next()
    {
        Plan plan = Peek();
        return plan.Excess is double bytes ? throw TooLarge(plan.Step, bytes) : plan;
    }

    /// <summary><see cref="Next"/>, for a plan that is not to be carried out.</summary>
    public Plan Peek()
    {
        while (true)
        {
            Plan plan = Planner.Next(job, Found);
            switch (plan.Step)
            {
                case Step.GuessFill: GuessFill(); break;
                case Step.Analyse: Analyse(plan.Budget.Flops, plan.Budget.Time); break;
                default: return plan;
            }
        }
    }

    public void GuessFill() => Found = Found with { GuessedFlops = KeptAnalysis.Of(sparse!).GuessedFlops };

    private void Analyse(double flops, double time)
    {
        (SparseMatrix a, LanczosOptions options) = (sparse!, job.Options);
        double bytes = a.Parts * ((BytesPerRow * a.Size) + (BytesPerEntry * a.Parts * a.Pattern.Entries));
        AnalysisBudget budget = new(flops, time / Costs.PerVisit, options.CancellationToken)
        {
            Threads = options.Threads,
        };
        double frontRows = Math.Min(budget.FrontRows, Math.Sqrt(2.0 * options.Memory / sizeof(double)));
        SymbolicCholesky? symbolic =
            bytes > options.Memory ? null : SymbolicCholesky.For(a, budget with { FrontRows = frontRows });
        Found = symbolic is null
            ? Found with { AbandonedAnalysis = time }
            : Found with { Factor = FactorSize.Of(symbolic, job.Use!.Value) };
    }

    private readonly InsufficientMemoryException TooLarge(Step step, double bytes)
    {
        string budget = $"the memory budget of {Text.Megabytes(job.Options.Memory)}";
        string subject = step switch
        {
            Step.SparseCholesky => "The Cholesky factorisation",
            Step.DenseCholesky => "Here the direct solver is a dense Cholesky factorisation, which",
            _ => "Here the direct solver is a dense eigendecomposition, which",
        };
        int rows = (step == Step.DenseCholesky ? Kernels.Front.MaxRows : DenseEigen.MaxRows) / job.A.Parts;
        return new(double.IsFinite(bytes)
            ? $"{subject} needs {Text.Megabytes(bytes)}, over {budget}. Use the Lanczos solver, or raise the budget."
            : step == Step.SparseCholesky ? $"{subject} is too large for {budget}. Use the Lanczos solver."
            : $"{subject} takes at most {rows} rows. Use the Lanczos solver.");
    }
}
