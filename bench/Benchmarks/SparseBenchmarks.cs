using BenchmarkDotNet.Attributes;

namespace Ritz.Benchmarks;

public class SparseBenchmarks : WarmBenchmarks
{
    private static readonly FormOptions Fixed = new() { Steps = Jobs.Steps };

    private Workload? workload;

    public static IEnumerable<string> Names => Workloads.Names;

    [ParamsSource(nameof(Names))]
    public string Workload { get; set; } = "";

    private Workload Loaded => workload ??= Workloads.Load(Workload);

    [Benchmark]
    public double Product() => (Job ??= Jobs.Product<double>(Loaded.Matrix, 0))();

    [Benchmark]
    public double ProductInSingle() => (Job ??= Jobs.Product<float>(Loaded.Matrix, 0))();

    [Benchmark]
    public double ProductOnCsrArrays() => (Job ??= Jobs.CsrProduct(Loaded.Matrix, 0))();

    [Benchmark(OperationsPerInvoke = Jobs.Steps)]
    public double Step() => (Job ??= Jobs.Lanczos(Loaded.Matrix, 1, 0))();

    [Benchmark(OperationsPerInvoke = Jobs.Steps * Jobs.Probes)]
    public double StepPerProbe() => (Job ??= Jobs.Lanczos(Loaded.Matrix, Jobs.Probes, 0))();

    [Benchmark]
    public double Value() => (Job ??= Jobs.Value(Loaded, Fixed))();

    [Benchmark]
    public double ValueAndGradient() => (Job ??= Jobs.Gradient(Loaded, Fixed))();
}
