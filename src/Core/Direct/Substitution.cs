using System.Runtime.CompilerServices;
using Ritz.Kernels;

namespace Ritz.Direct;

/// <summary>The halves of a solve: with L, and then with Lᵀ.</summary>
[Flags]
internal enum Halves
{
    Forward = 1,
    Backward = 2,
    Both = Forward | Backward,
}

/// <summary>
/// Solves with a factor for a row-major block, in place. A chunk takes a few columns through each panel while that is
/// in the cache. Every column has its own arithmetic, so its bits do not depend on the block around it.
/// </summary>
internal readonly ref struct Substitution(
    SymbolicCholesky symbolic, AlignedBuffer<double> factor, Span<double> block, int chunkColumns, Halves halves)
    : IChunkJob
{
    private readonly Span<double> block = block;

    [MethodImpl(Jit.Loop)]
    public void Run(int chunk)
    {
        (int[] order, Supernode[] nodes, FrontLayout layout) = (symbolic.Order, symbolic.Nodes, symbolic.Layout);
        int size = order.Length, columns = block.Length / size;
        (int first, int count) = Chunking.Range(chunk, chunkColumns, columns);
        using Temporary vectors = new(count * size), scratch = new(FactorPanel.ScratchLength(symbolic.LargestFront));
        Span<double> x = vectors.Span;
        for (int i = 0; i < size; i++)
        {
            for (int c = 0, from = (order[i] * columns) + first; c < count; c++)
            {
                x[(c * size) + i] = block[from + c];
            }
        }

        foreach (ref readonly Supernode node in halves.HasFlag(Halves.Forward) ? nodes.AsSpan() : [])
        {
            for (int c = 0; c < count; c++)
            {
                node.PanelIn(factor).Forward(x.Slice(c * size, size), node.First, layout.Below(node), scratch.Span);
            }
        }

        for (int s = nodes.Length - 1; s >= 0 && halves.HasFlag(Halves.Backward); s--)
        {
            ref readonly Supernode node = ref nodes[s];
            for (int c = 0; c < count; c++)
            {
                node.PanelIn(factor).Backward(x.Slice(c * size, size), node.First, layout.Below(node), scratch.Span);
            }
        }

        for (int i = 0; i < size; i++)
        {
            for (int c = 0, to = (order[i] * columns) + first; c < count; c++)
            {
                block[to + c] = x[(c * size) + i];
            }
        }
    }
}
