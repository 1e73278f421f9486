using System.Numerics;
using Ritz.Formats;
using static Ritz.Tests.Problems;

namespace Ritz.Tests.Calibration;

internal enum Job
{
    Value,
    Vector,
    Gradient,
}

/// <summary>Where a trial's matrix comes from.</summary>
internal enum Source
{
    Generated,
    Public,
    Hostile,
}

/// <summary>How one run turned out. Its errors are relative, and the largest over the value and the gradient.</summary>
internal sealed record Outcome(string Name, double Tolerance, Status Status, bool Bounded, double Error, int Steps)
{
    /// <summary>The true error over the reported one.</summary>
    public double Coverage { get; init; }

    /// <summary>The steps over the fewest that would have done, where that was searched for.</summary>
    public double? Waste { get; init; }

    public bool KnowsFloor { get; init; }

    /// <summary>The solver that was asked for, and the one that gave the answer.</summary>
    public (Solver Asked, Solver Used) Solver { get; init; }

    public bool Converged => Status == Status.Converged;
}

/// <summary>
/// A seeded problem with its exact answer, which is run at several tolerances, in both precisions and by each solver.
/// </summary>
internal sealed class Trial
{
    /// <summary>
    /// Random rank-one directions that measure a gradient's error to about a third, and to a twentieth.
    /// </summary>
    private const int FewDirections = 16, ManyDirections = 768;

    private static readonly Lazy<ExactMatrix>[] Public =
    [
        Stiff("gr_30_30", 0.06, 12), Stiff("nos3", 0.018, 700), Stiff("1138_bus", 0.0035, 30_200),
        Stiff("mhd1280b", 1.4e-11, 71),
        new(
            () => new ExpandedGraph(
                "powergrid", MatrixFile.ReadGraph(SharedData.PathOf("graphs/out.opsahl-powergrid")).Matrix, 7.5)),
    ];

    private readonly ExactMatrix matrix;
    private readonly ExactFunction f;
    private readonly ExactAnswer exact;
    private readonly Source source;

    /// <summary>The function first, and then any others that share its run.</summary>
    private readonly Function[] family;
    private readonly Job job;
    private readonly double[] u, v;
    private readonly FormOptions options;
    private readonly Random random;
    private readonly string name;
    private readonly List<(double[] X, double[] Y, Complex Exact)> directions = [];

    public Trial(int seed, Source source)
    {
        (random, this.source) = (new(seed), source);
        matrix = source == Source.Public ? Public[seed % Public.Length].Value : Generated();
        f = ChooseFunction();
        job = (Job)(random.Next(f.HasGradient ? 5 : 4) / 2);
        int starts = matrix is DiagonalizedMatrix { HasExactModes: true } ? 6 : 3, start = random.Next(starts);
        u = Start(start);
        v = job != Job.Vector && random.Next(4) == 0 ? Start(random.Next(starts)) : u;
        exact = matrix.Solve(f, u, v, job == Job.Gradient);
        double time = 30 / Math.Max(matrix.Highest, -matrix.Lowest);
        family = source == Source.Hostile && f.Power is null && seed % 2 == 0
            ? [f.Function, Function.ExpI(time), Function.Cos(time / 8), Function.Resolvent(new(0, 3 / time))]
            : [f.Function];
        bool givesLimits = random.Next(2) == 0;
        double floor = matrix.Lowest > 0 ? matrix.Lowest / 2 : matrix.Lowest;
        double ceiling = matrix.Highest + Math.Abs(matrix.Highest / 10);
        options = new() { Threads = 1, Spectrum = givesLimits ? new(floor, ceiling) : null };
        name = $"{seed} {matrix.Name} {f.Function}({f.Power}) {job} start {start}"
            + $"{(u == v ? "" : " bilinear")} limits {givesLimits}";
    }

    /// <summary>Below the default cap, which keeps the hopeless runs short.</summary>
    private int MaxSteps => source == Source.Hostile ? 400 : 1200;

    /// <summary>Whether the direct solver would take a rational Krylov space.</summary>
    private bool IsRational => f.Power is not null && f.Function.ToString() != "the custom function"
        && matrix is { Operator: SparseMatrix, Lowest: > 0 };

    public static Lazy<ExactMatrix> Stiff(string name, double lowest, double highest) => new(() =>
        new EliminatedMatrix(name, MatrixMarket.Read(SharedData.PathOf($"matrices/{name}.mtx")), lowest, highest));

