using System.Numerics;
using System.Runtime.CompilerServices;

namespace Ritz.Kernels;

/// <summary>A matrix's indices and values, copied into the order of a <see cref="SlicePlan"/>.</summary>
internal sealed unsafe class Slices<T, TIndex>
    where T : unmanaged, IFloatingPointIeee754<T>
    where TIndex : unmanaged, IBinaryInteger<TIndex>
{
    public Slices(SlicePlan plan, CsrProduct<T> csr, int threads)
    {
        (Plan, Indices, Values) = (plan, new(plan.IndexCount + SlicePlan.LookAhead), new(plan.ValueCount));
        Workers.Run(new FillJob(this, csr), plan.Windows.Length, threads);
    }

    public SlicePlan Plan { get; }

    /// <summary>Columns, counted from their window's first.</summary>
    public AlignedBuffer<TIndex> Indices { get; }

    public AlignedBuffer<T> Values { get; }

    private readonly struct FillJob(Slices<T, TIndex> slices, CsrProduct<T> csr) : IChunkJob
    {
        private const int Height = SlicePlan.Height;

        [MethodImpl(Jit.Loop)]
        public void Run(int chunk)
        {
            SlicePlan.Window window = slices.Plan.Windows[chunk];
            int first = chunk * csr.ChunkRows;
            ReadOnlySpan<int> starts = csr.Pattern.RowStarts.Span[first..], columns = csr.Pattern.Columns.Span;
            ReadOnlySpan<T> entries = csr.Values;
            ushort* order = slices.Plan.Order.Pointer + first;
            TIndex* indices = slices.Indices.Pointer + window.FirstIndex;
            T* values = slices.Values.Pointer + window.FirstValue;
            foreach ((byte ones, byte valued) in slices.Plan.Lengths.Slice(first / Height, window.Slices))
            {
                for (int lane = 0; lane < Height; lane++, order++)
                {
                    int start = starts[*order], length = starts[*order + 1] - start;
                    for (int k = 0; k < ones + valued; k++)
                    {
                        indices[(k * Height) + lane] = k < length ? TIndex.CreateTruncating(columns[start + k] - window.FirstColumn) : TIndex.Zero;
                    }

                    for (int k = 0; k < valued; k++)
                    {
                        values[(k * Height) + lane] = ones + k < length ? entries[start + ones + k] : T.Zero;
                    }
                }

                indices += (ones + valued) * Height;
                values += valued * Height;
            }
        }
    }
}
