using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Ritz.Kernels;

/// <summary>An AVX-512 register.</summary>
internal readonly unsafe struct Lanes512<T>(Vector512<T> value) : ILanes<Lanes512<T>, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    public readonly Vector512<T> Value = value;

    public static int Count => Vector512<T>.Count;

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> operator +(Lanes512<T> a, Lanes512<T> b) => new(a.Value + b.Value);

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> operator -(Lanes512<T> a, Lanes512<T> b) => new(a.Value - b.Value);

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> operator *(Lanes512<T> a, Lanes512<T> b) => new(a.Value * b.Value);

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> operator /(Lanes512<T> a, Lanes512<T> b) => new(a.Value / b.Value);

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> operator &(Lanes512<T> a, Lanes512<T> b) => new(a.Value & b.Value);

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> Broadcast(T value) => new(Vector512.Create(value));

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> Load(T* source) => new(Vector512.Load(source));

    /// <remarks>Vector512.Create would join the halves in a stack slot, on which every step then waits.</remarks>
    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> Gather<TIndex>(T* source, TIndex* indices, nint first)
        where TIndex : unmanaged =>
        new(
            Lanes256<T>.Gather(source, indices, first).Value.ToVector512Unsafe()
                .WithUpper(Lanes256<T>.Gather(source, indices, first + Lanes256<T>.Count).Value));

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> Exchange(Lanes512<T> value, int flip) =>
        new(
            Vector512.ShuffleNative(value.Value.AsInt32(), Vector512<int>.Indices ^ Vector512.Create(2 * flip))
                .As<int, T>());

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> MultiplyAdd(Lanes512<T> a, Lanes512<T> b, Lanes512<T> c) =>
        new(typeof(T) == typeof(double)
        ? Vector512.MultiplyAddEstimate(a.Value.AsDouble(), b.Value.AsDouble(), c.Value.AsDouble()).As<double, T>()
        : Vector512.MultiplyAddEstimate(a.Value.AsSingle(), b.Value.AsSingle(), c.Value.AsSingle()).As<float, T>());

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> MaxMagnitude(Lanes512<T> largest, Lanes512<T> value) =>
        new(Vector512.MaxNative(largest.Value, Vector512.Abs(value.Value)));

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> Min(Lanes512<T> a, Lanes512<T> b) => new(Vector512.MinNative(a.Value, b.Value));

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> Sqrt(Lanes512<T> value) => new(Vector512.Sqrt(value.Value));

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> ShiftIntoExponent(Lanes512<T> value) => new((value.Value.AsInt64() << 52).As<long, T>());

    [MethodImpl(Jit.Inline)]
    public void Store(T* destination) => Value.Store(destination);

    [MethodImpl(Jit.Inline)]
    public T Sum() => new Lanes256<T>(Value.GetLower() + Value.GetUpper()).Sum();
}
