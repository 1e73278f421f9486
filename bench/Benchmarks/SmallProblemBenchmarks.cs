using BenchmarkDotNet.Attributes;
using Ritz.Kernels;

namespace Ritz.Benchmarks;

/// <summary>A small matrix and a deep run, where the tridiagonal problem takes the time.</summary>
public class SmallProblemBenchmarks
{
    private readonly Workload small = new("grid", Workloads.Grid2D(30, margin: 1e-4), Function.Log);
    private Func<double>? job;
    private double[] diagonal = [], values = [], vectors = [];

    [Params(32, 128, 512)]
    public int Steps { get; set; }

    [GlobalSetup]
    public void Setup() => (diagonal, values, vectors) = (Workloads.Wave(Steps), new double[Steps], new double[Steps * Steps]);

    [Benchmark]
    public void Eigenvalues() => Tridiagonal.Solve(diagonal, diagonal.AsSpan(1), values);

    [Benchmark]
    public void Eigenvectors() => Tridiagonal.Solve(diagonal, diagonal.AsSpan(1), values, vectors);

    [Benchmark]
    public double Value() => (job ??= Jobs.Value(small, new() { Steps = Steps }))();

    [Benchmark]
    public double ValueAndGradient() => (job ??= Jobs.Gradient(small, new() { Steps = Steps }))();
}
