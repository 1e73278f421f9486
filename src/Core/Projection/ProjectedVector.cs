using System.Numerics;
using System.Runtime.InteropServices;
using Ritz.Kernels;
using Ritz.Krylov;

namespace Ritz.Projection;

/// <summary>y = f(T)·e₁, the coefficients of f(A)·v in the basis. It is valid until its buffer is used again.</summary>
internal readonly struct ProjectedVector
{
    /// <summary>A row holds the two parts of y, and of its derivative with respect to f's parameter.</summary>
    private const int Stride = 4;

    /// <summary>The share of the rounding error, or of this relative error if less, that a tail may have.</summary>
    private const double TailShare = 1.0 / 8, TailCap = 1e-12;

    private readonly Growable<double>? rows;
    private readonly bool isComplex;

    private ProjectedVector(Growable<double> rows, bool isComplex, Measure measure) =>
        (this.rows, this.isComplex, Measure) = (rows, isComplex, measure);

    public Measure Measure { get; }

    public Coefficients Coefficients => new(Rows, Rows.Length / Stride, 1, Stride, isComplex);

    /// <summary>The steps beyond which the coefficients together are a small part of the rounding error.</summary>
    public int Depth
    {
        get
        {
            int depth = Rows.Length / Stride;
            double allowed = TailShare * Math.Min(Measure.Rounding, TailCap * Measure.Magnitude);
            for (double squares = 0; depth > 0; depth--)
            {
                (double real, double imaginary) = (Rows[(depth - 1) * Stride], Rows[((depth - 1) * Stride) + 1]);
                squares += (real * real) + (imaginary * imaginary);
                if (!(squares < allowed * allowed))
                {
                    break;
                }
            }

            return depth;
        }
    }

    private ReadOnlySpan<double> Rows => rows is null ? [] : rows.Span;

    public static ProjectedVector Of(RoundingModel model, in RitzPairs ritz, Growable<double> buffer)
    {
        (Function f, int m) = (model.F, ritz.Steps);
        if (m == 0)
        {
            return default;
        }

        double logScale = f.LogScale(ritz.Lowest, ritz.Highest), magnified = 0;
        Span<Complex> pairs = MemoryMarshal.Cast<double, Complex>(buffer.Resize(m * Stride));
        using Temporary scratch = new(2 * m);
        Span<double> sizes = scratch.Span[..m], changes = scratch.Span[m..];
        (double Node, double Error)? steepest = model.Steepest(ritz);
        for (int k = 0; k < m; k++)
        {
            (double c, double node) = (ritz.FirstRow[k], ritz.Nodes[k]);
            Complex value = Domain.Value(f, node, logScale);
            (pairs[2 * k], pairs[(2 * k) + 1]) = (c * value, c * f.ParameterDerivative(node, logScale));
            double size = value.Magnitude, change = model.Change(node, size, model.VectorNodeError(ritz, k), logScale);
            double coupled = steepest is var (other, error)
                ? model.Coupling(ritz, k, error) * f.DividedDifference(other, node, logScale).Magnitude
                : 0;
            (sizes[k], changes[k]) = (c * size, c * double.MaxNumber(change, coupled));
            magnified = Math.Max(magnified, model.Exposure(ritz, k) * size);
        }

        double magnitude = Vectors.Norm<double>(sizes, threads: 1);
        double leaked = ritz.Epsilon * ((RoundingModel.SumRoundings * magnitude) + magnified);
        double rounding = leaked + double.MinNumber(Vectors.Norm<double>(changes, threads: 1), double.PositiveInfinity);
        ritz.ToBasis(buffer.Span, Stride);
        return new(
            buffer, f.IsComplex, new(magnitude, rounding + (logScale == 0 ? 0 : RoundingModel.Underflow), logScale));
    }

    /// <summary>u*·V·y from the overlaps u*·v_j, and its derivative with respect to f's parameter.</summary>
    public (Complex Value, Complex ParameterDerivative) Against(ReadOnlySpan<Complex> overlaps)
    {
        ReadOnlySpan<Complex> pairs = MemoryMarshal.Cast<double, Complex>(Rows);
        Complex value = 0, derivative = 0;
        for (int j = 0; j < pairs.Length / 2; j++)
        {
            value += overlaps[j] * pairs[2 * j];
            derivative += overlaps[j] * pairs[(2 * j) + 1];
        }

        return (value, derivative);
    }
}
