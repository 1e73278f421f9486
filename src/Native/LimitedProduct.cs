using System.Diagnostics.CodeAnalysis;
using System.Runtime.InteropServices;

namespace Ritz.Native;

/// <summary>
/// cblas_dgemm for a limited number of threads at once. The others wait, since the managed kernel in its place would
/// round differently.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "The semaphore has no handle, and lasts as long as the library.")]
internal sealed unsafe class LimitedProduct
{
    private readonly SemaphoreSlim places;
    private readonly nint routine;

    /// <summary>The address is valid for as long as this is alive.</summary>
    private readonly Dgemm entry;

    public LimitedProduct(nint routine, int callers)
    {
        (this.routine, places, entry) = (routine, new(callers), Call);
        Address = Marshal.GetFunctionPointerForDelegate(entry);
    }

    [UnmanagedFunctionPointer(CallingConvention.Cdecl)]
    public delegate void Dgemm(
        int order, int turnA, int turnB, int m, int n, int k,
        double alpha, nint a, int aStride, nint b, int bStride, double beta, nint c, int cStride);

    public nint Address { get; }

    private void Call(
        int order, int turnA, int turnB, int m, int n, int k,
        double alpha, nint a, int aStride, nint b, int bStride, double beta, nint c, int cStride)
    {
        var multiply = (delegate* unmanaged[Cdecl]<
            int, int, int, int, int, int, double, nint, int, nint, int, double, nint, int, void>)routine;
        places.Wait();
        multiply(order, turnA, turnB, m, n, k, alpha, a, aStride, b, bStride, beta, c, cStride);
        places.Release();
    }
}
