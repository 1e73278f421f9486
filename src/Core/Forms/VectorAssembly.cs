using System.Runtime.CompilerServices;
using Ritz.Kernels;
using Ritz.Krylov;

namespace Ritz.Forms;

/// <summary>
/// Makes f(A)·v from the basis. Neighbours in a family are the columns of one matrix product, which reads the basis
/// once for them all and only as deep as they need.
/// </summary>
internal sealed class VectorAssembly(Combiner combiner)
{
    /// <summary>
    /// A length beyond this joins the log scale. A moderate one does not, since a logarithm costs digits.
    /// </summary>
    private const double ExtremeLength = 1e100;

    /// <summary>The columns that fill the registers of a product, and the fewest for which a product pays.</summary>
    private const int GroupWidth = 24, FewestGrouped = 4;

    private const int TileRows = 256;

    private readonly List<OutputBlock> blocks = [];
    private readonly Growable<double> coefficients = new();

    /// <summary>Writes the vectors one after another, for a start vector that had this length.</summary>
    public void Write(IBasis run, double length, ReadOnlySpan<VectorApproximation> vectors, OutputVector destination)
    {
        double logLength = length is 0 or (> 1 / ExtremeLength and < ExtremeLength) ? 0 : Math.Log(length);
        int width = vectors.Length < FewestGrouped ? 1 : GroupWidth, size = run.Size, threads = run.Options.Threads;
        Span<OutputBlock> outputs = blocks.AtLeast(Chunking.Count(vectors.Length, width));
        for (int group = 0; group < outputs.Length; group++)
        {
            (int first, int count) = Chunking.Range(group, width, vectors.Length);
            Coefficients c = count == 1 ? vectors[first].Vector.Coefficients : Gather(vectors.Slice(first, count));
            combiner.Declare(outputs[group], count, run.IsComplex || vectors[first].Errors.F.IsComplex || c.IsComplex);
            combiner.Add(0, c, logLength == 0 ? length : 1, outputs[group], 0, count);
        }

        run.Combine(combiner);
        for (int group = 0; group < outputs.Length; group++)
        {
            (int first, int count) = Chunking.Range(group, width, vectors.Length);
            if (count == 1)
            {
                destination.Slice(first * size, size).Set(outputs[group].Span, LogScale(vectors[first]));
                continue;
            }

            var job = new Transposition(outputs[group], destination.Slice(first * size, count * size));
            Workers.Run(job, Chunking.Count(size, TileRows), Workers.For(outputs[group].Span.Length, threads));
            for (int i = first; i < first + count; i++)
            {
                Scaled.Unscale(destination.Slice(i * size, size).Numbers, LogScale(vectors[i]));
            }
        }

        double LogScale(VectorApproximation vector) => vector.Vector.Measure.LogScale + logLength;
    }

    public void Release() => blocks.ForEach(block => block.Buffer.Release());

    private Coefficients Gather(ReadOnlySpan<VectorApproximation> group)
    {
        (int depth, bool isComplex, int stride) = (0, false, 2 * group.Length);
        foreach (VectorApproximation vector in group)
        {
            (depth, isComplex) = (Math.Max(depth, vector.Vector.Depth), isComplex || vector.Errors.F.IsComplex);
        }

        Span<double> rows = coefficients.Cleared(depth * stride);
        for (int k = 0; k < group.Length; k++)
        {
            Coefficients own = group[k].Vector.Coefficients;
            for (int step = 0, at = k; step < Math.Min(depth, own.Steps); step++, at += stride)
            {
                (rows[at], rows[at + group.Length]) = (own[step, 0].Real, own[step, 0].Imaginary);
            }
        }

        return new(rows, depth, group.Length, stride, isComplex);
    }

    /// <summary>Turns the columns of a block into vectors, a tile of rows at a time.</summary>
    private readonly ref struct Transposition(OutputBlock block, OutputVector vectors) : IChunkJob
    {
        private readonly OutputVector vectors = vectors;

        [MethodImpl(Jit.Loop)]
        public void Run(int chunk)
        {
            (int columns, int stride, int parts) = (block.Columns, block.Columns * block.Parts, vectors.Parts);
            int size = block.Span.Length / stride, imaginary = block.IsComplex ? columns : -1;
            (int first, int count) = Chunking.Range(chunk, TileRows, size);
            ReadOnlySpan<double> tile = block.Span.Slice(first * stride, count * stride);
            for (int column = 0; column < columns; column++)
            {
                Span<double> target = vectors.Slice((column * size) + first, count).Numbers;
                for (int i = 0, at = column; i < target.Length; i += parts, at += stride)
                {
                    target[i + parts - 1] = imaginary < 0 ? 0 : tile[at + imaginary];
                    target[i] = tile[at];
                }
            }
        }
    }
}