    /// <summary>Tolerances from 1e-2 to 1e-11 in double precision, and by Lanczos to 1e-5 in single.</summary>
    public List<Outcome> Run()
    {
        using var workspace = new Workspace();
        List<Outcome> outcomes = [];
        int odd = random.Next(2), searched = source == Source.Hostile ? 0 : 6 + (2 * random.Next(3));
        foreach (Solver solver in Enum.GetValues<Solver>().Where(solver => solver == Solver.Lanczos || IsRational))
        {
            int[] levels = solver switch
            {
                Solver.Lanczos => [2, 4, 6, 8, 10, -2, -4],
                Solver.Auto => [2 + (2 * random.Next(2)), 6 + (2 * random.Next(3))],
                _ => [2, 4, 6, 8, 10],
            };
            FormOptions named = solver == Solver.Lanczos ? options with { MaxSteps = MaxSteps } : options;
            foreach (int digits in levels)
            {
                double tolerance = Math.Pow(10, -Math.Abs(digits) - odd);
                Precision precision = digits < 0 ? Precision.Single : Precision.Double;
                Outcome outcome = RunOrRefuse(
                    workspace, named with { Solver = solver, Tolerance = tolerance, Precision = precision }, tolerance);
                bool searches = solver == Solver.Lanczos && digits == searched && outcome.Converged;
                outcomes.Add(outcome with
                {
                    Name = $"{name} {precision}",
                    Waste = searches ? (double)outcome.Steps / FewestSteps(workspace, outcome.Steps, tolerance) : null,
                    KnowsFloor =
                        options.Spectrum is not null || matrix.Name.StartsWith("grid", StringComparison.Ordinal),
                });
            }
        }

        return outcomes;
    }

    private ExactMatrix Generated()
    {
        double condition = Math.Pow(10, random.Next(1, 13));
        return random.Next(9) switch
        {
            _ when source == Source.Hostile => HostileMatrices.Next(random, condition),
            < 2 => DiagonalizedMatrix.Callback(random, condition),
            < 5 => DiagonalizedMatrix.Banded(random, condition),
            < 8 and int kind => DiagonalizedMatrix.Grid(squared: kind == 7, condition),
            _ => random.Next(2) == 0
                ? ExpandedGraph.Lollipop(random.Next(2, 40), random.Next(10, 70), clique: true)
                : ExpandedGraph.Lollipop(random.Next(2, 40), random.Next(100, 3000), clique: false),
        };
    }

    private ExactFunction ChooseFunction()
    {
        double[] powers = matrix.Lowest < 0 ? [-1, -1, -2]
            : source == Source.Hostile ? [0, 0, -1, -1, 0.5, 0.5, -0.5, 0.1, -2, -1.5, 1.5]
            : [0, 0, -1, -1, 0.5, -0.5, 0.1];
        double power = random.GetItems(powers, 1)[0], reach = Math.Max(matrix.Highest, -matrix.Lowest);
        double decay = Math.Pow(matrix.Lowest < 0 ? 4 : 10, 3 * random.NextDouble()) / reach;
        double growth = 0.2 + (2.8 * random.NextDouble());
        double time = (1 + (40 * random.NextDouble())) / reach;
        ExactFunction chosen = (matrix, random.Next(source == Source.Hostile ? 14 : 10)) switch
        {
            (ExpandedGraph, _) => new(Function.Exp(growth), Rate: growth),
            (DiagonalizedMatrix, 0) => new(Function.Exp(-decay), Rate: -decay),
            (DiagonalizedMatrix, 1) => new(Function.Exp(time), Rate: time),
            (DiagonalizedMatrix, 2) => new(Function.ExpI(time), Rate: new(0, -time)),
            (_, 10) => Resolvent(reach),
            (_, 11) => random.Next(2) == 0
                ? Thermal(reach)
                : new(Function.Exp(new Complex(-time / 4, time)), Rate: new(-time / 4, time)),
            _ => new(power == 0 ? Function.Log : Function.Pow(power), power),
        };
        return random.Next(10) == 0 && !chosen.Function.IsComplex && matrix is not ExpandedGraph
            && source != Source.Hostile
            ? chosen.Disguised()
            : chosen;
    }

    /// <summary>Its pole is above the spectrum, or close above 0, where the hostile eigenvalues are.</summary>
    private ExactFunction Resolvent(double reach)
    {
        double height = reach * Math.Pow(10, -random.NextDouble() * (random.Next(2) == 0 ? 2 : 10));
        var z = new Complex(random.Next(2) * double.Lerp(matrix.Lowest, matrix.Highest, random.NextDouble()), height);
        return new(Function.Resolvent(z)) { Formula = x => 1 / (z - x), IsResolvent = true };
    }

    private ExactFunction Thermal(double reach)
    {
        double beta = Math.Pow(100, random.NextDouble()) / reach, mu = reach * ((1.4 * random.NextDouble()) - 0.2);
        static double Softplus(double s) =>
            Math.Max(s, 0) + (2 * Math.Atanh(1 / (1 + (2 * Math.Exp(Math.Abs(s))))));
        return random.Next(2) == 0
            ? new(Function.Fermi(beta, mu)) { Formula = x => 1 / (1 + Math.Exp(beta * (x - mu))) }
            : new(Function.GrandPotential(beta, mu)) { Formula = x => -Softplus(beta * (mu - x)) / beta };
    }

