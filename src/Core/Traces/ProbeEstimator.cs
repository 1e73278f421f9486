using Ritz.Graphs;
using Ritz.Traces;

namespace Ritz;

/// <summary>
/// Makes the estimators behind <see cref="Spectral"/>'s stochastic methods, for callers who spread the probes
/// themselves.
/// </summary>
public static class ProbeEstimator
{
    /// <summary>For tr f(A), with or without the gradient with respect to the operator's parameters.</summary>
    public static ProbeEstimator<TraceResult> ForTrace(
        HermitianOperator a, Function f, bool gradient = false, TraceOptions? options = null)
    {
        Validate(a, f, gradient, isDiagonal: false, options ??= new());
        NullSpace.RequireNoneAtSingularity(a, f);
        return ForTrace(new(a, f), gradient, options);
    }

    /// <summary>For log det A, with or without the gradient with respect to the operator's parameters.</summary>
    public static ProbeEstimator<TraceResult> ForLogDet(
        HermitianOperator a, bool gradient = false, TraceOptions? options = null)
    {
        Validate(a, Function.Log, gradient, isDiagonal: false, options ??= new());
        NullSpace.RequireNoneAtSingularity(a, Function.Log);
        options = options with { Deflation = options.Deflation ?? 0 };
        return ForTrace(TraceProblem.LogDet(a, options), gradient, options);
    }

    /// <summary>For the diagonal of f(A).</summary>
    public static ProbeEstimator<DiagonalResult> ForDiagonal(
        HermitianOperator a, Function f, TraceOptions? options = null)
    {
        Validate(a, f, gradient: false, isDiagonal: true, options ??= new());
        NullSpace.RequireNoneAtSingularity(a, f);
        var sampler = new EntrySampler(new(a, f), options);
        return new(sampler, (tally, probes) => new(tally, sampler, probes));
    }

    private static ProbeEstimator<TraceResult> ForTrace(TraceProblem problem, bool gradient, TraceOptions options)
    {
        var sampler = new TraceSampler(problem, options, gradient);
        return new(sampler, (tally, probes) => new(tally, sampler, probes));
    }

    internal static void Validate(HermitianOperator a, Function f, bool gradient, bool isDiagonal, TraceOptions options)
    {
        Krylov.Problem.Validate(a, [f], options);
        if (gradient && a.ParameterCount == 0)
        {
            throw new ArgumentException(
                "The operator has no parameters. Give directions to differentiate along instead.", nameof(a));
        }

        if (options.Probing == Probing.Coloring && a.Assembled() is null)
        {
            throw new ArgumentException(
                "Probing by colouring needs the operator's pattern: a sparse matrix, or shifts and sums of them.",
                nameof(options));
        }

        if (isDiagonal && options.Directions.Count > 0)
        {
            throw new ArgumentException("A diagonal has no derivatives along directions.", nameof(options));
        }

        if (options.Directions.Any(direction => direction?.Size != a.Size))
        {
            throw new ArgumentException(
                $"Every direction must have {a.Size} rows, as the operator has.", nameof(options));
        }
    }
}
