using CommunityToolkit.HighPerformance.Buffers;
using Ritz.Kernels;

namespace Ritz;

/// <summary>
/// Uninitialised doubles for the length of a <c>using</c> block. Small ones come from the array pool, and large ones
/// from the block pool, which does not round a size up to a power of two.
/// </summary>
internal readonly ref struct Temporary
{
    private const int Large = 1 << 17;

    private readonly SpanOwner<double> small;
    private readonly BlockPool.Block large;

    public Temporary(int length)
    {
        if (length < Large)
        {
            small = SpanOwner<double>.Allocate(length);
            Span = small.Span;
        }
        else
        {
            large = BlockPool.Rent((long)length * sizeof(double), soon: true);
            Span = large.AsSpan<double>(length);
        }
    }

    public Span<double> Span { get; }

    public void Dispose()
    {
        if (Span.Length < Large)
        {
            small.Dispose();
        }
        else
        {
            BlockPool.Return(large);
        }
    }
}
