using System.Runtime.InteropServices;

namespace Ritz.CApi;

/// <summary>Operators that are made from others, and what can be read from an operator.</summary>
internal static unsafe class AlgebraExports
{
    [UnmanagedCallersOnly(EntryPoint = "ritz_operator_linear_combination")]
    public static Code Combine(int count, nint* terms, double* coefficients, nint* made) =>
        Outcome.Guard(() => Handles.Create(made, () =>
        {
            ArgumentOutOfRangeException.ThrowIfNegative(count);
            return new LinearCombination(
                Array.ConvertAll(Arrays.Of(terms, count).ToArray(), Handles.Operator), Arrays.Of(coefficients, count));
        }));

    [UnmanagedCallersOnly(EntryPoint = "ritz_operator_describe")]
    public static Code Describe(nint a, int* size, Scalar* scalar, int* isGeneral) => Outcome.Guard(() =>
    {
        Arrays.One(size) = Handles.Size(a);
        Arrays.One(scalar) = IsComplex(a) ? Scalar.Complex : Scalar.Real;
        Arrays.One(isGeneral, "is_general") = Handles.General(a) is null ? 0 : 1;
    });

    [UnmanagedCallersOnly(EntryPoint = "ritz_operator_values")]
    public static Code Values(nint a, double* values) => Outcome.Guard(() =>
    {
        var general = Handles.Any(a) as GeneralMatrix;
        ReadOnlySpan<double> real = general is null ? Handles.Stored(a).Values : general.Values;
        _ = Arrays.Of(values, real.Length);
        Arrays.Write(values, real, general is null ? Handles.Stored(a).ImaginaryValues : general.ImaginaryValues);
    });

    [UnmanagedCallersOnly(EntryPoint = "ritz_operator_multiply")]
    public static Code Multiply(nint a, Scalar scalar, double* x, double* y, int threads) => Outcome.Guard(() =>
    {
        int parts = Arrays.IsComplex(scalar) ? 2 : 1, length = checked(parts * Handles.Size(a));
        if (IsComplex(a) && parts == 1)
        {
            throw new ArgumentException("The operator is complex, so the vectors must be too.");
        }

        // A real operator meets a complex vector as two real columns.
        int columns = IsComplex(a) ? 1 : parts;
        if (Handles.General(a) is { } general)
        {
            general.Multiply(Arrays.Of(x, length), Arrays.Of(y, length), columns, threads);
        }
        else
        {
            Handles.Operator(a).Multiply(Arrays.Of(x, length), Arrays.Of(y, length), columns, threads);
        }
    });

    private static bool IsComplex(nint a) => Handles.General(a)?.IsComplex ?? Handles.Operator(a).IsComplex;
}
