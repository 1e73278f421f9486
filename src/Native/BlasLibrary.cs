using System.Runtime.InteropServices;

namespace Ritz.Native;

/// <summary>The builds of BLAS that must be told apart, since they export the same names.</summary>
internal enum BlasBuild
{
    /// <summary>OpenBLAS with pthreads or OpenMP. It may be called from many threads at once.</summary>
    ThreadedOpenBlas,

    /// <summary>
    /// OpenBLAS without threads, whose calls share buffers without a lock. A lock of ours would not keep out the host
    /// program's own calls, so Ritz never calls it.
    /// </summary>
    SerialOpenBlas,

    /// <summary>Any library that takes 64-bit integers, and would read past the end of ours.</summary>
    WideIntegers,

    /// <summary>Accelerate or another library, which may start threads for a product of any size.</summary>
    Other,
}

/// <summary>One BLAS library that has been loaded, and which build it is.</summary>
internal sealed unsafe class BlasLibrary
{
    /// <summary>OpenBLAS has at least 50 buffers, however few threads it was built for.</summary>
    private const int LeastCallers = 25;

    private readonly nint handle;

    /// <summary>How an OpenBLAS was built, or null for another library.</summary>
    private readonly string? configuration;

    private BlasLibrary(string name, nint handle)
    {
        (Name, this.handle) = (name, handle);
        var describe = (delegate* unmanaged[Cdecl]<nint>)Export("openblas_get_config");
        configuration = describe is null ? null : Marshal.PtrToStringUTF8(describe());
        var threading = (delegate* unmanaged[Cdecl]<int>)Export("openblas_get_parallel");
        Build = TakesWideIntegers() ? BlasBuild.WideIntegers
            : threading is null ? BlasBuild.Other
            : threading() == 0 ? BlasBuild.SerialOpenBlas
            : BlasBuild.ThreadedOpenBlas;
    }

    public string Name { get; }

    public BlasBuild Build { get; }

    /// <summary>Why Ritz does not call this library, or null if it does.</summary>
    public string? Objection => Build switch
    {
        BlasBuild.SerialOpenBlas => "is a single-threaded OpenBLAS, which is not safe to call from two threads",
        BlasBuild.WideIntegers => "takes 64-bit integers, and Ritz needs the usual 32-bit build",
        _ => Export("cblas_dgemm") == 0 ? "is not a BLAS library, since it has no cblas_dgemm" : null,
    };

    /// <summary>Null if the library is missing or does not load.</summary>
    public static BlasLibrary? TryLoad(string name) =>
        NativeLibrary.TryLoad(name, out nint handle) ? new(name, handle) : null;

    /// <summary>
    /// The calls that an OpenBLAS has room for at once. It has two buffers for each of its MAX_THREADS, of which its
    /// own threads may hold half, and it may end the process when it runs out.
    /// </summary>
    public static int CallersFor(string? configuration) =>
        configuration?.Split("MAX_THREADS=") is [_, string rest] && int.TryParse(rest.Split(' ')[0], out int threads)
            ? Math.Max(threads, LeastCallers)
            : LeastCallers;

    /// <summary>
    /// Only a threaded OpenBLAS is known both to allow calls from many threads and to keep a small tile on the calling
    /// thread. Null for any other library.
    /// </summary>
    public LimitedProduct? ForTiles() =>
        Build == BlasBuild.ThreadedOpenBlas ? new(Export("cblas_dgemm"), CallersFor(configuration)) : null;

    /// <summary>The address of a routine, or 0.</summary>
    public nint Export(string symbol) => NativeLibrary.TryGetExport(handle, symbol, out nint address) ? address : 0;

    private bool TakesWideIntegers()
    {
        if (configuration is not null)
        {
            return configuration.Contains("USE64BITINT", StringComparison.Ordinal);
        }

        // LAPACK's version is three small integers. Only a 64-bit build overwrites the upper half of each.
        var version = (delegate* unmanaged<long*, long*, long*, void>)Export("ilaver_");
        long major = -1, minor = -1, patch = -1;
        if (version is not null)
        {
            version(&major, &minor, &patch);
        }

        return major >= 0;
    }
}
