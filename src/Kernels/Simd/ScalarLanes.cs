using System.Numerics;
using System.Runtime.CompilerServices;

namespace Ritz.Kernels;

/// <summary>The scalar twin: one lane, for processors without vectors and for the ends of loops.</summary>
internal readonly unsafe struct ScalarLanes<T>(T value) : ILanes<ScalarLanes<T>, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    public readonly T Value = value;

    public static int Count => 1;

    [MethodImpl(Jit.Inline)]
    public static ScalarLanes<T> operator +(ScalarLanes<T> a, ScalarLanes<T> b) => new(a.Value + b.Value);

    [MethodImpl(Jit.Inline)]
    public static ScalarLanes<T> operator -(ScalarLanes<T> a, ScalarLanes<T> b) => new(a.Value - b.Value);

    [MethodImpl(Jit.Inline)]
    public static ScalarLanes<T> operator *(ScalarLanes<T> a, ScalarLanes<T> b) => new(a.Value * b.Value);

    [MethodImpl(Jit.Inline)]
    public static ScalarLanes<T> operator /(ScalarLanes<T> a, ScalarLanes<T> b) => new(a.Value / b.Value);

    [MethodImpl(Jit.Inline)]
    public static ScalarLanes<T> operator &(ScalarLanes<T> a, ScalarLanes<T> b) => new(sizeof(T) == sizeof(long)
        ? Unsafe.BitCast<long, T>(Unsafe.BitCast<T, long>(a.Value) & Unsafe.BitCast<T, long>(b.Value))
        : Unsafe.BitCast<int, T>(Unsafe.BitCast<T, int>(a.Value) & Unsafe.BitCast<T, int>(b.Value)));

    [MethodImpl(Jit.Inline)]
    public static ScalarLanes<T> Broadcast(T value) => new(value);

    [MethodImpl(Jit.Inline)]
    public static ScalarLanes<T> Load(T* source) => new(*source);

    [MethodImpl(Jit.Inline)]
    public static ScalarLanes<T> Gather<TIndex>(T* source, TIndex* indices, nint first)
        where TIndex : unmanaged => new(source[Offset.At(indices, first)]);

    [MethodImpl(Jit.Inline)]
    public static ScalarLanes<T> Exchange(ScalarLanes<T> value, int flip) => value;

    [MethodImpl(Jit.Inline)]
    public static ScalarLanes<T> MultiplyAdd(ScalarLanes<T> a, ScalarLanes<T> b, ScalarLanes<T> c) =>
        new(T.MultiplyAddEstimate(a.Value, b.Value, c.Value));

    [MethodImpl(Jit.Inline)]
    public static ScalarLanes<T> MaxMagnitude(ScalarLanes<T> largest, ScalarLanes<T> value) =>
        new(T.MaxNative(largest.Value, T.Abs(value.Value)));

    [MethodImpl(Jit.Inline)]
    public static ScalarLanes<T> Min(ScalarLanes<T> a, ScalarLanes<T> b) => new(T.MinNative(a.Value, b.Value));

    [MethodImpl(Jit.Inline)]
    public static ScalarLanes<T> Sqrt(ScalarLanes<T> value) => new(T.Sqrt(value.Value));

    [MethodImpl(Jit.Inline)]
    public static ScalarLanes<T> ShiftIntoExponent(ScalarLanes<T> value) =>
        new(Unsafe.BitCast<long, T>(Unsafe.BitCast<T, long>(value.Value) << 52));

    [MethodImpl(Jit.Inline)]
    public void Store(T* destination) => *destination = Value;

    [MethodImpl(Jit.Inline)]
    public T Sum() => Value;
}
