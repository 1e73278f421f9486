using System.Numerics;
using Ritz.Formats;

namespace Ritz.Cli;

/// <summary>A vector or a row-major block that is either real or complex, as the input or the data decide.</summary>
internal sealed record Operand(double[]? Real, Complex[]? Complex)
{
    public bool IsComplex => Complex is not null;

    public int Columns { get; init; } = 1;

    public InputVector Input => Complex is null ? (InputVector)Real! : Complex;

    public OutputVector Output => Complex is null ? (OutputVector)Real! : Complex;

    public NumberArray Numbers => Complex is null ? new(Real, Shape) : new(Complex, Shape);

    private int[] Shape => Columns == 1 ? [] : [(Real?.Length ?? Complex!.Length) / Columns, Columns];

    public static Operand Of(NumberArray array) =>
        new(array.IsComplex ? null : array.ToReal(), array.IsComplex ? array.ToComplex() : null)
        {
            Columns = array.Shape is [_, int columns] ? columns : 1,
        };

    public static Operand Zeros(int length, bool isComplex) =>
        isComplex ? new(null, new Complex[length]) : new(new double[length], null);

    /// <summary>Fills a column of this block from numbers of the same kind.</summary>
    public void SetColumn(int column, Operand source, int first)
    {
        for (int at = column; at < (Complex?.Length ?? Real!.Length); at += Columns, first++)
        {
            Real?[at] = source.Real![first];
            Complex?[at] = source.Complex![first];
        }
    }
}
