using System.Numerics;
using System.Runtime.CompilerServices;

namespace Ritz.Kernels;

/// <summary>
/// The product for a width that is a power of two. The column is then just more low bits of one flat index, so a tile
/// of four registers may span rows, and even a single vector fills every lane.
/// </summary>
internal readonly unsafe struct FlatPauliProduct(
    PauliProduct.Operands operands, int start, int length) : IKernel<double>
{
    public const int LongestTile = 4 * MostLanes;

    private const int MostLanes = 8;

    /// <summary>Row z holds (−1)^popcount(z &amp; k) for each place k of a tile.</summary>
    private static readonly double[] Signs = Table(LongestTile, (z, k) => SignedFlip.Signed(1, z & k));

    /// <summary>Where each lane reads in a diagonal whose entries serve 2^s lanes each.</summary>
    private static readonly ushort[] Repeated = Table(MostLanes, (s, lane) => (ushort)(lane >> s));

    [MethodImpl(Jit.Loop)]
    public void Run<TLanes>()
        where TLanes : unmanaged, ILanes<TLanes, double>
    {
        int n = TLanes.Count, shift = BitOperations.Log2((uint)operands.Width), spread = shift + operands.PartBits;
        double* x = operands.X, diagonal = operands.Diagonal;
        fixed (double* signs = Signs)
        fixed (ushort* repeated = Repeated)
        {
            for (int at = start, stop = start + length; at < stop; at += 4 * n)
            {
                Strip<TLanes, Four, double> sum = default;
                sum.R0 = Entries<TLanes>(diagonal, at, spread, repeated) * TLanes.Load(x + at);
                sum.R1 = Entries<TLanes>(diagonal, at + n, spread, repeated) * TLanes.Load(x + at + n);
                sum.R2 = Entries<TLanes>(diagonal, at + (2 * n), spread, repeated) * TLanes.Load(x + at + (2 * n));
                sum.R3 = Entries<TLanes>(diagonal, at + (3 * n), spread, repeated) * TLanes.Load(x + at + (3 * n));
                for (SignedFlip* term = operands.Terms, end = operands.End; term < end; term++)
                {
                    int flip = term->Flip << shift, sign = term->Sign << shift;
                    TLanes weight = TLanes.Broadcast(SignedFlip.Signed(term->Weight, at & sign));
                    if (((flip | sign) & ((4 * n) - 1)) == 0)
                    {
                        sum.AddScaled(weight, x + (at ^ flip));
                        continue;
                    }

                    int from = (at ^ flip) & -n, lanes = flip & (n - 1);
                    Strip<TLanes, Four, double> source = default;
                    source.R0 = TLanes.Exchange(TLanes.Load(x + from), lanes);
                    source.R1 = TLanes.Exchange(TLanes.Load(x + (from ^ n)), lanes);
                    source.R2 = TLanes.Exchange(TLanes.Load(x + (from ^ (2 * n))), lanes);
                    source.R3 = TLanes.Exchange(TLanes.Load(x + (from ^ (3 * n))), lanes);
                    source.SetProduct(source, signs + ((sign & ((4 * n) - 1)) * LongestTile));
                    sum.AddScaled(weight, source);
                }

                sum.Store(operands.Y + at);
            }
        }
    }

    [MethodImpl(Jit.Inline)]
    private static TLanes Entries<TLanes>(double* diagonal, int at, int spread, ushort* repeated)
        where TLanes : unmanaged, ILanes<TLanes, double> =>
        spread == 0 ? TLanes.Load(diagonal + at)
        : 1 << spread >= TLanes.Count ? TLanes.Broadcast(diagonal[at >> spread])
        : TLanes.Gather(diagonal + (at >> spread), repeated, spread * MostLanes);

    private static T[] Table<T>(int side, Func<int, int, T> entry) =>
        [.. Enumerable.Range(0, side * side).Select(k => entry(k / side, k % side))];
}
