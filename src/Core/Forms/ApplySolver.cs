using Ritz.Krylov;
using Ritz.Limits;
using Ritz.Planning;

namespace Ritz.Forms;

/// <summary>Computes f(A)·v for any number of functions from one run.</summary>
internal sealed class ApplySolver(Engine engine, SpectrumFinder finder, RationalSolver rational)
{
    private readonly Attempts<VectorApproximation> attempts = new(engine, finder, rational);
    private readonly VectorAssembly assembly = new(engine.Combiner);

    public LinearSolver Linear { get; } = new();

    /// <summary>Returns the worst of each figure. Unless it is empty, <paramref name="each"/> gets them all.</summary>
    public ApplyResult Solve(
        HermitianOperator a,
        ReadOnlySpan<Function> functions,
        InputVector v,
        OutputVector destination,
        LanczosOptions options,
        Span<ApplyResult> each)
    {
        Problem.Validate(a, functions, options);
        v.Validate(a.Size, nameof(v));
        bool dataIsComplex = a.IsComplex || v.IsComplex;
        foreach (Function f in functions)
        {
            destination.Validate((long)a.Size * functions.Length, dataIsComplex || f.IsComplex, nameof(destination));
        }

        Job job = RationalSolver.Describe(Question.Apply, a, functions, options);
        ApplyResult result = default;
        bool isSolve = LinearSolver.IsSolve(functions);
        if (isSolve)
        {
            result = Linear.TryApply(a, functions[0], v, destination, new(ref result), job)
                ? result
                : Project(a, functions, v, destination, job, Linear.Handover);
            each.Fill(result);
            return result;
        }

        result = Project(a, functions, v, destination, job, found: null);
        for (int i = 0; i < each.Length; i++)
        {
            VectorApproximation vector = attempts.Goal.Approximations[i];
            each[i] = new(vector.Error, result.Steps, vector.Verdict) { Solver = result.Solver };
        }

        return result;
    }

    /// <summary>
    /// The same by Lanczos or the direct solver, for arguments that have been checked.
    /// </summary>
    public ApplyResult Project(
        HermitianOperator a,
        ReadOnlySpan<Function> functions,
        InputVector v,
        OutputVector destination,
        in Job job,
        Findings? found)
    {
        bool dataIsComplex = a.IsComplex || v.IsComplex;
        attempts.Begin(a, functions, job, found);
        KrylovRun run;
        Span<VectorApproximation> vectors;
        do
        {
            if (attempts.IsFactored && LinearSolver.IsSolve(functions))
            {
                ApplyResult solved = default;
                Refinement.Solve(rational.Unshifted, v, destination, new(ref solved), job.Options);
                return solved;
            }

            run = attempts.Prepare(
                new((dataIsComplex ? 2L : 1L) * a.Size, 1, functions.Length, attempts.Options), functions);
            run.SetStart(0, v);
            run.Start();
            vectors = attempts.Goal.Approximations;
            for (int i = 0; i < vectors.Length; i++)
            {
                bool keepsSigns = attempts.KeepsSigns(functions[i]) && v.HasOneSign;
                vectors[i].Begin(attempts.Errors(functions[i]), keepsSigns, run[0].StartNorm, run);
            }
        }
        while (!attempts.TryReach(new(v), functions));

        double error = 0;
        foreach (VectorApproximation vector in vectors)
        {
            error = Math.Max(error, vector.Error);
        }

        assembly.Write(run, run[0].StartNorm, vectors, destination);
        return new(error, run.Steps, attempts.Goal.Verdict) { Solver = attempts.Solver };
    }

    public void Release()
    {
        assembly.Release();
        Linear.Release();
    }
}