    private double[] Start(int kind) => kind switch
    {
        0 => Unit(
            matrix.Operator.Size,
            random.Next(matrix.Name.StartsWith("lollipop", StringComparison.Ordinal) ? 3 : matrix.Operator.Size)),
        1 => Ones(matrix.Operator.Size),
        2 => [.. Enumerable.Range(0, matrix.Operator.Size).Select(_ => random.Next(-4096, 4097) / 8192.0)],
        _ => ((DiagonalizedMatrix)matrix).InBand(random),
    };

    /// <summary>Bisects to a thirtieth, and returns the lower end so that the waste is not understated.</summary>
    private int FewestSteps(Workspace workspace, int enough, double tolerance)
    {
        int tooFew = 0;
        while (enough - tooFew > 1 + (enough / 30))
        {
            int middle = (tooFew + enough) / 2;
            bool suffices = Run(workspace, options with { Steps = middle }, double.NaN).Error <= tolerance;
            (tooFew, enough) = suffices ? (tooFew, middle) : (middle, enough);
        }

        return tooFew + 1;
    }

    /// <summary>A matrix that is singular to rounding may be refused. That counts as not converged.</summary>
    private Outcome RunOrRefuse(Workspace workspace, FormOptions own, double tolerance)
    {
        try
        {
            return Run(workspace, own, tolerance);
        }
        catch (DomainException) when (matrix.Lowest > 0 && matrix.Lowest < 1e-14 * matrix.Highest)
        {
            return new(name, tolerance, Status.RoundingLimit, false, 1, 0) { Solver = (own.Solver, own.Solver) };
        }
    }

    private Outcome Run(Workspace workspace, FormOptions own, double tolerance)
    {
        HermitianOperator a = matrix.Operator;
        if (job == Job.Vector)
        {
            var found = new Complex[a.Size * family.Length];
            ApplyResult applied = family.Length > 1
                ? Spectral.ApplyEach(a, family, v, found, own)[0]
                : workspace.Apply(a, f.Function, v, found, own);
            double distance = Near.Distance(exact.Vector, found);
            double relative = Ratio(distance, Near.Norm(exact.Vector));
            return new(name, tolerance, applied.Status, applied.Bounded, relative, applied.Steps)
            {
                Coverage = Ratio(distance, applied.Error),
                Solver = (own.Solver, applied.Solver),
            };
        }

        FormResult form = (job, u == v) switch
        {
            (_, true) when family.Length > 1 => Spectral.Forms(a, family, u, job == Job.Gradient, own)[0],
            _ when family.Length > 1 => Spectral.Forms(a, family, u, v, job == Job.Gradient, own)[0],
            (Job.Value, true) => workspace.Form(a, f.Function, u, own),
            (Job.Value, false) => workspace.Form(a, f.Function, u, v, own),
            (_, true) => workspace.FormWithGradient(a, f.Function, u, own),
            _ => workspace.FormWithGradient(a, f.Function, u, v, own),
        };
        Complex value = exact.Form(u);
        double off = (form.ComplexValue - value).Magnitude;
        (double error, double coverage) = (Ratio(off, value.Magnitude), Ratio(off, form.Error));
        if (job == Job.Gradient)
        {
            double reported = form.Sensitivity.RelativeError;
            (double ofExact, double ofFound) = GradientError(form.Sensitivity, FewDirections);
            if (double.IsFinite(tolerance) && (ofFound > reported / 4 || (form.Converged && ofExact > tolerance / 4)))
            {
                (ofExact, ofFound) = GradientError(form.Sensitivity, ManyDirections);
            }

            (error, coverage) = (Math.Max(error, ofExact), Math.Max(coverage, Ratio(ofFound, reported)));
        }

        return new(name, tolerance, form.Status, form.Bounded, error, form.Steps)
        {
            Coverage = coverage,
            Solver = (own.Solver, form.Solver),
        };

        static double Ratio(double x, double y) => x == 0 ? 0 : x / y;
    }

    /// <summary>
    /// The Frobenius norm of the error over that of the exact gradient, and over that of the one found.
    /// </summary>
    private (double OfExact, double OfFound) GradientError(Sensitivity gradient, int count)
    {
        while (directions.Count < count)
        {
            (double[] x, double[] y) = (Start(2), Start(2));
            directions.Add((x, y, exact.Along(x, y, symmetric: !matrix.Operator.IsComplex)));
        }

        Complex[] expected = [.. directions.Take(count).Select(d => d.Exact)];
        Complex[] found = [.. directions.Take(count).Select(d => gradient.Along(d.X, d.Y))];
        return (
            Near.Distance(expected, found) / Near.Norm(expected), Near.Distance(expected, found) / Near.Norm(found));
    }
}
