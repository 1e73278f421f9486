using System.Runtime.CompilerServices;

namespace Ritz.Kernels;

/// <summary>
/// The dense lower triangle in which one supernode is eliminated: its pivots, and then the rows that they reach.
/// </summary>
/// <remarks>
/// One more band, the border, holds eight random right-hand sides. Elimination turns them into L⁻¹·z without any code
/// of their own, and their size tells how far rounding can have moved each pivot.
/// </remarks>
internal readonly unsafe struct Front
{
    /// <summary>Positions in a front are kept in 16 bits. A front of this size takes 17 GB.</summary>
    public const int MaxRows = ushort.MaxValue;

    private const int Side = Tiled.Side, Group = TileMultiply.Bands;

    /// <summary>The multiply-adds of a tile product that take as long as one of a sparse product.</summary>
    private const int DenseSpeed = 32;

    /// <summary>The bands that a thread copies or clears at a time.</summary>
    private const int MovedBands = 32;

    private readonly double* start;

    [MethodImpl(Jit.Inline)]
    public Front(Region memory, int pivots, int rows)
    {
        start = memory.Start;
        Pivots = pivots;
        Rows = rows;
    }

    public int Pivots { get; }

    public int Rows { get; }

    public Tiled Matrix
    {
        [MethodImpl(Jit.Inline)]
        get => Tiled.Triangle(start);
    }

    public double* Border
    {
        [MethodImpl(Jit.Inline)]
        get => Matrix.Band(Tiled.Cover(Rows));
    }

    /// <summary>The border's own diagonal tile: minus the inner products of the solved right-hand sides.</summary>
    public ReadOnlySpan<double> Corner => new(Border + (Tiled.Cover(Rows) * Tiled.Area), Tiled.Area);

    [MethodImpl(Jit.Inline)]
    public static long Length(int rows) => Tiled.TriangleLength(Tiled.Cover(rows) + 1);

    /// <summary>The threads worth using for this many multiply-adds in tiles.</summary>
    [MethodImpl(Jit.Inline)]
    public static int ThreadsFor(long work, int threads) => threads == 1 ? 1 : Workers.For(work / DenseSpeed, threads);

    /// <summary>Runs a job's chunks, at no cost for the team where a front is too small for it.</summary>
    [MethodImpl(Jit.Inline)]
    public static void Share<TJob>(TJob job, int chunks, int threads)
        where TJob : struct, IChunkJob
    {
        if (threads > 1 && chunks > 1)
        {
            Workers.Run(job, chunks, threads);
            return;
        }

        for (int chunk = 0; chunk < chunks; chunk++)
        {
            job.Run(chunk);
        }
    }

    /// <summary>The mean square of a pivot's solved right-hand sides.</summary>
    [MethodImpl(Jit.Inline)]
    public double Response(int pivot)
    {
        double* y = Border + (pivot * Side);
        double first = (y[0] * y[0]) + (y[1] * y[1]) + ((y[2] * y[2]) + (y[3] * y[3]));
        return (first + ((y[4] * y[4]) + (y[5] * y[5]) + ((y[6] * y[6]) + (y[7] * y[7])))) / Side;
    }

    /// <summary>
    /// Eliminates <paramref name="pivots"/>.Length columns from <paramref name="first"/> on, which is a multiple of
    /// eight, and updates all later ones. Only a front's last step may end inside a tile.
    /// </summary>
    [MethodImpl(Jit.Loop)]
    public void Eliminate(int first, Span<double> pivots, int threads)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(first + pivots.Length, Pivots);
        Tiled rest = Matrix.From(first / Side, first);
        int count = pivots.Length, own = Tiled.Cover(count), bands = Tiled.Cover(Rows - first) + 1;
        threads = ThreadsFor((long)(Rows - first) * (Rows - first) * count / 2, threads);

        // Alone, it is cheaper to take the bands below along than to come back for them.
        int along = threads == 1 ? bands : own;
        fixed (double* found = pivots)
        {
            for (int band = 0, column = 0; band < own; band++, column += Side)
            {
                Tiled left = rest.From(band, 0), target = rest.From(band, column);
                int width = Math.Min(Side, count - column);
                TileMultiply.Add(-1, target, left, left, along - band, 1, column);
                TileCholesky.Factor(target.Band(0), found + column, width);
                TileCholesky.Solve(target.From(1, 0), along - band - 1, target.Band(0), width);
            }
        }

        int groups = Chunking.Count(bands - own, Group);
        if (threads > 1)
        {
            Workers.Run(new Substitution(rest, bands, count), groups, threads);
        }

        Share(new Update(rest.From(own, 0), bands - own, count), groups, threads);
    }

    /// <summary>Copies the eliminated columns out.</summary>
    [MethodImpl(Jit.Inline)]
    public void CopyTo(FactorPanel panel, int threads) =>
        Share(new Copy(this, panel), Chunking.Count(Tiled.Cover(Rows), MovedBands), threads);

    [MethodImpl(Jit.Inline)]
    public void Clear(int threads) =>
        Share(new Clearing(this), Chunking.Count(Tiled.Cover(Rows) + 1, MovedBands), threads);

    /// <summary>
    /// Groups count from the last band, whose rows are the longest, so that the short ones fill the gaps.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    private static (int First, int Count) GroupFromEnd(int group, int bands)
    {
        int end = bands - (group * Group), count = Math.Min(Group, end);
        return (end - count, count);
    }

    private readonly struct Copy(Front front, FactorPanel panel) : IChunkJob
    {
        [MethodImpl(Jit.Loop)]
        public void Run(int chunk)
        {
            (int first, int count) = Chunking.Range(chunk, MovedBands, Tiled.Cover(front.Rows));
            double* target = panel.Band(first);
            for (int band = first; band < first + count; band++)
            {
                int length = Math.Min(front.Pivots, (band + 1) * Side) * Side;
                new Span<double>(front.Matrix.Band(band), length).CopyTo(new(target, length));
                target += length;
            }
        }
    }

    private readonly struct Clearing(Front front) : IChunkJob
    {
        [MethodImpl(Jit.Loop)]
        public void Run(int chunk)
        {
            (int first, int count) = Chunking.Range(chunk, MovedBands, Tiled.Cover(front.Rows) + 1);
            double* from = front.Matrix.Band(first);
            new Span<double>(from, (int)(front.Matrix.Band(first + count) - from)).Clear();
        }
    }

    private readonly struct Substitution(Tiled rest, int bands, int pivots) : IChunkJob
    {
        [MethodImpl(Jit.Loop)]
        public void Run(int chunk)
        {
            int own = Tiled.Cover(pivots);
            (int first, int count) = GroupFromEnd(chunk, bands - own);
            TileCholesky.Solve(rest.From(own + first, 0), count, rest, pivots);
        }
    }

    /// <summary>Subtracts L·Lᵀ from the triangle to the right of the columns L.</summary>
    private readonly struct Update(Tiled l, int bands, int pivots) : IChunkJob
    {
        [MethodImpl(Jit.Loop)]
        public void Run(int chunk)
        {
            (int first, int count) = GroupFromEnd(chunk, bands);
            int right = Tiled.Cover(pivots) * Side;
            TileMultiply.Add(-1, l.From(first, right), l.From(first, 0), l, count, first + 1, pivots);
            for (int band = first + 1; band < first + count; band++)
            {
                Tiled left = l.From(band, 0);
                TileMultiply.Add(-1, l.From(band, right + (band * Side)), left, left, first + count - band, 1, pivots);
            }
        }
    }
}
