using System.Runtime.CompilerServices;
using Ritz.Kernels;
using Ritz.Krylov;

namespace Ritz.Factors;

/// <summary>Fills a row-major block of real or complex numbers with independent normal ones of variance 1.</summary>
internal readonly ref struct WhiteNoise(Span<double> block, int columns, int parts, long seed) : IChunkJob
{
    /// <summary>A logarithm and a cosine take as long as this many multiply-adds.</summary>
    public const long WorkPerNumber = 20;

    private readonly Span<double> block = block;

    [MethodImpl(Jit.Loop)]
    public void Run(int chunk)
    {
        (int first, int count) = Chunking.Range(chunk, Chunking.VectorRows, block.Length / (columns * parts));
        double deviation = Math.Sqrt(1.0 / parts);
        for (int row = first, at = first * columns * parts; row < first + count; row++)
        {
            for (int column = 0; column < columns; column++)
            {
                ulong key = RandomVectors.Key(seed, column);
                for (int part = 0; part < parts; part++)
                {
                    block[at++] = deviation * RandomVectors.Normal(key, ((long)row * parts) + part);
                }
            }
        }
    }
}
