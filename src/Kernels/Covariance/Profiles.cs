using System.Runtime.CompilerServices;

namespace Ritz.Kernels;

/// <summary>
/// A stationary kernel is polynomial(t)·exp(−t), where t is the squared distance (RBF) or the distance (Matérn) between
/// points that were scaled beforehand. Its derivative by the log of length scale p is slope(t)·exp(−t)·δ_p².
/// </summary>
[ForModels]
internal enum Profile
{
    Rbf,
    Matern32,
    Matern52,
    Matern12,
}

/// <summary>A <see cref="Profile"/> as a type: the JIT drops the branches on it.</summary>
internal interface IProfile
{
    static abstract Profile Kind { get; }
}

internal readonly struct RbfProfile : IProfile
{
    public static Profile Kind => Profile.Rbf;
}

internal readonly struct Matern32Profile : IProfile
{
    public static Profile Kind => Profile.Matern32;
}

internal readonly struct Matern52Profile : IProfile
{
    public static Profile Kind => Profile.Matern52;
}

internal readonly struct Matern12Profile : IProfile
{
    public static Profile Kind => Profile.Matern12;
}

/// <summary>The profiles, on arrays of t that fill whole registers.</summary>
internal static unsafe class Profiles
{
    /// <summary>Matérn-1/2's slope is 1/t. This keeps it finite at t = 0, where δ² makes the derivative 0.</summary>
    private const double Tiny = 1e-30;

    /// <summary>Replaces t by the kernel's values. Unless they are null, the slopes get the factors of δ_p².</summary>
    [MethodImpl(Jit.Inline)]
    public static void Evaluate<TLanes>(StationaryKernel kernel, double* values, double* slopes, nint length)
        where TLanes : unmanaged, ILanes<TLanes, double>
    {
        switch (kernel.Profile)
        {
            case Profile.Rbf: Shape<TLanes, RbfProfile>(kernel.Scale, values, slopes, length); break;
            case Profile.Matern12: Shape<TLanes, Matern12Profile>(kernel.Scale, values, slopes, length); break;
            case Profile.Matern32: Shape<TLanes, Matern32Profile>(kernel.Scale, values, slopes, length); break;
            default: Shape<TLanes, Matern52Profile>(kernel.Scale, values, slopes, length); break;
        }
    }

    /// <summary>t, from the squared distance.</summary>
    [MethodImpl(Jit.Inline)]
    public static TLanes Argument<TLanes>(TLanes square, bool isRbf)
        where TLanes : unmanaged, ILanes<TLanes, double> => isRbf ? square : TLanes.Sqrt(square);

    [MethodImpl(Jit.Loop)]
    private static void Shape<TLanes, TProfile>(double variance, double* values, double* slopes, nint length)
        where TLanes : unmanaged, ILanes<TLanes, double>
        where TProfile : struct, IProfile
    {
        TLanes scale = TLanes.Broadcast(variance), third = TLanes.Broadcast(variance / 3);
        for (nint j = 0; j < length; j += TLanes.Count)
        {
            TLanes t = TLanes.Min(TLanes.Load(values + j), TLanes.Broadcast(Decay.Limit)), decay = Decay.Of(t);
            TLanes polynomial = TProfile.Kind == Profile.Rbf || TProfile.Kind == Profile.Matern12 ? scale
                : TLanes.MultiplyAdd(
                    t, TProfile.Kind == Profile.Matern32 ? scale : TLanes.MultiplyAdd(t, third, scale), scale);
            (polynomial * decay).Store(values + j);
            if (slopes is not null)
            {
                TLanes slope = TProfile.Kind == Profile.Rbf ? scale + scale
                    : TProfile.Kind == Profile.Matern12 ? scale / (t + TLanes.Broadcast(Tiny))
                    : TProfile.Kind == Profile.Matern32 ? scale
                    : TLanes.MultiplyAdd(t, third, third);
                (slope * decay).Store(slopes + j);
            }
        }
    }
}

/// <summary>The exponential decay that every profile shares.</summary>
internal static class Decay
{
    /// <summary>exp(−300) is as good as zero, and its square is still clear of the slow subnormal numbers.</summary>
    public const double Limit = 300;

    /// <summary>Adding this leaves the nearest integer, with the exponent's bias, in the lowest bits.</summary>
    private const double Rounder = 6755399441055744.0 + 1023;

    private const double Log2OfE = 1.4426950408889634, Ln2High = 0.6931471803691238, Ln2Low = 1.9082149292705877e-10;

    /// <summary>
    /// exp(−t) for t from 0 to <see cref="Limit"/>, to a few units in the last place, and exactly 1 at 0.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    public static TLanes Of<TLanes>(TLanes t)
        where TLanes : unmanaged, ILanes<TLanes, double>
    {
        // t = −k·ln 2 + r with |r| ≤ ½ ln 2, where Taylor's series of degree 12 reaches rounding.
        TLanes rounded = TLanes.MultiplyAdd(t, TLanes.Broadcast(-Log2OfE), TLanes.Broadcast(Rounder));
        TLanes k = rounded - TLanes.Broadcast(Rounder);
        TLanes r = TLanes.MultiplyAdd(k, TLanes.Broadcast(Ln2Low), TLanes.MultiplyAdd(k, TLanes.Broadcast(Ln2High), t));

        // Estrin's scheme: Horner's single chain would leave the multipliers waiting.
        TLanes r2 = r * r, r4 = r2 * r2;
        TLanes low = TLanes.MultiplyAdd(Line(r, -1, 1.0 / 2), r, TLanes.Broadcast(1));
        TLanes middle = TLanes.MultiplyAdd(Line(r, -1.0 / 120, 1.0 / 720), r2, Line(r, -1.0 / 6, 1.0 / 24));
        TLanes high = TLanes.MultiplyAdd(Line(r, -1.0 / 362880, 1.0 / 3628800), r2, Line(r, -1.0 / 5040, 1.0 / 40320));
        high = TLanes.MultiplyAdd(Line(r, -1.0 / 39916800, 1.0 / 479001600), r4, high);
        return TLanes.MultiplyAdd(
            TLanes.MultiplyAdd(high, r4, middle), r2 * r, low) * TLanes.ShiftIntoExponent(rounded);
    }

    [MethodImpl(Jit.Inline)]
    private static TLanes Line<TLanes>(TLanes x, double constant, double slope)
        where TLanes : unmanaged, ILanes<TLanes, double> =>
            TLanes.MultiplyAdd(x, TLanes.Broadcast(slope), TLanes.Broadcast(constant));
}
