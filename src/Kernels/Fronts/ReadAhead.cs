using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Ritz.Kernels;

/// <summary>For loops that take a matrix's rows in the order of elimination, which no processor can predict.</summary>
internal static unsafe class ReadAhead
{
    /// <summary>The rows to look ahead: their time covers a read from memory.</summary>
    public const int Rows = 8;

    /// <summary>Asks for the start of a list. It is only a hint, so the list need not be pinned.</summary>
    [MethodImpl(Jit.Inline)]
    public static void At(ReadOnlySpan<int> lists, int start) =>
        Prefetch.Bytes((int*)Unsafe.AsPointer(ref MemoryMarshal.GetReference(lists)) + start, 192);
}
