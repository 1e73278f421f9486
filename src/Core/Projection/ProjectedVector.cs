using System.Numerics;
using Ritz.Kernels;

namespace Ritz;

/// <summary>y = f(T)·e₁, the coefficients of f(A)·v in the basis.</summary>
internal sealed class ProjectedVector : Projection
{
    /// <summary>A row holds the two parts of y, and of its derivative with respect to f's parameter.</summary>
    private const int Stride = 4;

    private Growable<double> rows = new(), lastRows = new();
    private bool isComplex;

    public Coefficients Coefficients => new(rows.Span, rows.Length / Stride, 1, Stride, isComplex);

    public override void Reset()
    {
        base.Reset();
        rows.Resize(0);
    }

    public void Update(Function f, RitzDecomposition ritz)
    {
        int m = ritz.Steps;
        isComplex = f.IsComplex;
        if (m == 0)
        {
            Record(0, 0, 0, invariant: true);
            return;
        }

        double toNewScale = Rescale(f, ritz.Lowest, ritz.Highest), largest = 0;
        (rows, lastRows) = (lastRows, rows);
        Span<double> y = rows.Resize(m * Stride);
        using Temporary scratch = new(2 * m);
        for (int k = 0; k < m; k++)
        {
            double c = ritz.FirstRow[k];
            Complex value = Evaluate(f, ritz.Nodes[k]), derivative = c * f.ParameterDerivative(ritz.Nodes[k], LogScale);
            (y[k * Stride], y[(k * Stride) + 1], y[(k * Stride) + 2], y[(k * Stride) + 3]) = (c * value.Real, c * value.Imaginary, derivative.Real, derivative.Imaginary);
            (scratch.Span[k], scratch.Span[m + k]) = (c * value.Magnitude, c * Slope(f, ritz.Nodes[k], ritz.BackwardError));
            largest = Math.Max(largest, value.Magnitude);
        }

        // Rounding also leaks a little of the start vector into the direction that f magnifies most.
        Magnitude = Vectors.Norm<double>(scratch.Span[..m], threads: 1);
        double rounding = (ritz.Epsilon * ((8 * Magnitude) + (largest / Math.Sqrt(ritz.Size)))) + (2 * (ritz.BackwardError + f.ArgumentRounding) * Vectors.Norm<double>(scratch.Span[m..], threads: 1));
        ritz.ToLanczos(y, Stride);
        for (int i = 0; i < 2 * m; i++)
        {
            int at = (i / 2 * Stride) + (i % 2);
            scratch.Span[i] = y[at] - (at < lastRows.Length ? toNewScale * lastRows[at] : 0);
        }

        Record(m, Vectors.Norm<double>(scratch.Span, threads: 1), rounding, ritz.IsInvariant, f.IsEntire, Remainder.OfVector(ritz.Column, f.Frequency));
    }

    /// <summary>u*·V·y from the overlaps u*·v_j, and its derivative with respect to f's parameter.</summary>
    public (Complex Value, Complex ParameterDerivative) Against(ReadOnlySpan<Complex> overlaps)
    {
        Complex value = 0, derivative = 0;
        for (int j = 0; j < rows.Length / Stride; j++)
        {
            value += overlaps[j] * new Complex(rows[j * Stride], rows[(j * Stride) + 1]);
            derivative += overlaps[j] * new Complex(rows[(j * Stride) + 2], rows[(j * Stride) + 3]);
        }

        return (value, derivative);
    }
}
