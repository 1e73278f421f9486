using System.Runtime.CompilerServices;
using Ritz.Kernels;

namespace Ritz;

/// <summary>Random probes as a pure function of seed, index and row (SplitMix64), so that no order of work can change them.</summary>
internal static class ProbeGenerator
{
    private const ulong Golden = 0x9E3779B97F4A7C15;

    /// <summary>Rows that one draw of 64 bits gives signs to.</summary>
    private const int SignRows = 64;

    /// <summary>Fills a block with real probes <paramref name="first"/> onwards. Negative indices are kept for sketches.</summary>
    public static void Fill(Span<double> block, int size, int width, long first, TraceOptions options)
    {
        if (block.Length > size * width)
        {
            block.Clear();
        }

        Workers.Run(new Job(block, size, width, first, options), Chunking.Count(size, Chunking.VectorRows), Workers.For(block.Length, options.Threads));
    }

    public static void FillUnitVectors(Span<double> block, int size, int width, int first)
    {
        block.Clear();
        for (int column = 0; column < width; column++)
        {
            block[((first + column) * (block.Length / size)) + column] = 1;
        }
    }

    [MethodImpl(Jit.Inline)]
    private static ulong Draw(ulong key, long counter)
    {
        ulong z = key + (Golden * ((ulong)counter + 1));
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }

    /// <summary>Box and Muller's transform of two uniform numbers, the first of them never 0.</summary>
    private static double Normal(ulong key, long row) =>
        Math.Sqrt(-2 * Math.Log(Math.ScaleB((Draw(key, 2 * row) >> 11) + 1, -53))) * double.CosPi(Math.ScaleB(Draw(key, (2 * row) + 1) >> 11, -52));

    private readonly ref struct Job(Span<double> block, int size, int width, long first, TraceOptions options) : IChunkJob
    {
        private readonly Span<double> block = block;

        [MethodImpl(Jit.Loop)]
        public void Run(int chunk)
        {
            (int firstRow, int rows) = Chunking.Range(chunk, Chunking.VectorRows, size);
            int stride = block.Length / size;
            bool gaussian = options.Distribution == ProbeDistribution.Gaussian;
            for (int group = firstRow; group < firstRow + rows; group += SignRows)
            {
                for (int column = 0; column < width; column++)
                {
                    ulong key = Draw(Draw((ulong)options.Seed, 0), first + column), signs = Draw(key, group / SignRows);
                    for (int row = group; row < Math.Min(group + SignRows, size); row++, signs >>= 1)
                    {
                        block[(row * stride) + column] = gaussian ? Normal(key, row) : BitConverter.UInt64BitsToDouble((signs << 63) | 0x3FF0000000000000);
                    }
                }
            }
        }
    }
}
