using System.Runtime.InteropServices;

namespace Ritz.Native;

/// <summary>
/// The machine's BLAS, if it has one. It is loaded on first use only, since OpenBLAS starts its threads as it loads,
/// and its process-wide settings are left to the host program.
/// </summary>
internal static class Blas
{
    /// <summary>RITZ_BLAS names one library to load, or is "none".</summary>
    public static readonly IReadOnlyList<string> Candidates = Environment.GetEnvironmentVariable("RITZ_BLAS") switch
    {
        "none" => [],
        { Length: > 0 } name => [name],
        _ when OperatingSystem.IsMacOS() => ["/System/Library/Frameworks/Accelerate.framework/Accelerate", "libopenblas.dylib"],
        _ when OperatingSystem.IsWindows() => ["libopenblas.dll", "openblas.dll"],
        _ => ["libopenblas.so.0", "libopenblas.so"],
    };

    private static readonly Lazy<(string? Name, nint Handle, nint Dgemm)> Library = new(Load);

    /// <summary>The candidate that loaded, or null.</summary>
    public static string? Name => Library.Value.Name;

    public static bool IsAvailable => Name is not null;

    /// <summary>The address of cblas_dgemm, or 0.</summary>
    public static nint Dgemm => Library.Value.Dgemm;

    /// <summary>The address of any other routine, or 0.</summary>
    public static nint Find(string symbol) =>
        IsAvailable && NativeLibrary.TryGetExport(Library.Value.Handle, symbol, out nint address) ? address : 0;

    private static (string?, nint, nint) Load()
    {
        foreach (string name in Candidates)
        {
            if (NativeLibrary.TryLoad(name, out nint handle) && NativeLibrary.TryGetExport(handle, "cblas_dgemm", out nint dgemm))
            {
                return (name, handle, dgemm);
            }
        }

        return default;
    }
}
