using System.Runtime.InteropServices;

namespace Ritz.Kernels;

/// <summary>
/// Keeps freed native blocks for the next call, because faulting in a fresh basis costs as much as computing it.
/// Blocks have their exact size, a miss frees as much as it allocates, and an idle pool empties itself.
/// </summary>
internal static unsafe partial class BlockPool
{
    private const int HugePage = 2 << 20, AdviseHugePages = 14, MaxBlocks = 64, IdleMilliseconds = 5000;

    private static readonly List<Block> Spare = new(MaxBlocks + 1);
    private static readonly Timer Sweeper = CreateSweeper();
    private static long lastUse;

    /// <summary>
    /// A block that is given back <paramref name="soon"/> may be any larger spare one, or temporaries would evict each
    /// other.
    /// </summary>
    public static Block Rent(long bytes, bool soon = false)
    {
        lock (Spare)
        {
            (int best, long most) = (-1, soon ? long.MaxValue : bytes + (bytes / 8));
            for (int i = 0; i < Spare.Count; i++)
            {
                (best, most) = Spare[i].Bytes >= bytes && Spare[i].Bytes <= most ? (i, Spare[i].Bytes) : (best, most);
            }

            if (best >= 0)
            {
                Block block = Spare[best];
                Spare.RemoveAt(best);
                return block;
            }

            // A small miss leaves the pool alone, or it would evict the basis that the same call is about to want.
            for (long freed = 0; bytes >= HugePage && freed < bytes && Spare.Count > 0;)
            {
                freed += FreeOldest();
            }
        }

        return Allocate(bytes);
    }

    public static void Return(Block block)
    {
        if (block.Address == 0)
        {
            return;
        }

        lock (Spare)
        {
            lastUse = Environment.TickCount64;
            Spare.Add(block);
            if (Spare.Count > MaxBlocks)
            {
                FreeOldest();
            }
            else if (Spare.Count == 1)
            {
                Sweeper.Change(IdleMilliseconds, Timeout.Infinite);
            }
        }
    }

    /// <summary>Gives every spare block back to the system.</summary>
    public static void Empty()
    {
        lock (Spare)
        {
            while (Spare.Count > 0)
            {
                FreeOldest();
            }
        }
    }

    private static Block Allocate(long bytes)
    {
        bool huge = bytes >= HugePage && OperatingSystem.IsLinux();
        void* address = NativeMemory.AlignedAlloc((nuint)bytes, (nuint)(huge ? HugePage : Cpu.CacheLine));
        if (huge)
        {
            // Only advice: without huge pages the block works the same, with more TLB misses.
            _ = Advise(address, (nuint)bytes, AdviseHugePages);
        }

        // Results that nobody disposes are freed by their finalizers, so the collector has to know their weight.
        GC.AddMemoryPressure(bytes);
        return new((nint)address, bytes);
    }

    private static long FreeOldest()
    {
        Block block = Spare[0];
        Spare.RemoveAt(0);
        NativeMemory.AlignedFree((void*)block.Address);
        GC.RemoveMemoryPressure(block.Bytes);
        return block.Bytes;
    }

    private static Timer CreateSweeper()
    {
        // The timer lives for ever and must not hold on to its first caller's context.
        using AsyncFlowControl flow = ExecutionContext.SuppressFlow();
        return new Timer(_ => Sweep());
    }

    private static void Sweep()
    {
        lock (Spare)
        {
            if (Environment.TickCount64 - lastUse < IdleMilliseconds)
            {
                Sweeper.Change(IdleMilliseconds, Timeout.Infinite);
                return;
            }

            Empty();
        }
    }

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Advise(void* address, nuint length, int advice);

    internal readonly record struct Block(nint Address, long Bytes)
    {
        public Span<T> AsSpan<T>(int length)
            where T : unmanaged => new((void*)Address, length);
    }
}
