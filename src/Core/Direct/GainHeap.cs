using System.Runtime.CompilerServices;
using Ritz.Kernels;

namespace Ritz.Direct;

/// <summary>
/// Vertices with the highest gain on top, whose gains can change. <paramref name="places"/> has each vertex's place in
/// its heap, or 0, so heaps that have no vertex in common can share it.
/// </summary>
internal sealed class GainHeap(int[] places)
{
    /// <summary>The top is at place 1.</summary>
    private readonly (int Vertex, int Gain)[] items = new (int, int)[places.Length + 1];

    public int Count { get; private set; }

    public int Top => items[1].Vertex;

    /// <summary>Adds a vertex, or changes its gain.</summary>
    [MethodImpl(Jit.Inline)]
    public void Set(int vertex, int gain) => Settle(places[vertex] > 0 ? places[vertex] : ++Count, vertex, gain);

    [MethodImpl(Jit.Inline)]
    public int Pop()
    {
        int top = Top;
        (int last, int gain) = items[Count--];
        Settle(1, last, gain);
        places[top] = 0;
        return top;
    }

    [MethodImpl(Jit.Loop)]
    public void Clear()
    {
        for (; Count > 0; Count--)
        {
            places[items[Count].Vertex] = 0;
        }
    }

    /// <summary>Moves a hole up or down until the vertex belongs in it.</summary>
    [MethodImpl(Jit.Loop)]
    private void Settle(int hole, int vertex, int gain)
    {
        (int Vertex, int Gain)[] heap = items;
        for (; hole > 1 && heap[hole >> 1].Gain < gain; hole >>= 1)
        {
            places[(heap[hole] = heap[hole >> 1]).Vertex] = hole;
        }

        for (int child = 2 * hole; child <= Count; hole = child, child *= 2)
        {
            child += child < Count && heap[child + 1].Gain > heap[child].Gain ? 1 : 0;
            if (heap[child].Gain <= gain)
            {
                break;
            }

            places[(heap[hole] = heap[child]).Vertex] = hole;
        }

        (heap[hole], places[vertex]) = ((vertex, gain), hole);
    }
}
