using System.Numerics;

namespace Ritz.Factors;

/// <summary>A checked copy of some sparse vectors of one length, given like the rows of a CSR matrix.</summary>
internal sealed class SparseRows
{
    private readonly int[] starts, indices;
    private readonly Complex[] values;

    public SparseRows(int length, ReadOnlySpan<int> starts, ReadOnlySpan<int> indices, InputVector values)
    {
        (Length, this.starts, this.indices) = (length, starts.ToArray(), indices.ToArray());
        if (starts is not [0, ..] || starts[^1] != indices.Length || !this.starts.Order().SequenceEqual(this.starts))
        {
            throw new ArgumentException(
                "The starts must begin at 0, never fall, and end at the number of entries.", nameof(starts));
        }

        Require.Indices(indices, length);
        values.Validate(indices.Length, nameof(values));
        this.values = new Complex[indices.Length];
        values.CopyTo(((OutputVector)this.values).Numbers);
        IsComplex = Array.Exists(this.values, value => value.Imaginary != 0);
    }

    public int Length { get; }

    public int Count => starts.Length - 1;

    public bool IsComplex { get; }

    public ReadOnlySpan<int> Indices(int row) => indices.AsSpan(starts[row]..starts[row + 1]);

    public ReadOnlySpan<Complex> Values(int row) => values.AsSpan(starts[row]..starts[row + 1]);
}
