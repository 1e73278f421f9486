namespace Ritz;

/// <summary>Computes u*·f(A)·v, and its gradient, for any number of functions from one run.</summary>
internal sealed class FormSolver(Engine engine)
{
    private readonly List<RitzDecomposition> decompositions = [];
    private readonly List<FormEvaluation> evaluations = [];

    /// <summary>The memory for a form. Complex data and a second vector each double the numbers in a block.</summary>
    public static MemoryPlan Plan(int size, bool isComplex, int width, int functions, bool gradient, FormOptions options)
    {
        int rank = options.LowRank ? Math.Min(MemoryPlan.TypicalRank, options.StepLimit) : 2 * (options.Steps ?? MemoryPlan.TypicalRank);
        return new((isComplex ? 2L : 1L) * size, width, gradient ? functions * (rank + (options.VectorGradients ? 2 : 0)) : 0, options);
    }

    /// <summary>A gradient is computed for each function if there are <paramref name="sensitivities"/> to receive them.</summary>
    public void Solve(
        HermitianOperator a, ReadOnlySpan<Function> functions, InputVector u, InputVector v, bool quadratic, FormOptions options, ReadOnlySpan<Sensitivity> sensitivities, Span<FormResult> results)
    {
        Require.Problem(a, functions, options);
        u.Validate(a.Size, nameof(u));
        if (!quadratic)
        {
            v.Validate(a.Size, nameof(v));
        }

        bool gradient = !sensitivities.IsEmpty;
        var layout = new FormLayout(a, u, v, quadratic, gradient, options);
        LanczosRun run = engine.Prepare(a, Plan(a.Size, layout.DataIsComplex, layout.Width, functions.Length, gradient, options));
        layout.Start(run, u, v);
        run.FewestSteps = options.Steps is null ? Math.Max(Horizon.Steps(a, functions, u), Horizon.Steps(a, functions, v)) : 0;
        Span<RitzDecomposition> ritz = decompositions.AtLeast(layout.Width);
        Span<FormEvaluation> forms = evaluations.AtLeast(functions.Length);
        for (int i = 0; i < forms.Length; i++)
        {
            forms[i].Begin(functions[i], layout, gradient, options);
        }

        // A zero vector makes the form and its gradient zero, but not the gradient with respect to that vector.
        bool trivial = layout.IsZero && !(gradient && options.VectorGradients && layout.UNorm + layout.VNorm > 0);
        try
        {
            while (!trivial && !Check(run, functions, ritz, forms, gradient || layout.IsTwoSided))
            {
            }
        }
        finally
        {
            decompositions.ForEach(decomposition => decomposition.ReleaseVectors());
        }

        for (int i = 0; i < forms.Length; i++)
        {
            results[i] = forms[i].Finish(run, ritz, engine.Combiner, gradient ? sensitivities[i] : null, !a.IsComplex, options.LowRank);
        }

        if (gradient)
        {
            run.Combine(engine.Combiner);
        }
    }

    /// <summary>Advances to the next check, and says whether it is the last.</summary>
    private static bool Check(LanczosRun run, ReadOnlySpan<Function> functions, Span<RitzDecomposition> ritz, Span<FormEvaluation> forms, bool vectors)
    {
        Schedule.Advance(run, functions, quadrature: !vectors);
        for (int c = 0; c < ritz.Length; c++)
        {
            ritz[c].Compute(run, c, vectors);
        }

        var all = new Goal(run.Options);
        foreach (FormEvaluation form in forms)
        {
            form.Update(run, ritz);
            all.Include(form.Goal.RelativeError, form.Goal.Status);
        }

        return all.Ends(run);
    }
}
