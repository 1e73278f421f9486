using BenchmarkDotNet.Attributes;

namespace Ritz.Benchmarks;

/// <summary>A small matrix and a deep run, where the tridiagonal problem takes the time.</summary>
public class SmallProblemBenchmarks : WarmBenchmarks
{
    private readonly Workload small = new("grid", Workloads.Grid2D(30, margin: 1e-4), Function.Log);

    [Params(32, 128, 512)]
    public int Steps { get; set; }

    [Benchmark]
    public double Eigenvalues() => (Job ??= Jobs.Eigensolver(Steps, withVectors: false))();

    [Benchmark]
    public double Eigenvectors() => (Job ??= Jobs.Eigensolver(Steps, withVectors: true))();

    [Benchmark]
    public double Value() => (Job ??= Jobs.Value(small, new() { Steps = Steps }))();

    [Benchmark]
    public double ValueAndGradient() => (Job ??= Jobs.Gradient(small, new() { Steps = Steps }))();
}
