namespace Ritz.Kernels;

/// <summary>
/// Pooled native memory, aligned to a cache line, with a 64-bit length. Its spans do not keep it alive: whoever
/// uses one must keep the buffer reachable until done. The finalizer returns what <see cref="Release"/> has not.
/// </summary>
internal sealed unsafe class AlignedBuffer<T>
    where T : unmanaged
{
    private BlockPool.Block block;

    public AlignedBuffer(long length = 0) => Resize(length);

    ~AlignedBuffer() => BlockPool.Return(block);

    public long Length { get; private set; }

    public T* Pointer => (T*)block.Address;

    public Span<T> Span => new(Pointer, checked((int)Length));

    public Span<T> Slice(long start, int length)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan((ulong)start + (uint)length, (ulong)Length, nameof(length));
        return new(Pointer + start, length);
    }

    /// <summary>Sets the length, keeping the memory when it is large enough. The contents are then undefined.</summary>
    public AlignedBuffer<T> Resize(long length)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(length);
        long bytes = checked(length * sizeof(T));
        if (bytes > block.Bytes)
        {
            Release();
            block = BlockPool.Rent(bytes);
        }

        Length = length;
        return this;
    }

    /// <summary>Gives the memory back and leaves an empty buffer that can grow again.</summary>
    public void Release()
    {
        BlockPool.Return(block);
        (block, Length) = (default, 0);
    }
}
