using System.Runtime.CompilerServices;

namespace Ritz.Kernels;

/// <summary>
/// C += sign·A·Bᵀ for tiled matrices: nearly all the arithmetic of a factorisation. Each entry is summed in the order
/// of A's columns, so the result does not depend on how bands are shared among threads.
/// </summary>
internal readonly unsafe struct TileMultiply : IKernel<double>
{
    /// <summary>Bands of A that are multiplied at once: three registers for each column of a tile.</summary>
    public const int Bands = 3;

    /// <summary>The columns of A for which those bands take 24 KB, and so stay in the first-level cache.</summary>
    public const int Depth = 128;

    private const int Side = Tiled.Side;

    private readonly Tiled c, a, b;
    private readonly double sign;
    private readonly int bands, tiles, depth;
    private readonly bool aGoesOn;

    [MethodImpl(Jit.Inline)]
    private TileMultiply(double sign, Tiled c, Tiled a, Tiled b, int bands, int tiles, int depth, bool aGoesOn)
    {
        this.sign = sign;
        this.c = c;
        this.a = a;
        this.b = b;
        this.bands = bands;
        this.tiles = tiles;
        this.depth = depth;
        this.aGoesOn = aGoesOn;
    }

    /// <summary>
    /// C has <paramref name="bands"/> by <paramref name="tiles"/> tiles, and A and B have <paramref name="depth"/>
    /// columns. The next tile of B is fetched ahead, or if <paramref name="aGoesOn"/> the columns that follow A's.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    public static void Add(
        double sign, Tiled c, Tiled a, Tiled b, int bands, int tiles, int depth, bool aGoesOn = false)
    {
        if (depth > 0 && tiles > 0)
        {
            Simd<double>.Run(new TileMultiply(sign, c, a, b, bands, tiles, depth, aGoesOn));
        }
    }

    [MethodImpl(Jit.Inline)]
    public void Run<TLanes>()
        where TLanes : unmanaged, ILanes<TLanes, double>
    {
        for (int band = 0; band < bands; band += Bands)
        {
            switch (bands - band)
            {
                case 1: Multiply<TLanes, One>(band); break;
                case 2: Multiply<TLanes, Two>(band); break;
                default: Multiply<TLanes, Three>(band); break;
            }
        }
    }

    /// <summary>AVX-512 and NEON have the 32 registers that eight columns need. The others take four.</summary>
    [MethodImpl(Jit.Inline)]
    private static bool TakesWholeTile<TLanes>() =>
        typeof(TLanes) == typeof(Lanes512<double>) || typeof(TLanes) == typeof(Lanes128<double>);

    [MethodImpl(Jit.Loop)]
    private void Multiply<TLanes, TBands>(int band)
        where TLanes : unmanaged, ILanes<TLanes, double>
        where TBands : struct, IUnroll
    {
        double* left = a.Band(band), result = c.Band(band);
        nint a1 = (nint)(a.Band(band + 1) - left), a2 = (nint)(a.Band(band + 2) - left);
        nint c1 = (nint)(c.Band(band + 1) - result), c2 = (nint)(c.Band(band + 2) - result);
        for (int tile = 0; tile < tiles; tile++, result += Tiled.Area)
        {
            double* soon = aGoesOn ? a.Band(band + (tile % Bands)) + (depth * Side) : b.Band(tile + 1);
            for (int column = 0; column < Side; column += TakesWholeTile<TLanes>() ? Side : Side / 2)
            {
                for (int lane = 0; lane < Side; lane += TLanes.Count)
                {
                    BandColumn<TLanes, TBands> s0 = default, s1 = default, s2 = default, s3 = default;
                    BandColumn<TLanes, TBands> s4 = default, s5 = default, s6 = default, s7 = default;
                    double* x = left + lane, y = b.Band(tile) + column;
                    nint ahead = (nint)(soon - y);
                    for (int p = depth; p > 0; p--, x += Side, y += Side)
                    {
                        Prefetch.Bytes(y + ahead, sizeof(double));
                        var v = BandColumn<TLanes, TBands>.Load(x, a1, a2);
                        s0.AddScaled(TLanes.Broadcast(y[0]), v);
                        s1.AddScaled(TLanes.Broadcast(y[1]), v);
                        s2.AddScaled(TLanes.Broadcast(y[2]), v);
                        s3.AddScaled(TLanes.Broadcast(y[3]), v);
                        if (TakesWholeTile<TLanes>())
                        {
                            s4.AddScaled(TLanes.Broadcast(y[4]), v);
                            s5.AddScaled(TLanes.Broadcast(y[5]), v);
                            s6.AddScaled(TLanes.Broadcast(y[6]), v);
                            s7.AddScaled(TLanes.Broadcast(y[7]), v);
                        }
                    }

                    TLanes scale = TLanes.Broadcast(sign);
                    double* z = result + (column * Side) + lane;
                    s0.AddTo(scale, z, c1, c2);
                    s1.AddTo(scale, z + Side, c1, c2);
                    s2.AddTo(scale, z + (2 * Side), c1, c2);
                    s3.AddTo(scale, z + (3 * Side), c1, c2);
                    if (TakesWholeTile<TLanes>())
                    {
                        s4.AddTo(scale, z + (4 * Side), c1, c2);
                        s5.AddTo(scale, z + (5 * Side), c1, c2);
                        s6.AddTo(scale, z + (6 * Side), c1, c2);
                        s7.AddTo(scale, z + (7 * Side), c1, c2);
                    }
                }
            }
        }
    }
}
