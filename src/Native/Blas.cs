namespace Ritz.Native;

/// <summary>
/// The machine's BLAS, if it has one that is safe to call. It is loaded on first use only, since OpenBLAS starts its
/// threads as it loads, and its process-wide settings are left to the host program.
/// </summary>
/// <remarks>
/// Whatever loads it throws an <see cref="ArgumentException"/> if RITZ_BLAS is wrong. So keep an address in a
/// <see cref="Lazy{T}"/>: the initialiser of a static field would hide that message in another exception.
/// </remarks>
internal static class Blas
{
    private static readonly string? Setting = Environment.GetEnvironmentVariable("RITZ_BLAS");
    private static readonly Lazy<BlasChoice> Choice = new(() => BlasChoice.For(Setting));
    private static readonly Lazy<LimitedProduct?> TileProduct = new(() => Choice.Value.Library?.ForTiles());

    public static IReadOnlyList<string> Candidates { get; } = BlasChoice.Candidates(Setting);

    /// <summary>The candidate in use, or null.</summary>
    public static string? Name => Choice.Value.Library?.Name;

    /// <summary>Why libraries that loaded are not in use.</summary>
    public static IReadOnlyList<string> Notes => Choice.Value.Notes;

    /// <summary>
    /// A cblas_dgemm that our threads may call at once on small tiles, or 0 if the managed kernels must do the work.
    /// </summary>
    public static nint Dgemm => TileProduct.Value?.Address ?? 0;

    /// <summary>Reports a wrong RITZ_BLAS now, and not in the middle of a run. Without one it loads nothing.</summary>
    public static void CheckSetting() => _ = string.IsNullOrEmpty(Setting) ? null : Choice.Value;

    /// <summary>A routine to call from one thread at a time, which may use the library's own threads; or 0.</summary>
    public static nint ForWholeMatrices(string symbol) => Choice.Value.Library?.Export(symbol) ?? 0;
}
