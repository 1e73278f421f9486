using System.Numerics;
using Ritz.Formats;
using Ritz.Models;

namespace Ritz.Benchmarks;

/// <summary>
/// What the gate times: each kernel and each layer once, on generated matrices small enough to take milliseconds. Most
/// run on one thread, which a busy machine disturbs least. A name with "single" in it gets single precision's
/// tolerance.
/// </summary>
internal static class GatedJobs
{
    private static readonly Lazy<Workload> Graph =
        new(() => new("graph", Workloads.Graph(10_000, 26_000), Function.Exp()));
    private static readonly Lazy<Workload> Mesh =
        new(() => new("mesh", Workloads.Mesh(4000, unknowns: 1), Function.Log));
    private static readonly Lazy<Workload> Solid =
        new(() => new("solid", Workloads.Mesh(500, unknowns: 3), Function.Log));
    private static readonly Lazy<Workload> Grid = new(() => new("grid", Workloads.Grid2D(110), Function.Log));
    private static readonly Lazy<Workload> Small =
        new(() => new("small", Workloads.Grid2D(24, margin: 1e-3), Function.Log));
    private static readonly Lazy<SparseMatrix> Patch = new(() => Workloads.Mesh(1000, unknowns: 1));
    private static readonly TraceOptions Direct = new() { Solver = Solver.Direct, Threads = 1 };
    private static readonly TraceOptions Rough =
        new() { Solver = Solver.Lanczos, Tolerance = 2e-3, GradientTolerance = 0.1, Threads = 1 };
    private static readonly FormOptions Fixed = new() { Steps = Jobs.Steps, Threads = 1 };

    public static readonly (string Name, Func<Func<double>> Create)[] All =
    [
        ("product-graph", () => Jobs.Product<double>(Graph.Value.Matrix, 1)),
        ("product-mesh", () => Jobs.Product<double>(Mesh.Value.Matrix, 1)),
        ("product-solid", () => Jobs.Product<double>(Solid.Value.Matrix, 1)),
        ("product-grid", () => Jobs.Product<double>(Grid.Value.Matrix, 1)),
        ("product-csr", () => Jobs.CsrProduct(Mesh.Value.Matrix, 1)),
        ("step", () => Jobs.Lanczos(Grid.Value.Matrix, 1, 1)),
        ("step-two-threads", () => Jobs.Lanczos(Graph.Value.Matrix, 1, 2)),
        ("step-single", () => Jobs.Lanczos(Grid.Value.Matrix, 1, 1, Precision.Single)),
        ("step-probes", () => Jobs.Lanczos(Mesh.Value.Matrix, Jobs.Probes, 1)),
        ("step-probes-solid", () => Jobs.Lanczos(Solid.Value.Matrix, Jobs.Probes, 1)),
        ("gradient", () => Jobs.Gradient(Graph.Value, Fixed)),
        ("gradient-replayed", () => Jobs.Gradient(Grid.Value, Fixed with { Basis = BasisStorage.Replay })),
        ("gradient-deep", () => Jobs.Gradient(Small.Value, Fixed with { Steps = 100 })),
        ("evolution", Evolution),
        ("logdet", () => () =>
            Spectral.LogDet(Small.Value.Matrix, new() { Probes = 16, Steps = 40, Threads = 1 }).Value),
        ("answer-probed", () => Answer(Mesh.Value.Matrix, Rough, gradient: false)),
        ("answer-probed-gradient", () => Answer(Patch.Value, Rough, gradient: true)),
        ("answer-direct", () => Answer(Workloads.Grid2D(50), Direct, gradient: false)),
        ("answer-direct-gradient", () => Answer(Patch.Value, Direct, gradient: true)),
        ("answer-bounded", () => Jobs.Value(Small.Value, new() { Solver = Solver.Lanczos, Threads = 1 })),
        ("answer-rational", () =>
            Jobs.Value(Small.Value, new() { Solver = Solver.Direct, Tolerance = 1e-4, Threads = 1 })),
        ("answer-general", General),
        ("answer-solve", Solve),
        ("factor", Factor),
        ("eigensolver", () => Jobs.Eigensolver(100, withVectors: true)),
        ("reading", Reading),
        ("likelihood", () => Likelihood(new() { Probes = 16, Steps = 10, Threads = 1 })),
        ("likelihood-exact", () => Likelihood(new() { Threads = 1 })),
        ("hamiltonian", HamiltonianLoss),
    ];

