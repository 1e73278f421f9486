using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Ritz.Kernels;

/// <summary>A NEON register, and the narrow end of a row on x64.</summary>
internal readonly unsafe struct Lanes128<T>(Vector128<T> value) : ILanes<Lanes128<T>, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    public readonly Vector128<T> Value = value;

    public static int Count => Vector128<T>.Count;

    [MethodImpl(Jit.Inline)]
    public static Lanes128<T> operator +(Lanes128<T> a, Lanes128<T> b) => new(a.Value + b.Value);

    [MethodImpl(Jit.Inline)]
    public static Lanes128<T> operator -(Lanes128<T> a, Lanes128<T> b) => new(a.Value - b.Value);

    [MethodImpl(Jit.Inline)]
    public static Lanes128<T> operator *(Lanes128<T> a, Lanes128<T> b) => new(a.Value * b.Value);

    [MethodImpl(Jit.Inline)]
    public static Lanes128<T> operator /(Lanes128<T> a, Lanes128<T> b) => new(a.Value / b.Value);

    [MethodImpl(Jit.Inline)]
    public static Lanes128<T> operator &(Lanes128<T> a, Lanes128<T> b) => new(a.Value & b.Value);

    [MethodImpl(Jit.Inline)]
    public static Lanes128<T> Broadcast(T value) => new(Vector128.Create(value));

    [MethodImpl(Jit.Inline)]
    public static Lanes128<T> Load(T* source) => new(Vector128.Load(source));

    [MethodImpl(Jit.Inline)]
    public static Lanes128<T> Gather<TIndex>(T* source, TIndex* indices, nint first)
        where TIndex : unmanaged =>
        new(typeof(T) == typeof(double)
            ? Pair((double*)source + Offset.At(indices, first), (double*)source + Offset.At(indices, first + 1))
                .As<double, T>()
            : Vector128.Create(
                ((float*)source)[Offset.At(indices, first)], ((float*)source)[Offset.At(indices, first + 1)],
                ((float*)source)[Offset.At(indices, first + 2)], ((float*)source)[Offset.At(indices, first + 3)]).As<float, T>());

    [MethodImpl(Jit.Inline)]
    public static Lanes128<T> Exchange(Lanes128<T> value, int flip) =>
        new(
            Vector128.ShuffleNative(value.Value.AsByte(), Vector128<byte>.Indices ^ Vector128.Create((byte)(8 * flip)))
                .As<byte, T>());

    [MethodImpl(Jit.Inline)]
    public static Lanes128<T> MultiplyAdd(Lanes128<T> a, Lanes128<T> b, Lanes128<T> c) =>
        new(typeof(T) == typeof(double)
        ? Vector128.MultiplyAddEstimate(a.Value.AsDouble(), b.Value.AsDouble(), c.Value.AsDouble()).As<double, T>()
        : Vector128.MultiplyAddEstimate(a.Value.AsSingle(), b.Value.AsSingle(), c.Value.AsSingle()).As<float, T>());

    [MethodImpl(Jit.Inline)]
    public static Lanes128<T> MaxMagnitude(Lanes128<T> largest, Lanes128<T> value) =>
        new(Vector128.MaxNative(largest.Value, Vector128.Abs(value.Value)));

    [MethodImpl(Jit.Inline)]
    public static Lanes128<T> Min(Lanes128<T> a, Lanes128<T> b) => new(Vector128.MinNative(a.Value, b.Value));

    [MethodImpl(Jit.Inline)]
    public static Lanes128<T> Sqrt(Lanes128<T> value) => new(Vector128.Sqrt(value.Value));

    [MethodImpl(Jit.Inline)]
    public static Lanes128<T> ShiftIntoExponent(Lanes128<T> value) => new((value.Value.AsInt64() << 52).As<long, T>());

    [MethodImpl(Jit.Inline)]
    public void Store(T* destination) => Value.Store(destination);

    [MethodImpl(Jit.Inline)]
    public T Sum() => Vector128.Sum(Value);

    /// <summary>x64 can load straight into the upper half, which the JIT does not find by itself.</summary>
    [MethodImpl(Jit.Inline)]
    private static Vector128<double> Pair(double* low, double* high) =>
        Sse2.IsSupported ? Sse2.LoadHigh(Sse2.LoadScalarVector128(low), high) : Vector128.Create(*low, *high);
}
