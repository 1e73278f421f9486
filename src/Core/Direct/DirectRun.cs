using System.Runtime.CompilerServices;
using Ritz.Kernels;

namespace Ritz.Direct;

/// <summary>How a factorisation is carried out. None of it changes a bit of the result.</summary>
/// <param name="Threads">The most threads to use; 0 means every performance core.</param>
/// <param name="Progress">Told the share that is done, on the caller's thread.</param>
/// <param name="Cancellation">Checked about every millisecond.</param>
internal readonly record struct DirectRun(
    int Threads = 0, Action<double>? Progress = null, CancellationToken Cancellation = default)
{
    /// <summary>The run for the part of a call's work from one share of the whole to another.</summary>
    public static DirectRun For(LanczosOptions options, double from = 0, double to = 1) => new(
        options.Threads,
        options.Progress is { } progress
            ? share => progress.Report(new(0, 0, double.PositiveInfinity) { Factored = double.Lerp(from, to, share) })
            : null,
        options.CancellationToken);
}

/// <summary>Adds up the work of all threads, for progress and cancellation.</summary>
internal sealed class WorkMeter(DirectRun run, double total)
{
    /// <summary>Flops between two checks.</summary>
    private const double Interval = 2e7;

    private readonly int caller = Environment.CurrentManagedThreadId;
    private long done;

    /// <summary>Adds to a thread's own <paramref name="pending"/> count, and passes that on once it is large.</summary>
    [MethodImpl(Jit.Inline)]
    public void Add(ref double pending, double work)
    {
        pending += work;
        if (pending >= Interval)
        {
            Report(pending);
            pending = 0;
        }
    }

    public void Report(double work)
    {
        run.Cancellation.ThrowIfCancellationRequested();
        long sum = Interlocked.Add(ref done, (long)work);
        if (Environment.CurrentManagedThreadId == caller)
        {
            run.Progress?.Invoke(Math.Min(1, sum / total));
        }
    }
}
