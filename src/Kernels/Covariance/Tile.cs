namespace Ritz.Kernels;

/// <summary>The square pieces in which a kernel matrix is computed and stored.</summary>
internal static class Tile
{
    /// <summary>
    /// A whole number of three-register strips on every instruction set, and an odd number of cache lines, so that a
    /// column spreads over the cache's sets. A tile takes 113 KB, which stays in the second level.
    /// </summary>
    public const int Side = 120;

    public const int Area = Side * Side;

    /// <summary>The tiles that cover <paramref name="size"/> rows.</summary>
    public static int Count(int size) => Chunking.Count(size, Side);

    /// <summary>The rows that a block really has: the last may be short.</summary>
    public static int Rows(int block, int size) => Math.Min(Side, size - (block * Side));
}
