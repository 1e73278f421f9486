using System.Numerics;

namespace Ritz.Cli;

/// <summary>Entries of f(A) as the arrays that are written.</summary>
internal static class EntryTables
{
    public static Operand Join(ReadOnlySpan<double> real, ReadOnlySpan<double> imaginary, bool isComplex)
    {
        double[] parts = imaginary.IsEmpty ? new double[real.Length] : imaginary.ToArray();
        return isComplex
            ? new(null, [.. real.ToArray().Zip(parts, (x, y) => new Complex(x, y))])
            : new(real.ToArray(), null);
    }

    /// <summary>The diagonals and their errors, as blocks with a column for each member.</summary>
    public static (Operand Values, Operand Errors) Blocks(DiagonalResult[] all, bool isComplex)
    {
        int length = checked(all[0].Values.Length * all.Length);
        Operand values = Operand.Zeros(length, isComplex) with { Columns = all.Length };
        Operand errors = Operand.Zeros(length, isComplex: false) with { Columns = all.Length };
        foreach ((int k, DiagonalResult own) in all.Index())
        {
            values.SetColumn(k, Join(own.Values, own.ImaginaryValues, isComplex), first: 0);
            errors.SetColumn(k, Join(own.Errors, [], isComplex: false), first: 0);
        }

        return (values, errors);
    }
}