    /// <summary>A whole log determinant from a fresh matrix, so that its colouring or ordering is timed too.</summary>
    private static Func<double> Answer(SparseMatrix a, TraceOptions options, bool gradient) => () =>
    {
        var fresh = SparseMatrix.FromCsr(a.RowStarts, a.Columns, a.Values);
        return gradient
            ? Jobs.Sample(Spectral.LogDetWithGradient(fresh, options).Gradient)
            : Spectral.LogDet(fresh, options).Value;
    };

    private static Func<double> Solve()
    {
        SparseMatrix a = Small.Value.Matrix;
        double[] b = Workloads.Wave(a.Size), x = new double[a.Size];
        return () =>
        {
            Spectral.Apply(a, Function.Inverse, b, x, new() { Solver = Solver.Lanczos, Threads = 1 });
            return Jobs.Sample(x);
        };
    }

    /// <summary>One turn of an optimiser's loop: new values on a kept pattern, and a block of solves.</summary>
    private static Func<double> Factor()
    {
        SparseMatrix a = Patch.Value;
        Cholesky kept = Cholesky.Of(a, options: Direct);
        double[] b = Workloads.Wave(Jobs.Probes * a.Size), x = new double[b.Length];
        return () =>
        {
            using Cholesky factor = kept.WithValues(a.Values);
            b.CopyTo(x, 0);
            factor.Solve(x);
            return Jobs.Sample(x);
        };
    }

    private static Func<double> General()
    {
        SparseMatrix mesh = Patch.Value;
        var a = GeneralMatrix.FromCsr(mesh.RowStarts, mesh.Columns, Workloads.Wave(mesh.Values.Length));
        double[] v = Workloads.Wave(a.Size);
        return () =>
        {
            using FormResult form = Spectral.FormWithGradient(a, Function.Exp(), v, v, new() { Threads = 1 });
            return form.Value;
        };
    }

    private static Func<double> Evolution()
    {
        var workspace = new Workspace();
        Function f = Function.ExpI();
        double[] angles = Workloads.Wave(Small.Value.Matrix.Size);
        Complex[] x = [.. angles.Select(angle => Complex.FromPolarCoordinates(1, angle))], y = new Complex[x.Length];
        return () =>
        {
            workspace.Apply(Small.Value.Matrix, f, x, y, Fixed);
            return y[0].Real;
        };
    }

    private static Func<double> Likelihood(GaussianProcessOptions options)
    {
        var data = new TrainingData(Workloads.Wave(3 * 480), Workloads.Wave(480));
        return () => GaussianProcess.Score(data, new() { LengthScales = [1], Noise = 0.3 }, options).Loss;
    }

    private static Func<double> HamiltonianLoss()
    {
        var truth = new PauliSum(
            Enumerable.Range(0, 8).SelectMany(i => (PauliTerm[])[new(0.35, $"X{i}"), new(1, $"Z{i} Z{(i + 1) % 8}")]));
        EvolutionData data = Hamiltonian.Simulate(truth, new() { Samples = 2 }).Data;
        PauliSum guess = truth.WithCoefficients(Workloads.Wave(truth.ParameterCount));
        return () => Jobs.Sample(Hamiltonian.Loss(guess, data, new() { Threads = 1 }).Gradient.Span);
    }

    private static Func<double> Reading()
    {
        string path = Path.Combine(AppContext.BaseDirectory, $"gate-{Environment.ProcessId}.mtx");
        MatrixMarket.Write(path, Small.Value.Matrix);
        AppDomain.CurrentDomain.ProcessExit += (_, _) => File.Delete(path);
        return () => Jobs.Sample(MatrixMarket.Read(path).Values);
    }
}
