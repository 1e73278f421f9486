using System.Runtime.InteropServices;

namespace Ritz.Benchmarks;

/// <summary>Eigen, compiled for this machine and called in this process.</summary>
internal sealed partial class EigenPeer(SparseMatrix a) : IDisposable
{
    private const string Library = "eigen_peer";

    private readonly nint peer = Create(a.Size, a.RowStarts, a.Columns, a.Values, Workloads.Wave(a.Size));

    /// <summary>Whether there is a C++ compiler with OpenMP, and Eigen's headers.</summary>
    public static bool IsAvailable { get; } = Child.Succeeds(
        Environment.GetEnvironmentVariable("CXX") ?? "c++",
        "-O3",
        RuntimeInformation.ProcessArchitecture == Architecture.Arm64 ? "-mcpu=native" : "-march=native",
        "-fopenmp",
        "-DNDEBUG",
        "-std=c++17",
        "-shared",
        "-fPIC",
        "-I/usr/include/eigen3",
        "-I/opt/homebrew/include/eigen3",
        "bench/Benchmarks/Peers/eigen_peer.cpp",
        "-o",
        Path.Combine(AppContext.BaseDirectory, Library + (OperatingSystem.IsMacOS() ? ".dylib" : ".so")));

    public Func<double> Product(int threads) => () => Product(peer, threads);

    public Func<double> Lanczos(int probes, int threads) => () => Lanczos(peer, Jobs.Steps, Jobs.CheckedStep, probes, threads);

    public void Dispose() => Destroy(peer);

    [LibraryImport(Library, EntryPoint = "peer_create")]
    private static partial nint Create(int size, ReadOnlySpan<int> rowStarts, ReadOnlySpan<int> columns, ReadOnlySpan<double> values, ReadOnlySpan<double> x);

    [LibraryImport(Library, EntryPoint = "peer_destroy")]
    private static partial void Destroy(nint peer);

    [LibraryImport(Library, EntryPoint = "peer_product")]
    private static partial double Product(nint peer, int threads);

    [LibraryImport(Library, EntryPoint = "peer_lanczos")]
    private static partial double Lanczos(nint peer, int steps, int checkedStep, int probes, int threads);
}
