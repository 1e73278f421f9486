namespace Ritz;

/// <summary>Computes f(A)·v for any number of functions from one run.</summary>
internal sealed class ApplySolver(Engine engine)
{
    private readonly RitzDecomposition ritz = new();
    private readonly List<ProjectedVector> projections = [];
    private readonly List<OutputBlock> blocks = [];

    public ApplyResult Solve(HermitianOperator a, ReadOnlySpan<Function> functions, InputVector v, OutputVector destination, LanczosOptions options)
    {
        Require.Problem(a, functions, options);
        v.Validate(a.Size, nameof(v));
        bool dataIsComplex = a.IsComplex || v.IsComplex;
        Span<ProjectedVector> vectors = projections.AtLeast(functions.Length);
        for (int i = 0; i < vectors.Length; i++)
        {
            destination.Validate((long)a.Size * functions.Length, dataIsComplex || functions[i].IsComplex, nameof(destination));
            vectors[i].Reset();
        }

        LanczosRun run = engine.Prepare(a, new((dataIsComplex ? 2L : 1L) * a.Size, 1, functions.Length, options));
        run.SetStart(0, v);
        run.Start();
        run.FewestSteps = options.Steps is null ? Horizon.Steps(a, functions, v) : 0;
        Goal goal = Converge(run, functions, vectors);

        // The vector's length joins the log scale only when it is extreme, since a logarithm costs digits.
        double norm = run[0].StartNorm, logNorm = norm is 0 or (> 1e-100 and < 1e100) ? 0 : Math.Log(norm), error = 0;
        Span<OutputBlock> outputs = blocks.AtLeast(functions.Length);
        for (int i = 0; i < vectors.Length; i++)
        {
            engine.Combiner.Declare(outputs[i], 1, dataIsComplex || functions[i].IsComplex);
            engine.Combiner.Add(0, vectors[i].Coefficients, logNorm == 0 ? norm : 1, outputs[i], 0, 1);
            error = Math.Max(error, Elementary.Unscale(norm * vectors[i].Error, vectors[i].LogScale));
        }

        run.Combine(engine.Combiner);
        for (int i = 0; i < vectors.Length; i++)
        {
            destination.Slice(i * a.Size, a.Size).Set(outputs[i].Span, vectors[i].LogScale + logNorm);
        }

        return new(error, goal.RelativeError, run.Steps, goal.Status);
    }

    public void Release() => blocks.ForEach(block => block.Buffer.Release());

    private Goal Converge(LanczosRun run, ReadOnlySpan<Function> functions, Span<ProjectedVector> vectors)
    {
        Goal goal;
        do
        {
            Schedule.Advance(run, functions, quadrature: false);
            ritz.Compute(run, 0, vectors: true);
            goal = new(run.Options);
            for (int i = 0; i < vectors.Length; i++)
            {
                if (ritz.Admits(functions[i], needsSlope: false, run.IsFinished))
                {
                    vectors[i].Update(functions[i], ritz);
                    goal.Judge(ritz.IsInvariant && vectors[i].Magnitude == 0 ? 0 : vectors[i].Error, vectors[i].Magnitude, vectors[i].IsExhausted);
                }
                else
                {
                    goal.Include(double.PositiveInfinity, Status.StepLimit);
                }
            }

            ritz.ReleaseVectors();
        }
        while (!goal.Ends(run));
        return goal;
    }
}
