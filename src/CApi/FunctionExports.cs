using System.Runtime.InteropServices;

namespace Ritz.CApi;

/// <summary>Scalar functions.</summary>
internal static unsafe class FunctionExports
{
    /// <summary>ritz_function_kind.</summary>
    internal enum Kind
    {
        Log,
        Inverse,
        Sqrt,
        InverseSqrt,
        Pow,
        Exp,
        ExpI,
        Cos,
        Sin,
    }

    [UnmanagedCallersOnly(EntryPoint = "ritz_function_create")]
    public static Code Create(Kind kind, double t, nint* made) =>
        Outcome.Guard(() => Handles.Create(made, () => kind switch
    {
        Kind.Log => Function.Log,
        Kind.Inverse => Function.Inverse,
        Kind.Sqrt => Function.Sqrt,
        Kind.InverseSqrt => Function.InverseSqrt,
        Kind.Pow => Function.Pow(t),
        Kind.Exp => Function.Exp(t),
        Kind.ExpI => Function.ExpI(t),
        Kind.Cos => Function.Cos(t),
        Kind.Sin => Function.Sin(t),
        _ => throw new ArgumentException($"{kind} is not a ritz_function_kind."),
    }));

    [UnmanagedCallersOnly(EntryPoint = "ritz_function_parse")]
    public static Code Parse(nint text, nint* made) =>
        Outcome.Guard(() => Handles.Create(made, () => Function.Parse(Marshal.PtrToStringUTF8(text)!)));

    [UnmanagedCallersOnly(EntryPoint = "ritz_function_custom")]
    public static Code Custom(nint value, nint derivative, nint context, nint* made) =>
        Outcome.Guard(
            () => Handles.Create(
                made,
                () => Function.Custom(
                    Bind(value, context, nameof(value)), Bind(derivative, context, nameof(derivative)))));

    [UnmanagedCallersOnly(EntryPoint = "ritz_function_custom_vectorized")]
    public static Code CustomVectorized(nint value, nint derivative, nint context, nint* made) =>
        Outcome.Guard(() => Handles.Create(made, () => Function.CustomVectorized(
            BindArrays(value, context, nameof(value)), BindArrays(derivative, context, nameof(derivative)))));

    [UnmanagedCallersOnly(EntryPoint = "ritz_function_with_rounding")]
    public static Code WithRounding(nint f, double distance, nint* made) =>
        Outcome.Guard(() => Handles.Create(made, () => Handles.Function(f).WithRounding(distance)));

    [UnmanagedCallersOnly(EntryPoint = "ritz_function_free")]
    public static void Free(nint f) => Outcome.Guard(() => Handles.Free<Function>(f));

    private static Func<double, double> Bind(nint callback, nint context, string name)
    {
        ArgumentNullException.ThrowIfNull((void*)callback, name);
        return x => ((delegate* unmanaged<nint, double, double>)callback)(context, x);
    }

    private static ArrayFunction BindArrays(nint callback, nint context, string name)
    {
        ArgumentNullException.ThrowIfNull((void*)callback, name);
        return (x, y) =>
        {
            var function = (delegate* unmanaged<nint, int, double*, double*, int>)callback;
            fixed (double* input = x, output = y)
            {
                Callbacks.Check(function(context, x.Length, input, output), name);
            }
        };
    }
}
