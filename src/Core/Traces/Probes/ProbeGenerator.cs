using System.Runtime.CompilerServices;
using Ritz.Kernels;
using Ritz.Krylov;

namespace Ritz.Traces;

/// <summary>Fills blocks with real probes, each a pure function of the seed and its index.</summary>
internal static class ProbeGenerator
{
    /// <summary>Random probes <paramref name="first"/> onwards. Negative indices are kept for sketches.</summary>
    public static void Fill(Span<double> block, int size, int width, long first, TraceOptions options)
    {
        if (block.Length > size * width)
        {
            block.Clear();
        }

        Run(new RandomJob(block, size, width, first, options), size, block.Length, options);
    }

    /// <summary>Coloured probes. Each colour in turn gets a pair.</summary>
    public static void FillColored(
        Span<double> block, Coloring coloring, ProbeRange batch, bool usesPhases, TraceOptions options)
    {
        (ProbeDesign design, int width, int first) = (batch.Design, batch.Count, batch.First);
        Span<ulong> keys = stackalloc ulong[width];

        // Columns of one colour form a chain, which starts in heads and goes on in links.
        Span<int> heads = stackalloc int[design.Terms], links = stackalloc int[width];
        heads.Fill(-1);
        for (int column = 0; column < width; column++)
        {
            int color = (first + column - design.Spent) / 2 % design.Terms;
            keys[column] = usesPhases
                ? PairKey(batch.Slice(column, 1), options)
                : RandomVectors.Key(options.Seed, first + column);
            (links[column], heads[color]) = (heads[color], column);
        }

        bool isGaussian = options.Distribution == ProbeDistribution.Gaussian;
        int? firstWithPhases = usesPhases ? first - design.Spent : null;
        var job = new ColoredJob(block, coloring, keys, heads, links, isGaussian, firstWithPhases);
        Run(job, coloring.Colors.Length, block.Length, options);
    }

    /// <summary>What fixes the phases of the pair that a probe belongs to.</summary>
    private static ulong PairKey(ProbeRange probe, TraceOptions options) =>
        RandomVectors.Key(options.Seed, probe.First - ((probe.First - probe.Design.Spent) % 2));

    /// <summary>√2 times the cosine of a row's random phase for an even probe, and the sine for an odd one.</summary>
    private static double PhasePart(ulong pairKey, int row, int probe) =>
        Math.Sqrt(2) * double.CosPi(RandomVectors.Uniform(pairKey, row) - (probe % 2 / 2.0));

    public static void FillUnitVectors(Span<double> block, int size, int width, int first)
    {
        block.Clear();
        for (int column = 0; column < width; column++)
        {
            block[((first + column) * (block.Length / size)) + column] = 1;
        }
    }

    private static void Run<TJob>(TJob job, int size, int length, TraceOptions options)
        where TJob : struct, IChunkJob, allows ref struct =>
        Workers.Run(job, Chunking.Count(size, Chunking.VectorRows), Workers.For(length, options.Threads));

    private readonly ref struct RandomJob(Span<double> block, int size, int width, long first, TraceOptions options)
        : IChunkJob
    {
        private readonly Span<double> block = block;

        [MethodImpl(Jit.Loop)]
        public void Run(int chunk)
        {
            (int firstRow, int rows) = Chunking.Range(chunk, Chunking.VectorRows, size);
            int stride = block.Length / size;
            bool isGaussian = options.Distribution == ProbeDistribution.Gaussian;
            for (int group = firstRow; group < firstRow + rows; group += RandomVectors.SignRows)
            {
                for (int column = 0; column < width; column++)
                {
                    ulong key = RandomVectors.Key(options.Seed, first + column);
                    ulong signs = RandomVectors.Signs(key, group);
                    for (int row = group; row < Math.Min(group + RandomVectors.SignRows, size); row++, signs >>= 1)
                    {
                        block[(row * stride) + column] = isGaussian
                            ? RandomVectors.Normal(key, row)
                            : RandomVectors.Sign(signs);
                    }
                }
            }
        }
    }

    private readonly ref struct ColoredJob(
        Span<double> block,
        Coloring coloring,
        ReadOnlySpan<ulong> keys,
        ReadOnlySpan<int> heads,
        ReadOnlySpan<int> links,
        bool isGaussian,
        int? firstWithPhases) : IChunkJob
    {
        private readonly Span<double> block = block;
        private readonly ReadOnlySpan<ulong> keys = keys;
        private readonly ReadOnlySpan<int> heads = heads, links = links;

        [MethodImpl(Jit.Loop)]
        public void Run(int chunk)
        {
            ReadOnlySpan<ushort> colors = coloring.Colors;
            (int firstRow, int rows) = Chunking.Range(chunk, Chunking.VectorRows, colors.Length);
            int stride = block.Length / colors.Length;
            block.Slice(firstRow * stride, rows * stride).Clear();
            for (int row = firstRow; row < firstRow + rows; row++)
            {
                for (int column = heads[colors[row]]; column >= 0; column = links[column])
                {
                    block[(row * stride) + column] = isGaussian ? RandomVectors.Normal(keys[column], row)
                        : firstWithPhases is int first ? PhasePart(keys[column], row, first + column)
                        : RandomVectors.Sign(RandomVectors.Signs(keys[column], row) >> (row % RandomVectors.SignRows));
                }
            }
        }
    }
}
