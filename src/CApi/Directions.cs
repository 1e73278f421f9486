using System.Numerics;
using System.Runtime.InteropServices;

namespace Ritz.CApi;

/// <summary>ritz_directions.</summary>
[StructLayout(LayoutKind.Sequential)]
internal readonly unsafe struct Directions
{
    private readonly int count;
    private readonly nint* operators;
    private readonly Complex* derivatives;
    private readonly double* errors;

    /// <summary>The operators, once the place for their derivatives has been checked.</summary>
    public static T[] Read<T>(Directions* given, Converter<nint, T> find)
    {
        if (given is null)
        {
            return [];
        }

        ArgumentOutOfRangeException.ThrowIfNegative(given->count, nameof(count));
        _ = Arrays.Of(given->derivatives, given->count, nameof(derivatives));
        return Array.ConvertAll(Arrays.Of(given->operators, given->count, nameof(operators)).ToArray(), find);
    }

    public static void Write(Directions* given, TraceResult trace)
    {
        if (given is not null)
        {
            trace.Derivatives.CopyTo(new(given->derivatives, given->count));
            Arrays.Write(given->errors, trace.DerivativeErrors);
        }
    }
}
