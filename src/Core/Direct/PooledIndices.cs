using System.Buffers;
using Ritz.Kernels;

namespace Ritz.Direct;

/// <summary>
/// An index for each entry of a matrix. Fresh pages cost more than a pass over them, so the stages of an analysis hand
/// one block on through the pool.
/// </summary>
internal sealed class PooledIndices(int length) : MemoryManager<int>
{
    private readonly AlignedBuffer<int> buffer = new(length);

    public override Span<int> GetSpan() => buffer.Span;

    public override MemoryHandle Pin(int elementIndex = 0) => throw new NotSupportedException();

    public override void Unpin()
    {
    }

    protected override void Dispose(bool disposing) => buffer.Release();
}
