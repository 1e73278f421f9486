using System.Diagnostics;

namespace Ritz.Benchmarks;

/// <summary>
/// CHOLMOD or MKL's PARDISO, compiled against the conda prefix in RITZ_PEERS or else the system's libraries.
/// </summary>
internal sealed class DirectPeer
{
    /// <summary>
    /// Settings that suit only small factors are tried if a refactorisation takes less than this many seconds.
    /// </summary>
    private const double Quick = 0.1;

    /// <summary>Minimum degree is tried unless it needs this many times the flops of dissection.</summary>
    private const double Hopeless = 2;

    private readonly string program;

    private DirectPeer(string name) => (Name, program) = (name, Path.Combine(AppContext.BaseDirectory, $"{name}_peer"));

    public string Name { get; }

    /// <summary>Null without a C compiler or the library.</summary>
    public static DirectPeer? Find(string name)
    {
        var peer = new DirectPeer(name);
        string prefix = Environment.GetEnvironmentVariable("RITZ_PEERS")
            ?? (OperatingSystem.IsMacOS() ? "/opt/homebrew" : "/usr");
        string[] arguments =
        [
            "-O2", $"-I{prefix}/include", $"-I{prefix}/include/suitesparse", $"-I{prefix}/include/mkl",
            $"bench/Benchmarks/Answers/{name}_peer.c", "-o", peer.program,
            $"-L{prefix}/lib", $"-Wl,-rpath,{prefix}/lib", name == "cholmod" ? "-lcholmod" : "-lmkl_rt", "-lm",
        ];
        return Child.Succeeds(Environment.GetEnvironmentVariable("CC") ?? "cc", arguments) ? peer : null;
    }

    /// <summary>CHOLMOD's count for an order, without a factorisation.</summary>
    public double Flops(string path, string strategy) => Child.Numbers(new(program, [path, strategy]))[0];

    /// <summary>
    /// Each stage with the best of the peer's settings. The flops are those of METIS's order.
    /// <paramref name="degreeFlops"/> are those of minimum degree, and <paramref name="metisFlops"/> METIS's, if known.
    /// </summary>
    public FactorTimes Best(string path, double degreeFlops, double metisFlops)
    {
        const int Threads = FactorTimes.Threads;
        bool isCholmod = Name == "cholmod";
        FactorTimes best = Run(path, isCholmod ? "metis" : "parallel", Threads);
        if (!(degreeFlops > Hopeless * (isCholmod ? best.Flops : metisFlops)))
        {
            best = best.Best(Run(path, "amd", Threads));
        }

        string[] alone = best.Again >= Quick ? [] : isCholmod ? ["metis", "amd", "simplicial"] : ["amd"];
        return alone.Aggregate(best, (sofar, strategy) => sofar.Best(Run(path, strategy, threads: 1)));
    }

    private FactorTimes Run(string path, string strategy, int threads)
    {
        var start = new ProcessStartInfo(program, [path, strategy, $"{FactorTimes.Seconds}"]);
        start.Environment["OPENBLAS_NUM_THREADS"] = start.Environment["MKL_NUM_THREADS"] = $"{threads}";
        if (Name == "cholmod")
        {
            // CHOLMOD's own threads only fight those of OpenBLAS, which may not know that a processor has AVX-512.
            (start.Environment["OMP_THREAD_LIMIT"], start.Environment["KMP_WARNINGS"]) = ("1", "0");
            if (Machine.InstructionSet == "avx512")
            {
                start.Environment["OPENBLAS_CORETYPE"] = "SkylakeX";
            }
        }

        return FactorTimes.Of(Child.Numbers(start));
    }
}
