using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Ritz.Kernels;

/// <summary>
/// Z = A⁻¹ on the rows of one front, with both triangles stored. The part beyond the pivots comes from the parent, and
/// Takahashi's recurrence extends it to the pivots, a block J at a time. With R for the rows after J, and
/// Y = L[R,J]·L[J,J]⁻¹, it is Z[R,J] = −Z[R,R]·Y and Z[J,J] = (L[J,J]·L[J,J]ᵀ)⁻¹ − Yᵀ·Z[R,J].
/// </summary>
internal readonly unsafe struct InverseFront
{
    /// <summary>
    /// The most pivots in a block. More would read Z less often, but spend more on the block's own triangle.
    /// </summary>
    public const int BlockPivots = 48;

    private const int Side = Tiled.Side, Group = TileMultiply.Bands;

    private readonly Tiled z;
    private readonly int pivots, rows;

    [MethodImpl(Jit.Inline)]
    public InverseFront(Region memory, int pivots, int rows)
    {
        z = Tiled.Rectangle(memory.Start, Tiled.Cover(rows) * Side);
        this.pivots = pivots;
        this.rows = rows;
    }

    [MethodImpl(Jit.Inline)]
    public double At(int row, int column) => z.At(row, column);

    /// <summary>
    /// Starts from the parent's rows at <paramref name="places"/>, with zeros for the pivots. A root has no places.
    /// </summary>
    [MethodImpl(Jit.Loop)]
    public void Start(InverseFront parent, ReadOnlySpan<ushort> places, int threads)
    {
        Chunking.RequireLength(places.Length, rows - pivots);
        fixed (ushort* first = places)
        {
            threads = threads == 1 ? 1 : Workers.For((long)rows * rows, threads);
            Front.Share(new Extraction(this, parent.z, first - pivots), Tiled.Cover(rows), threads);
        }
    }

    /// <summary>
    /// Extends Z to the block of pivots that begins at <paramref name="first"/>. The later blocks must be done.
    /// </summary>
    [MethodImpl(Jit.Loop)]
    public void Extend(FactorPanel panel, int first, int threads)
    {
        int count = Math.Min(BlockPivots, pivots - first), own = Tiled.Cover(count), width = own * Side;
        int end = first + count, bands = Tiled.Cover(rows), square = width * width;
        double* scratch = ThreadScratch<InverseFront>.Get<double>((2 * square) + (width * bands * Side));
        NativeMemory.Clear(scratch, (nuint)(((2 * square) + (width * bands * Side)) * sizeof(double)));
        Tiled inverse = Tiled.Rectangle(scratch, width), corner = Tiled.Rectangle(scratch + square, width);
        Tiled y = Tiled.Rectangle(scratch + (2 * square), bands * Side);
        for (int j = 0; j < count; j++)
        {
            inverse.At(j, j) = 1;
        }

        // These hold L[J,J]⁻ᵀ and Yᵀ. Their rows beyond the block stay zero, so whole tiles can be added to Z.
        TileCholesky.Solve(inverse, own, panel.Triangle.From(first / Side, first), count);
        TileMultiply.Add(1, corner, inverse, inverse, own, own, count);
        if (end < rows)
        {
            threads = Front.ThreadsFor((long)(rows - end) * (rows - end) * width, threads);
            int groups = Chunking.Count(bands - (end / Side), Group);
            Front.Share(new Multipliers(panel, inverse, y, first, end), groups, threads);

            // A band that holds rows of both J and R reads the zeros that the mirrors replace, so it goes first.
            int band = end / Side, alone = end % Side == 0 ? 0 : 1;
            Front.Share(new Product(this, y, first, end, band), alone, threads: 1);
            Front.Share(new Product(this, y, first, end, band + (alone * Group)), groups - alone, threads);
            Front.Share(new Corner(this, y, corner, first, end), own, threads);
        }

        for (int i = 0; i < count; i++)
        {
            double* source = corner.Row(i), row = z.Row(first + i) + (first * Side);
            double* column = z.Band(first / Side) + ((first + i) * Side);
            for (nuint j = 0, band = (nuint)bands * Tiled.Area; j <= (nuint)i; j++)
            {
                row[j * Side] = column[(j / Side * band) + (j % Side)] = source[j * Side];
            }
        }
    }

    /// <summary>Fills one band. Places are indexed by the child's rows.</summary>
    private readonly struct Extraction(InverseFront child, Tiled parent, ushort* places) : IChunkJob
    {
        [MethodImpl(Jit.Loop)]
        public void Run(int chunk)
        {
            int top = chunk * Side, pivots = child.pivots, rows = child.rows;
            double* band = child.z.Band(chunk);

            // Only what will be added to must be zero, and the rest of a band that is not wholly overwritten.
            bool isFull = top >= pivots && top + Side <= rows;
            int zeros = isFull ? pivots : top + Side <= pivots ? top + Side : Tiled.Cover(rows) * Side;
            new Span<double>(band, zeros * Side).Clear();
            if (isFull)
            {
                CopyFullBand(band, places + top);
                return;
            }

            ushort* place = places;
            for (int row = Math.Max(top, pivots); row < Math.Min(top + Side, rows); row++)
            {
                double* source = parent.Row(place[row]), target = band + (row - top);
                for (nint column = pivots; column < rows; column++)
                {
                    target[column * Side] = source[(nint)place[column] * Side];
                }
            }
        }

        [MethodImpl(Jit.Loop)]
        private void CopyFullBand(double* band, ushort* rows)
        {
            Tiled from = parent;
            double* r0 = from.Row(rows[0]), r1 = from.Row(rows[1]), r2 = from.Row(rows[2]), r3 = from.Row(rows[3]);
            double* r4 = from.Row(rows[4]), r5 = from.Row(rows[5]), r6 = from.Row(rows[6]), r7 = from.Row(rows[7]);
            double* target = band + (child.pivots * Side);
            for (ushort* column = places + child.pivots, end = places + child.rows; column < end; column++)
            {
                nint at = (nint)(*column) * Side;
                (target[0], target[1], target[2], target[3]) = (r0[at], r1[at], r2[at], r3[at]);
                (target[4], target[5], target[6], target[7]) = (r4[at], r5[at], r6[at], r7[at]);
                target += Side;
            }
        }
    }

    /// <summary>Yᵀ = L[J,J]⁻ᵀ·L[R,J]ᵀ, for a group of L's bands.</summary>
    private readonly struct Multipliers(FactorPanel panel, Tiled inverse, Tiled y, int first, int end) : IChunkJob
    {
        [MethodImpl(Jit.Loop)]
        public void Run(int chunk)
        {
            int band = (end / Side) + (chunk * Group), bands = Math.Min(Group, Tiled.Cover(panel.Rows) - band);
            for (int k = band; k < band + bands; k++)
            {
                Tiled l = Tiled.Rectangle(panel.Band(k) + (first * Side), 0);
                TileMultiply.Add(1, y.From(0, k * Side), inverse, l, Tiled.Cover(end - first), 1, end - first);
            }
        }
    }

    /// <summary>Z[R,J] = −Z[R,R]·Y for a group of bands, and its mirror while that is in the cache.</summary>
    private readonly struct Product(InverseFront front, Tiled y, int first, int end, int firstBand) : IChunkJob
    {
        [MethodImpl(Jit.Loop)]
        public void Run(int chunk)
        {
            Tiled z = front.z;
            int band = firstBand + (chunk * Group), bands = Math.Min(Group, Tiled.Cover(front.rows) - band);
            for (int column = end, tiles = Tiled.Cover(end - first); column < front.rows; column += TileMultiply.Depth)
            {
                int depth = Math.Min(TileMultiply.Depth, front.rows - column);
                Tiled known = z.From(band, column);
                TileMultiply.Add(-1, z.From(band, first), known, y.From(0, column), bands, tiles, depth, aGoesOn: true);
            }

            int from = Math.Max(end, band * Side), to = Math.Min(front.rows, (band + bands) * Side);
            for (int top = first; top < end; top += Side)
            {
                double* target = z.Band(top / Side) + (from * Side);
                for (int row = from; row < to; row++, target += Side)
                {
                    double* x = z.Row(row) + (top * Side);
                    if (top + Side <= end)
                    {
                        (target[0], target[1], target[2], target[3]) = (x[0], x[Side], x[2 * Side], x[3 * Side]);
                        x += 4 * Side;
                        (target[4], target[5], target[6], target[7]) = (x[0], x[Side], x[2 * Side], x[3 * Side]);
                        continue;
                    }

                    for (nint j = 0; j < end - top; j++)
                    {
                        target[j] = x[j * Side];
                    }
                }
            }
        }
    }

    /// <summary>Subtracts Yᵀ·Z[R,J] from one column of the corner's tiles.</summary>
    private readonly struct Corner(InverseFront front, Tiled y, Tiled corner, int first, int end) : IChunkJob
    {
        [MethodImpl(Jit.Loop)]
        public void Run(int chunk)
        {
            Tiled lower = corner.From(chunk, chunk * Side), mirror = front.z.From((first / Side) + chunk, end);
            int bands = Tiled.Cover(end - first) - chunk;
            TileMultiply.Add(-1, lower, y.From(chunk, end), mirror, bands, 1, front.rows - end);
        }
    }
}
