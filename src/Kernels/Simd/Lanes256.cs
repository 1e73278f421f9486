using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Ritz.Kernels;

/// <summary>An AVX2 register.</summary>
internal readonly unsafe struct Lanes256<T>(Vector256<T> value) : ILanes<Lanes256<T>, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    public readonly Vector256<T> Value = value;

    public static int Count => Vector256<T>.Count;

    [MethodImpl(Jit.Inline)]
    public static Lanes256<T> operator +(Lanes256<T> a, Lanes256<T> b) => new(a.Value + b.Value);

    [MethodImpl(Jit.Inline)]
    public static Lanes256<T> operator -(Lanes256<T> a, Lanes256<T> b) => new(a.Value - b.Value);

    [MethodImpl(Jit.Inline)]
    public static Lanes256<T> operator *(Lanes256<T> a, Lanes256<T> b) => new(a.Value * b.Value);

    [MethodImpl(Jit.Inline)]
    public static Lanes256<T> operator /(Lanes256<T> a, Lanes256<T> b) => new(a.Value / b.Value);

    [MethodImpl(Jit.Inline)]
    public static Lanes256<T> operator &(Lanes256<T> a, Lanes256<T> b) => new(a.Value & b.Value);

    [MethodImpl(Jit.Inline)]
    public static Lanes256<T> Broadcast(T value) => new(Vector256.Create(value));

    [MethodImpl(Jit.Inline)]
    public static Lanes256<T> Load(T* source) => new(Vector256.Load(source));

    [MethodImpl(Jit.Inline)]
    public static Lanes256<T> Gather<TIndex>(T* source, TIndex* indices, nint first)
        where TIndex : unmanaged =>
        new(
            Vector256.Create(
                Lanes128<T>.Gather(source, indices, first).Value,
                Lanes128<T>.Gather(source, indices, first + Lanes128<T>.Count).Value));

    [MethodImpl(Jit.Inline)]
    public static Lanes256<T> Exchange(Lanes256<T> value, int flip) =>
        new(
            Vector256.ShuffleNative(value.Value.AsInt32(), Vector256<int>.Indices ^ Vector256.Create(2 * flip))
                .As<int, T>());

    [MethodImpl(Jit.Inline)]
    public static Lanes256<T> MultiplyAdd(Lanes256<T> a, Lanes256<T> b, Lanes256<T> c) =>
        new(typeof(T) == typeof(double)
        ? Vector256.MultiplyAddEstimate(a.Value.AsDouble(), b.Value.AsDouble(), c.Value.AsDouble()).As<double, T>()
        : Vector256.MultiplyAddEstimate(a.Value.AsSingle(), b.Value.AsSingle(), c.Value.AsSingle()).As<float, T>());

    [MethodImpl(Jit.Inline)]
    public static Lanes256<T> MaxMagnitude(Lanes256<T> largest, Lanes256<T> value) =>
        new(Vector256.MaxNative(largest.Value, Vector256.Abs(value.Value)));

    [MethodImpl(Jit.Inline)]
    public static Lanes256<T> Min(Lanes256<T> a, Lanes256<T> b) => new(Vector256.MinNative(a.Value, b.Value));

    [MethodImpl(Jit.Inline)]
    public static Lanes256<T> Sqrt(Lanes256<T> value) => new(Vector256.Sqrt(value.Value));

    [MethodImpl(Jit.Inline)]
    public static Lanes256<T> ShiftIntoExponent(Lanes256<T> value) => new((value.Value.AsInt64() << 52).As<long, T>());

    [MethodImpl(Jit.Inline)]
    public void Store(T* destination) => Value.Store(destination);

    [MethodImpl(Jit.Inline)]
    public T Sum() => Vector128.Sum(Value.GetLower() + Value.GetUpper());
}
