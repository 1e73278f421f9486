using BenchmarkDotNet.Attributes;

namespace Ritz.Benchmarks;

public class SparseBenchmarks
{
    private static readonly FormOptions Fixed = new() { Steps = Jobs.Steps };

    private Workload? workload;
    private Func<double>? job;

    public static IEnumerable<string> Names => Workloads.Names;

    [ParamsSource(nameof(Names))]
    public string Workload { get; set; } = "";

    private Workload Loaded => workload ??= Workloads.Load(Workload);

    // Each benchmark has an instance of its own, and sets its job up on the first call, which is not timed.
    [Benchmark]
    public double Product() => (job ??= Jobs.Product<double>(Loaded.Matrix, 0))();

    [Benchmark]
    public double ProductInSingle() => (job ??= Jobs.Product<float>(Loaded.Matrix, 0))();

    [Benchmark]
    public double ProductOnCsrArrays() => (job ??= Jobs.CsrProduct(Loaded.Matrix, 0))();

    [Benchmark(OperationsPerInvoke = Jobs.Steps)]
    public double Step() => (job ??= Jobs.Lanczos(Loaded.Matrix, 1, 0))();

    [Benchmark(OperationsPerInvoke = Jobs.Steps * Jobs.Probes)]
    public double StepPerProbe() => (job ??= Jobs.Lanczos(Loaded.Matrix, Jobs.Probes, 0))();

    [Benchmark]
    public double Value() => (job ??= Jobs.Value(Loaded, Fixed))();

    [Benchmark]
    public double ValueAndGradient() => (job ??= Jobs.Gradient(Loaded, Fixed))();
}
