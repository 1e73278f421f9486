using Ritz.Kernels;

namespace Ritz.Traces;

/// <summary>
/// Gives each thread whole batches of probes, where the matrix is small. Threads that split the rows of one batch
/// would trade its vectors between their caches at every step, which can cost more than the step.
/// </summary>
internal sealed class BatchTeam(Sampler leader)
{
    /// <summary>Beyond this many numbers in a probe, batches side by side leave the cache and gain nothing.</summary>
    private const int MostRows = 1 << 16;

    /// <summary>
    /// Rows up to this long gain little from sharing their entries, so half a batch is as fast for each probe.
    /// </summary>
    private const int ShortRow = 16;

    /// <summary>Batches for each thread whose sums are held until they are merged. A gradient's are large.</summary>
    private const int BatchesPerWave = 4;

    private readonly List<Sampler> helpers = [];

    internal delegate void Batch(Sampler member, ProbeRange batch, ProbeSums sums);

    /// <summary>
    /// The probes in a batch, or null for an operator that is large, or is a user's and may not be called from two
    /// threads.
    /// </summary>
    public static int? WidthFor(HermitianOperator a) =>
        (long)a.Size * a.Parts <= MostRows && a.Unshifted.Inner.RowProduct<double>() is { } product
            ? ProbeBatch.MaxWidth / (product.Work <= (long)ShortRow * product.Size ? 2 : 1)
            : null;

    /// <summary>
    /// The threads that take batches. When most would get none, one takes all and the rest share its rows.
    /// </summary>
    public static int ThreadsFor(int batches, int requested)
    {
        int threads = Workers.For(long.MaxValue, requested);
        return 2 * batches > threads ? Math.Min(batches, threads) : 1;
    }

    /// <summary>Each batch has its own sums, merged in order, so the threads change no bit.</summary>
    public void Run(ProbeRange range, int width, Batch batch, ProbeSums sums)
    {
        TraceOptions options = leader.Options;
        int batches = Chunking.Count(range.Count, width);
        int fitting = leader.Batch.CopiesThatFit(leader.OutputFor(range.Design.Kind), width);
        int threads = Math.Min(ThreadsFor(batches, options.Threads), fitting);
        while (helpers.Count < threads)
        {
            helpers.Add(leader.Copy(options with { Progress = null }));
        }

        helpers.ForEach(helper => helper.Deflated = leader.Deflated);
        for (int first = 0, probes = BatchesPerWave * threads * width; first < range.Count; first += probes)
        {
            ProbeRange wave = range.Slice(first, Math.Min(probes, range.Count - first));
            Array.ForEach(RunWave(wave, width, batch, threads), sums.Merge);
            options.Progress?.Report(
                leader.Batch.Progress with { Steps = sums.Quality.Steps, Probes = wave.First + wave.Count });
            options.CancellationToken.ThrowIfCancellationRequested();
        }
    }

    public void Release() => helpers.ForEach(helper => helper.Release());

    private ProbeSums[] RunWave(ProbeRange wave, int width, Batch batch, int threads)
    {
        var parts = new ProbeSums[Chunking.Count(wave.Count, width)];
        int taken = 0, caller = Environment.CurrentManagedThreadId;
        Workers.Run(TakeBatches, threads, threads);
        return parts;

        void TakeBatches(int seat)
        {
            // The leader reports progress, which is promised on the caller's thread.
            Sampler member = Environment.CurrentManagedThreadId == caller ? leader : helpers[seat];
            try
            {
                for (int index; (index = Interlocked.Increment(ref taken) - 1) < parts.Length;)
                {
                    (int first, int count) = Chunking.Range(index, width, wave.Count);
                    batch(member, wave.Slice(first, count), parts[index] = new());
                }
            }
            finally
            {
                // After a failure, the others take no more.
                Volatile.Write(ref taken, parts.Length);
            }
        }
    }
}
