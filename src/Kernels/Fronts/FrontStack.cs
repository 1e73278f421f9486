using System.Runtime.CompilerServices;

namespace Ritz.Kernels;

/// <summary>A stretch of native memory that its owner keeps alive, for code that may not hold pointers.</summary>
internal readonly unsafe struct Region(double* start)
{
    public readonly double* Start = start;

    [MethodImpl(Jit.Inline)]
    public static Region In(AlignedBuffer<double> buffer, long offset, long length) =>
        offset >= 0 && offset + length <= buffer.Length ? new(buffer.Pointer + offset) : Overrun();

    public static Region Overrun() => throw new InvalidOperationException("A front lies outside its buffer.");
}

/// <summary>
/// Uninitialised native memory for the length of a <c>using</c> block. Any spare block that is large enough will do,
/// so a factorisation and an inversion share one.
/// </summary>
internal readonly unsafe struct Lease(long length) : IDisposable
{
    private readonly BlockPool.Block block = length > 0 ? BlockPool.Rent(length * sizeof(double), soon: true) : default;

    public Region Region => new((double*)block.Address);

    [MethodImpl(Jit.Inline)]
    public Region Part(long offset, long count) =>
        offset >= 0 && offset + count <= length ? new((double*)block.Address + offset) : Region.Overrun();

    public void Dispose() => BlockPool.Return(block);
}

/// <summary>
/// Two stacks that grow towards each other in one lease. A front and its parent take opposite ends, so either can be
/// released while the other stays, and none is ever moved.
/// </summary>
internal sealed class FrontStack(Lease memory, long first, long capacity)
{
    private long low = first, high = first + capacity;

    [MethodImpl(Jit.Inline)]
    public void Push(bool atHighEnd, long length)
    {
        Pop(atHighEnd, -length);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(low, high);
    }

    [MethodImpl(Jit.Inline)]
    public Region Top(bool atHighEnd, long length) => memory.Part(atHighEnd ? high : low - length, length);

    [MethodImpl(Jit.Inline)]
    public void Pop(bool atHighEnd, long length)
    {
        high += atHighEnd ? length : 0;
        low -= atHighEnd ? 0 : length;
    }
}
