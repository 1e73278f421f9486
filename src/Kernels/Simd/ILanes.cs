using System.Numerics;

namespace Ritz.Kernels;

/// <summary>
/// One vector register of <typeparamref name="T"/> (double or float). A loop is written once against this
/// interface, and the JIT specialises it for each instruction set.
/// </summary>
internal unsafe interface ILanes<TSelf, T>
    where TSelf : unmanaged, ILanes<TSelf, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    static abstract int Count { get; }

    static abstract TSelf operator +(TSelf a, TSelf b);

    static abstract TSelf operator -(TSelf a, TSelf b);

    static abstract TSelf operator *(TSelf a, TSelf b);

    static abstract TSelf operator /(TSelf a, TSelf b);

    static abstract TSelf operator &(TSelf a, TSelf b);

    static abstract TSelf Broadcast(T value);

    static abstract TSelf Load(T* source);

    /// <summary>
    /// source[indices[first]], source[indices[first + 1]], ... by scalar loads, which beat hardware gathers.
    /// </summary>
    static abstract TSelf Gather<TIndex>(T* source, TIndex* indices, nint first)
        where TIndex : unmanaged;

    /// <summary>Lane k takes lane k ^ <paramref name="flip"/>, which must be below Count. For doubles only.</summary>
    static abstract TSelf Exchange(TSelf value, int flip);

    /// <summary>a·b + c, fused wherever the processor can.</summary>
    static abstract TSelf MultiplyAdd(TSelf a, TSelf b, TSelf c);

    /// <summary>The larger of <paramref name="largest"/> and |<paramref name="value"/>|; unspecified for NaN.</summary>
    static abstract TSelf MaxMagnitude(TSelf largest, TSelf value);

    /// <summary>The smaller of the two; unspecified for NaN.</summary>
    static abstract TSelf Min(TSelf a, TSelf b);

    static abstract TSelf Sqrt(TSelf value);

    /// <summary>
    /// Moves each lane's lowest bits into its exponent field, which makes a power of two. For doubles only.
    /// </summary>
    static abstract TSelf ShiftIntoExponent(TSelf value);

    void Store(T* destination);

    T Sum();
}
