using Ritz.Direct;
using Ritz.Graphs;
using Ritz.Traces;

namespace Ritz.Solvers;

/// <summary>
/// Traces or entries for a family of functions, from one set of probes or one eigendecomposition. The planner chooses
/// as it would for the sharpest member.
/// </summary>
internal sealed class FamilySolver
{
    private const double DefaultThermalTolerance = 1e-2;

    /// <summary>With longer rows than a cubic lattice's, no states lie far enough apart to colour.</summary>
    private const int LatticeRow = 7;

    private readonly TraceTask[] tasks;
    private readonly HermitianOperator a;
    private readonly TraceOptions options;

    private FamilySolver(
        Question question,
        HermitianOperator a,
        IReadOnlyList<Function> family,
        IReadOnlyList<HermitianOperator?> others,
        TraceOptions options)
    {
        ArgumentNullException.ThrowIfNull(family);
        Krylov.Problem.Validate(a, [.. family], options);
        if (options.Directions.Count > 0)
        {
            throw new ArgumentException(
                "Directions need a single trace with no observable. For a family, use Function.Sum.", nameof(options));
        }

        ProbeEstimator.Validate(a, family[0], gradient: false, isDiagonal: false, options);
        if (others.Any(other => other?.Size != a.Size))
        {
            throw new ArgumentException($"An observable or a pattern must have {a.Size} rows, as the operator has.");
        }

        (this.a, this.options) = (a, options);
        tasks = [.. family.Select(f => new TraceTask(question, a, f, false, options) { Observed = others.Count > 0 })];
    }

    /// <summary>Whether each member is best solved alone: there is one, or each has a sparse factor.</summary>
    private bool AreSeparate => !tasks[0].Observed && (tasks.Length == 1
        || (options.Solver == Solver.Direct && tasks.All(task => CholeskyTraces.MatrixFor(task) is not null)));

    public static TraceResult[] Traces(
        HermitianOperator a, IReadOnlyList<Function> family, HermitianOperator? observable, TraceOptions options)
    {
        HermitianOperator[] observables = observable is null ? [] : [observable];
        var solver = new FamilySolver(Question.Trace, a, family, observables, options);
        return solver.AreSeparate
            ? [.. family.Select(f => TraceSolver.Trace(a, f, gradient: false, options))]
            : solver.Solve(
                () => new TraceFamily(a, family, observables, options),
                (_, _, tallies, probes) => new TraceResult(tallies[0], (TraceSampler)tallies[0].Sampler, probes),
                eigen =>
                {
                    Expectations? seen = observable is null ? null : new(observable, a, eigen, options.Threads);
                    return task => new TraceResult(task.Judge(new EigenTraces(task, eigen).Trace(seen)));
                });
    }

    public static DiagonalResult[] Entries(
        HermitianOperator a, IReadOnlyList<Function> family, SparseMatrix? pattern, TraceOptions options)
    {
        var solver = new FamilySolver(Question.Diagonal, a, family, pattern is null ? [] : [pattern], options);
        return solver.AreSeparate
            ? [.. family.Select(f => TraceSolver.Diagonal(a, f, options))]
            : solver.Solve(
                () => new EntryFamily(a, family, pattern, options),
                (_, _, tallies, probes) => new DiagonalResult(tallies[0], (EntrySampler)tallies[0].Sampler, probes),
                eigen => task => new DiagonalResult(task.Judge(new EigenTraces(task, eigen).Entries(pattern))));
    }

    public static ThermalResult[] Thermal(
        HermitianOperator h, double[] betas, IReadOnlyList<HermitianOperator> observables, TraceOptions options)
    {
        ArgumentNullException.ThrowIfNull(h);
        if (betas.Length == 0 || Require.IndexOfNonFinite(betas) >= 0)
        {
            throw new ArgumentException("Give at least one β, and only finite ones.", nameof(betas));
        }

        options = options with { Tolerance = options.Tolerance ?? DefaultThermalTolerance };
        bool isManyBody = options.Probing == Probing.Auto && h.Assembled()?.Matrix.Pattern.LongestRow > LatticeRow;
        TraceOptions probing = isManyBody ? options with { Probing = Probing.Random } : options;
        Function[] family = Array.ConvertAll(betas, beta => Function.Exp(-beta));
        return new FamilySolver(Question.Trace, h, family, observables, options).Solve(
            () => new ThermalFamily(h, betas, observables, probing),
            (probed, member, tallies, probes) => probed.Result(member, tallies, probes),
            eigen =>
            {
                Expectations[] all = [.. observables.Select(o => new Expectations(o, h, eigen, options.Threads))];
                return task => EigenThermal.Solve(betas[Array.IndexOf(family, task.F)], task, eigen, all);
            });
    }

    private TResult[] Solve<TFamily, TResult>(
        Func<TFamily> create,
        Func<TFamily, int, Tally[], int, TResult> describe,
        Func<DenseEigen, Func<TraceTask, TResult>> exact)
        where TFamily : ProbedFamily
    {
        TraceTask sharpest = tasks.MaxBy(task => task.F.Shape.Sharpness)! with { IsMember = true };
        using TraceSolver? planner = options.ChosenSolver == Solver.Lanczos ? null : new(sharpest);
        if (planner?.Decomposes(found => found) != true)
        {
            Array.ForEach(tasks, task => NullSpace.RequireNoneAtSingularity(a, task.F));
            TFamily family = create();
            using var estimator = new FamilyEstimator(family);
            Tally[][]? tallies =
                estimator.RunWhile(round => planner?.Decomposes(found => found with { Round = round }) != true);
            Tally? failed = tallies?.SelectMany(member => member)
                .FirstOrDefault(tally => tally.Status is Status.StepLimit or Status.ProbeLimit);
            bool isRescued = failed is not null
                && planner?.Decomposes(found => found with { FailedAt = failed.Quality.Steps }) == true;
            if (tallies is not null && !isRescued)
            {
                return [.. tallies.Select((member, k) => describe(family, k, member, estimator.Probes))];
            }
        }

        using var eigen = new DenseEigen(a, sharpest.NeedsEntries, sharpest.Run());
        Func<TraceTask, TResult> solve = exact(eigen);
        return Array.ConvertAll(tasks, task =>
        {
            options.CancellationToken.ThrowIfCancellationRequested();
            return solve(task);
        });
    }
}
