namespace Ritz.Kernels;

/// <summary>
/// Marks the seam: the internal types that Ritz.Models may use. They are loops that need pointers, and that would be of
/// no use as public API. A test keeps Ritz.Models away from every other internal.
/// </summary>
[AttributeUsage(AttributeTargets.Class | AttributeTargets.Struct | AttributeTargets.Enum | AttributeTargets.Interface)]
internal sealed class ForModelsAttribute : Attribute;

/// <summary>What the models need of the general kernels and the worker threads, beyond the public API.</summary>
[ForModels]
internal static class ModelSupport
{
    /// <summary>The points along one side of a tile of a kernel matrix.</summary>
    public const int TileSide = Tile.Side;

    /// <summary>The dot product of each column of x with the same column of y, for two row-major blocks.</summary>
    public static double[] ColumnDots(ReadOnlySpan<double> x, ReadOnlySpan<double> y, int columns)
    {
        double[] sums = new double[columns];
        Sweeps<double>.Dot(x, y, sums, threads: 1);
        return sums;
    }

    /// <summary>The threads that long jobs get, when 0 asks for the default.</summary>
    public static int Threads(int requested) => Workers.For(long.MaxValue, requested);

    /// <summary>Runs a long job for each index, on the worker threads.</summary>
    public static void RunEach(Action<int> job, int count, int threads) => Workers.Run(job, count, threads);
}
