using System.Runtime.CompilerServices;

namespace Ritz.Kernels;

/// <summary>Reads a column index stored in 16 or 32 bits.</summary>
internal static unsafe class Offset
{
    [MethodImpl(Jit.Inline)]
    public static nint At<TIndex>(TIndex* indices, nint position)
        where TIndex : unmanaged =>
        sizeof(TIndex) == sizeof(ushort) ? ((ushort*)indices)[position] : (nint)((uint*)indices)[position];
}
