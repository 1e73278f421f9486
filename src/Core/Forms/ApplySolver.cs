using Ritz.Krylov;
using Ritz.Limits;
using Ritz.Planning;

namespace Ritz.Forms;

/// <summary>Computes f(A)·v for any number of functions from one run.</summary>
internal sealed class ApplySolver(Engine engine, SpectrumFinder finder, RationalSolver rational)
{
    /// <summary>
    /// A length beyond this joins the log scale. A moderate one does not, since a logarithm costs digits.
    /// </summary>
    private const double ExtremeLength = 1e100;

    private readonly Attempts<VectorApproximation> attempts = new(engine, finder, rational);
    private readonly List<OutputBlock> blocks = [];

    public LinearSolver Linear { get; } = new();

    public ApplyResult Solve(
        HermitianOperator a,
        ReadOnlySpan<Function> functions,
        InputVector v,
        OutputVector destination,
        LanczosOptions options)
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
        return isSolve && Linear.TryApply(a, functions[0], v, destination, new(ref result), job)
            ? result
            : Project(a, functions, v, destination, job, isSolve ? Linear.Handover : null);
    }

    /// <summary>
    /// The same by projection, with Lanczos or rational Krylov, for arguments that have been checked.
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
        LanczosRun run;
        Span<VectorApproximation> vectors;
        do
        {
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

        double length = run[0].StartNorm;
        double logLength = length is 0 or (> 1 / ExtremeLength and < ExtremeLength) ? 0 : Math.Log(length), error = 0;
        Span<OutputBlock> outputs = blocks.AtLeast(functions.Length);
        for (int i = 0; i < vectors.Length; i++)
        {
            engine.Combiner.Declare(outputs[i], 1, dataIsComplex || functions[i].IsComplex);
            engine.Combiner.Add(0, vectors[i].Vector.Coefficients, logLength == 0 ? length : 1, outputs[i], 0, 1);
            error = Math.Max(error, vectors[i].Error);
        }

        run.Combine(engine.Combiner);
        for (int i = 0; i < vectors.Length; i++)
        {
            destination.Slice(i * a.Size, a.Size).Set(outputs[i].Span, vectors[i].Vector.Measure.LogScale + logLength);
        }

        return new(error, run.Steps, attempts.Goal.Verdict) { Solver = attempts.Solver };
    }

    public void Release()
    {
        blocks.ForEach(block => block.Buffer.Release());
        Linear.Release();
    }
}
