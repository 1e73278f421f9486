using System.Numerics;
using Ritz.Krylov;
using Ritz.Limits;
using Ritz.Planning;

namespace Ritz.Forms;

/// <summary>Computes u*·f(A)·v, and its gradient, for any number of functions from one run.</summary>
internal sealed class FormSolver(Engine engine, SpectrumFinder finder, RationalSolver rational)
{
    private readonly Attempts<FormApproximation> attempts = new(engine, finder, rational);

    /// <summary>The memory for a form. Complex data and a second vector each double the numbers in a block.</summary>
    public static MemoryPlan Plan(
        int size, bool isComplex, int width, int functions, bool gradient, FormOptions options)
    {
        int rank = options.LowRank
            ? Math.Min(MemoryPlan.TypicalRank, options.StepLimit)
            : 2 * (options.Steps ?? MemoryPlan.TypicalRank);
        int outputs = gradient ? functions * (rank + (options.VectorGradients ? 2 : 0)) : 0;
        return new((isComplex ? 2L : 1L) * size, width, outputs, options);
    }

    /// <summary>Each function gets a gradient if there are <paramref name="sensitivities"/> to receive them.</summary>
    public void Solve(
        HermitianOperator a,
        ReadOnlySpan<Function> functions,
        FormVectors vectors,
        FormOptions options,
        ReadOnlySpan<Sensitivity> sensitivities,
        Span<FormResult> results)
    {
        Problem.Validate(a, functions, options);
        vectors.Validate(a.Size);
        bool gradient = !sensitivities.IsEmpty;
        var layout = new FormLayout(a, vectors.U, vectors.V, vectors.IsQuadratic, gradient, options);
        Job job = RationalSolver.Describe(Question.Form, a, functions, options);
        attempts.Begin(a, functions, job with { Vectors = layout.Width, HasDerivatives = gradient });
        KrylovRun run;
        Span<FormApproximation> forms;
        bool isTrivial;
        do
        {
            options = (FormOptions)attempts.Options;
            run = attempts.Prepare(
                Plan(a.Size, layout.DataIsComplex, layout.Width, functions.Length, gradient, options), functions);
            layout.Start(run, vectors.U, vectors.V);
            forms = attempts.Goal.Approximations;
            for (int i = 0; i < forms.Length; i++)
            {
                bool keepsSigns = attempts.KeepsSigns(functions[i]) && vectors.HaveOneSign;
                forms[i].Begin(attempts.Errors(functions[i]), keepsSigns, layout, gradient, run);
            }

            // A zero vector makes the form and its gradient zero, but not the gradient with respect to that vector.
            isTrivial = layout.IsZero && !(gradient && options.VectorGradients && layout.UNorm + layout.VNorm > 0);
        }
        while (!isTrivial && !attempts.TryReach(vectors, functions));

        for (int i = 0; i < forms.Length; i++)
        {
            Sensitivity? sensitivity = gradient ? sensitivities[i] : null;
            if (sensitivity is not null)
            {
                Complex? derivative = functions[i].HasParameter ? forms[i].ParameterDerivative : null;
                var assembly = new SensitivityAssembly(forms[i], layout, run, engine.Combiner);
                assembly.Declare(sensitivity, !a.IsComplex, derivative);
            }

            results[i] = new(forms[i].Value, run.Steps, isTrivial ? Verdict.Exact : forms[i].Verdict, sensitivity)
            {
                Solver = attempts.Solver,
            };
        }

        if (gradient)
        {
            run.Combine(engine.Combiner);
        }
    }
}
