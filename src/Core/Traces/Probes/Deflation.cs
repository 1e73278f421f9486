using System.Runtime.CompilerServices;
using Ritz.Kernels;
using Ritz.Krylov;

namespace Ritz.Traces;

/// <summary>
/// An orthonormal Q that spans the dominant part of f(A), from a sketch f(A)·Ω (Hutch++, by Meyer, Musco, Musco and
/// Woodruff). For any fixed Q, tr f(A) = tr Q*·f(A)·Q + tr P·f(A)·P with P = I − Q·Q*, so gradients split the same way.
/// </summary>
internal sealed class Deflation(TraceProblem problem, TraceOptions options)
{
    /// <summary>The most directions that are found unasked.</summary>
    public const int MaxAutomatic = 128;

    /// <summary>A sketch vector that loses all but this much of its length brings no new direction.</summary>
    private const double Dependent = 1e-13;

    /// <summary>The last few vectors of a sketch measure what the earlier ones left out.</summary>
    private const int TestVectors = 4;

    private readonly AlignedBuffer<double> storage = new();
    private Panel<double> room;
    private double lowest = double.PositiveInfinity;

    /// <summary>Directions in Q.</summary>
    public int Count { get; private set; }

    /// <summary>Sketch vectors computed.</summary>
    public int Sketched { get; private set; }

    /// <summary>The log of an estimate of ‖P·f(A)‖ in the Frobenius norm.</summary>
    public double LogResidual { get; private set; }

    private bool IsComplex => problem.Probed.IsComplex;

    private int Threads => Vectors.ThreadsFor((long)problem.Rows * Count, options.Threads);

    /// <summary>Sets the most directions that there will be, or fewer if the memory budget is short.</summary>
    public int Reserve(int directions)
    {
        while (directions > 0
            && !new MemoryPlan(problem.Rows, 1, directions + (2 * MemoryPlan.TypicalRank), options).Fits)
        {
            directions /= 2;
        }

        room = Panel<double>.In(storage, problem.Rows, directions);
        return directions;
    }

    /// <summary>Sketches up to <paramref name="count"/> more vectors, in one batch.</summary>
    public void Extend(ProbeBatch batch, int count, ProbeTarget target)
    {
        int width = Math.Min(count, batch.WidthFor(ProbeOutput.Vector));
        using (Temporary sketch = new(problem.Rows * width))
        {
            ProbeGenerator.Fill(
                sketch.Span,
                problem.Size,
                width,
                -(long)Sketched - width,
                options with { Distribution = ProbeDistribution.Gaussian });
            batch.Solve(sketch.Span, target);
        }

        OutputBlock products = batch.Products();
        LogResidual = double.NegativeInfinity;
        for (int c = 0; c < width; c++)
        {
            // Of a complex f(A)·ω for a real A, the real part will do: any Q is valid.
            Span<double> vector = room[Count];
            Vectors.Copy<double, double>(
                1, products.Span[c..], width * products.Parts / problem.Probed.Parts, vector, 1, vector.Length);
            double before = Vectors.Norm<double>(vector, options.Threads);
            Remove(vector);
            Remove(vector);
            double after = Vectors.Norm<double>(vector, options.Threads);
            LogResidual = c < width - TestVectors
                ? LogResidual
                : Math.Max(LogResidual, Math.Log(after) + batch[c].Measure.LogScale);
            lowest = Math.Min(lowest, batch[c].Seen?.Lowest ?? lowest);
            if (after > Dependent * before)
            {
                Vectors.Copy<double, double>(1 / after, vector, 1, vector, 1, vector.Length);
                Count++;
            }
        }

        Sketched += width;
    }

    /// <summary>Fills a block with directions <paramref name="first"/> onwards.</summary>
    public void CopyTo(Span<double> block, int width, int first)
    {
        for (int c = 0; c < width; c++)
        {
            Vectors.Copy<double, double>(1, room[first + c], 1, block[c..], width, problem.Rows);
        }
    }

    /// <summary>Multiplies a block by P.</summary>
    public void Project(Span<double> block, int width)
    {
        using Temporary vector = new(problem.Rows);
        for (int c = 0; c < width; c++)
        {
            Vectors.Copy<double, double>(1, block[c..], width, vector.Span, 1, problem.Rows);
            Remove(vector.Span);
            Vectors.Copy<double, double>(1, vector.Span, 1, block[c..], width, problem.Rows);
        }
    }

    [MethodImpl(Jit.Loop)]
    public Deflated? Describe()
    {
        using Temporary storage = new(Count > 0 ? problem.Rows : 0);
        Span<double> squares = storage.Span;
        squares.Clear();
        for (int k = 0; k < Count; k++)
        {
            ReadOnlySpan<double> direction = room[k];
            for (int i = 0; i < squares.Length; i++)
            {
                squares[i] += direction[i] * direction[i];
            }
        }

        return Count > 0 ? new(Vectors.MaxMagnitude<double>(squares), lowest) : null;
    }

    public void Release() => storage.Release();

    private void Remove(Span<double> vector) =>
        Orthogonalizer<double>.Remove(room.Take(Count), vector, 1, IsComplex, Threads);
}

/// <summary>What the probes of the rest need to know of the deflated directions.</summary>
/// <param name="Coherence">The largest entry of Q·Q*: near 1 if a direction sits on a few rows.</param>
/// <param name="Lowest">The lowest Ritz value that finding them has met.</param>
internal sealed record Deflated(double Coherence, double Lowest);
