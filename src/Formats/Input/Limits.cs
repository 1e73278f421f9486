namespace Ritz.Formats;

/// <summary>The sizes past which a file is refused. docs/files.md states them.</summary>
internal static class Limits
{
    public const int Dimension = 1_000_000_000;
    public const int Entries = 500_000_000;
    public const int LineBytes = 16 << 20;
    public const int TableBytes = 2_000_000_000;
    public const long DecompressedBytes = 32L << 30;

    /// <summary>Every row costs memory, so a file must back the dimension that it declares with entries.</summary>
    public static long DimensionFor(int entries) => 1_000_000 + (16L * entries);
}
