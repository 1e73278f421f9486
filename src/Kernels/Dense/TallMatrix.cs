using System.Runtime.CompilerServices;

namespace Ritz.Kernels;

/// <summary>Threaded products of a tall row-major matrix U, of a few columns, with row-major blocks.</summary>
internal static unsafe class TallMatrix
{
    /// <summary>Rows of U and of the block that stay in the cache together.</summary>
    private const int TileRows = 64;

    /// <summary>A sum over the rows is taken in this many parts, whatever the thread count.</summary>
    private const int Segments = 8;

    /// <summary>result = Uᵀ·block.</summary>
    public static void Project(
        ReadOnlySpan<double> u, int rank, ReadOnlySpan<double> block, Span<double> result, int threads)
    {
        (int rows, int columns) = Shape(u.Length, rank, result.Length, block.Length);
        int segmentRows = Chunking.Count(rows, Segments), segments = Chunking.Count(rows, segmentRows);
        var partials = new Span<double>(
            ThreadScratch<Projection>.Get<double>(segments * result.Length), segments * result.Length);
        partials.Clear();
        fixed (double* left = u, right = block, sums = partials)
        {
            var job = new Projection(left, rank, right, columns, rows, segmentRows, sums);
            Workers.Run(job, segments, Workers.For((long)u.Length * columns / 4, threads));
        }

        result.Clear();
        for (int segment = 0; segment < segments; segment++)
        {
            Vectors.Axpy<double>(1, partials.Slice(segment * result.Length, result.Length), result, threads: 1);
        }
    }

    /// <summary>block += U·weights.</summary>
    public static void AddProduct(
        ReadOnlySpan<double> u, int rank, ReadOnlySpan<double> weights, Span<double> block, int threads)
    {
        (int rows, int columns) = Shape(u.Length, rank, weights.Length, block.Length);
        Workers.Run(
            new Product(u, rank, weights, block, columns),
            Chunking.Count(rows, TileRows),
            Workers.For((long)u.Length * columns / 4, threads));
    }

    private static (int Rows, int Columns) Shape(int tall, int rank, int small, int block)
    {
        (int rows, int columns) = (tall / rank, small / rank);
        Chunking.RequireLength(tall, (long)rows * rank);
        Chunking.RequireLength(small, (long)rank * columns);
        Chunking.RequireLength(block, (long)rows * columns);
        return (rows, columns);
    }

    private readonly struct Projection(
        double* u, int rank, double* block, int columns, int rows, int segmentRows, double* partials) : IChunkJob
    {
        [MethodImpl(Jit.Loop)]
        public void Run(int chunk)
        {
            (int first, int count) = Chunking.Range(chunk, segmentRows, rows);
            for (nint row = first; row < first + count; row += TileRows)
            {
                // For one vector, the transposed product has rows long enough to fill the lanes.
                bool isVector = columns == 1;
                new Gemm<double>
                {
                    Rows = isVector ? 1 : rank,
                    Depth = (int)Math.Min(TileRows, first + count - row),
                    A = isVector ? block + row : u + (row * rank),
                    ARowStride = 1,
                    ADepthStride = isVector ? 1 : rank,
                    B = isVector ? u + (row * rank) : block + (row * columns),
                    BStride = isVector ? rank : columns,
                    C = partials + ((nint)chunk * rank * columns),
                    CStride = columns,
                    Accumulate = true,
                }.Multiply(isVector ? rank : columns);
            }
        }
    }

    private readonly ref struct Product(
        ReadOnlySpan<double> u, int rank, ReadOnlySpan<double> weights, Span<double> block, int columns) : IChunkJob
    {
        private readonly ReadOnlySpan<double> u = u, weights = weights;
        private readonly Span<double> block = block;

        public void Run(int chunk)
        {
            (int first, int count) = Chunking.Range(chunk, TileRows, u.Length / rank);
            SmallMatrix.AddProduct(
                u.Slice(first * rank, count * rank), weights, columns, block[(first * columns)..], columns);
        }
    }
}
