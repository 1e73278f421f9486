using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ritz.Kernels;

namespace Ritz;

/// <summary>
/// The paper's G = Q·((c·dᵀ)∘F)·Pᵀ, as thin factors: d(u*·f(A)·v) = Σ G_ab·(u_a)*·dA·v_b over the two bases. The
/// left decomposition gives Q and c, the right one P and d, and for a quadratic form they are the same.
/// </summary>
internal sealed class ProjectedGradient : Projection
{
    private readonly CrossApproximation approximation = new();
    private Factors last = new();

    public Factors Factors { get; private set; } = new();

    public override void Reset()
    {
        base.Reset();
        Factors.Shape(0, 0, 1, isComplex: false, isSymmetric: true);
    }

    /// <summary>Computes G at the current depth, with its rank cut at a relative error of <paramref name="cut"/> or at rounding.</summary>
    public void Update(Function f, RitzDecomposition left, RitzDecomposition right, double cut)
    {
        int rows = left.Steps, columns = right.Steps;
        bool invariant = left.IsInvariant && right.IsInvariant;
        if (rows == 0 || columns == 0)
        {
            Record(0, 0, 0, invariant: true);
            return;
        }

        double toNewScale = Rescale(f, Math.Min(left.Lowest, right.Lowest), Math.Max(left.Highest, right.Highest));
        (Factors, last) = (last, Factors);
        using Temporary matrix = new(rows * columns * (f.IsComplex ? 2 : 1)), emphasis = new(rows + columns);
        Span<double> rowEmphasis = emphasis.Span[..rows], columnEmphasis = emphasis.Span[rows..];
        Fill(f, left, right, matrix.Span);
        Magnitude = Vectors.Norm<double>(matrix.Span, threads: 1);
        double unit = Magnitude > 1e-300 ? Magnitude : 1;
        double rounding = Math.Max(RoundingOf(f, left), left == right ? 0 : RoundingOf(f, right));

        Emphasize(left, right, matrix.Span, unit, rowEmphasis, columnEmphasis);
        double tolerance = Math.Max(invariant ? 0 : cut, Math.Min(1e-3, rounding * Rounding.Double / left.Epsilon / 8));
        double rest = unit * approximation.Factor(matrix.Span, rows, columns, left == right && !f.IsComplex, tolerance, Factors);
        Restore(left, Factors.Left, rowEmphasis);
        if (!Factors.IsSymmetric)
        {
            Restore(right, Factors.Right, columnEmphasis);
        }

        Vectors.Copy<double, double>(unit, Factors.Weights, 1, Factors.Weights, 1, Factors.Rank);
        double bound = Remainder.OfGradient(left.Column, f.Frequency) + Remainder.OfGradient(right.Column, f.Frequency);
        Record(Math.Max(rows, columns), unit * Change(matrix.Span, 1 / unit, toNewScale), (rounding * Magnitude) + (2 * rest), invariant, f.IsEntire, bound);
    }

    /// <summary>Replaces the thin factors by the paper's: the whole basis, and its product with G.</summary>
    public void Expand()
    {
        (Factors, last) = (last, Factors);
        Factors.Expand(last);
    }

    /// <summary>
    /// Scales rows and columns before the rank is cut. A plain cut is accurate for a dA of uniform size. But a dA
    /// often scales with A, and meets the entries at large Ritz values, which are tiny for log and 1/x; so those are
    /// weighted up until they count as much. The matrix is also divided by <paramref name="unit"/>.
    /// </summary>
    [MethodImpl(Jit.Loop)]
    private static void Emphasize(RitzDecomposition left, RitzDecomposition right, Span<double> matrix, double unit, Span<double> rowEmphasis, Span<double> columnEmphasis)
    {
        ReadOnlySpan<double> x = left.Nodes, y = right.Nodes;
        double reach = Math.Max(Math.Max(Vectors.MaxMagnitude(x), Vectors.MaxMagnitude(y)), 1e-300), squares = 0, reciprocal = 1 / unit;
        Vectors.Copy(1 / reach, y, 1, columnEmphasis, 1, y.Length);
        for (int row = 0; row < matrix.Length / y.Length; row++)
        {
            Span<double> entries = matrix.Slice(row * y.Length, y.Length);
            double sum = 0;
            for (int l = 0; l < entries.Length; l++)
            {
                entries[l] *= reciprocal;
                sum += entries[l] * entries[l] * Math.Abs(columnEmphasis[l]);
            }

            squares += sum * Math.Abs(x[row % x.Length] / reach);
        }

        double typical = reach * Math.Max(Math.Sqrt(squares), 1e-16);
        for (int k = 0; k < x.Length; k++)
        {
            rowEmphasis[k] = Math.Sqrt(Math.Max(1, Math.Abs(x[k]) / typical));
        }

        for (int l = 0; l < y.Length; l++)
        {
            columnEmphasis[l] = Math.Sqrt(Math.Max(1, Math.Abs(y[l]) / typical));
        }

        for (int row = 0; row < matrix.Length / y.Length; row++)
        {
            Span<double> entries = matrix.Slice(row * y.Length, y.Length);
            double scale = rowEmphasis[row % x.Length];
            for (int l = 0; l < entries.Length; l++)
            {
                entries[l] *= scale * columnEmphasis[l];
            }
        }
    }

    private static void Restore(RitzDecomposition ritz, Span<double> factor, ReadOnlySpan<double> emphasis)
    {
        int stride = factor.Length / emphasis.Length;
        for (int k = 0; k < emphasis.Length; k++)
        {
            Vectors.Copy<double, double>(1 / emphasis[k], factor[(k * stride)..], 1, factor[(k * stride)..], 1, stride);
        }

        ritz.ToLanczos(factor, stride);
    }

    /// <summary>(c·dᵀ)∘F, as its real plane and then any imaginary one.</summary>
    [MethodImpl(Jit.Loop)]
    private void Fill(Function f, RitzDecomposition left, RitzDecomposition right, Span<double> matrix)
    {
        ReadOnlySpan<double> x = left.Nodes, y = right.Nodes, c = left.FirstRow, d = right.FirstRow;
        int plane = x.Length * y.Length;
        bool mirrored = left == right, isComplex = f.IsComplex;
        double narrow = f.NarrowGap;
        using Temporary scratch = new(2 * y.Length);
        Span<Complex> values = MemoryMarshal.Cast<double, Complex>(scratch.Span);
        for (int l = 0; l < y.Length; l++)
        {
            values[l] = Evaluate(f, y[l]);
        }

        for (int k = 0; k < x.Length; k++)
        {
            Complex own = mirrored ? values[k] : Evaluate(f, x[k]);
            for (int l = mirrored ? k : 0; l < y.Length; l++)
            {
                // The plain quotient is far cheaper, and loses at most two bits unless the values or the nodes are close.
                Complex gap = own - values[l];
                bool apart = 4 * Size(gap) > Size(own) + Size(values[l]) && Math.Abs(x[k] - y[l]) > narrow;
                Complex entry = apart ? gap / (x[k] - y[l]) : f.DividedDifference(x[k], y[l], LogScale);
                if (!Complex.IsFinite(entry))
                {
                    throw NotFinite(f, Complex.IsFinite(f.DividedDifference(x[k], x[k], LogScale)) ? y[l] : x[k]);
                }

                int at = (k * y.Length) + l, mirror = mirrored ? (l * y.Length) + k : at;
                matrix[at] = matrix[mirror] = c[k] * d[l] * entry.Real;
                if (isComplex)
                {
                    matrix[plane + at] = matrix[plane + mirror] = c[k] * d[l] * entry.Imaginary;
                }
            }
        }

        static double Size(Complex z) => Math.Abs(z.Real) + Math.Abs(z.Imaginary);
    }

    /// <summary>The relative error from rounding: the backward error acts through f″, and ε through the largest f′.</summary>
    private double RoundingOf(Function f, RitzDecomposition ritz)
    {
        int m = ritz.Steps;
        using Temporary terms = new(2 * m);
        double largest = 0;
        for (int k = 0; k < m; k++)
        {
            double node = ritz.Nodes[k], nudge = Math.Max(1e3 * ritz.BackwardError * Rounding.Double / ritz.Epsilon, 1e-300);
            Complex slope = f.DividedDifference(node, node, LogScale), nudged = f.DividedDifference(node, node + nudge, LogScale);
            double moved = (nudged - slope).Magnitude * (2 * ritz.BackwardError / nudge);
            (terms.Span[k], terms.Span[m + k]) = (ritz.FirstRow[k] * slope.Magnitude, double.IsFinite(moved) ? ritz.FirstRow[k] * moved : 0);
            largest = Math.Max(largest, slope.Magnitude);
        }

        double size = Vectors.Norm<double>(terms.Span[..m], threads: 1);
        double leak = ritz.Epsilon * largest / Math.Sqrt(ritz.Size);
        return (16 * ritz.Epsilon) + Math.Min(1, Scaled.Ratio(Vectors.Norm<double>(terms.Span[m..], threads: 1) + leak, size));
    }

    /// <summary>‖G − G_last‖·scale, with the last one padded by zeros.</summary>
    private double Change(Span<double> scratch, double scale, double toNewScale)
    {
        if (last.Rows == 0)
        {
            return Magnitude * scale;
        }

        int plane = Factors.Rows * Factors.Columns;
        scratch.Clear();
        for (int part = 0; part * plane < scratch.Length; part++)
        {
            Factors.AddTo(scratch[(part * plane)..], Factors.Columns, scale, imaginary: part == 1);
            last.AddTo(scratch[(part * plane)..], Factors.Columns, -scale * toNewScale, imaginary: part == 1);
        }

        return Vectors.Norm<double>(scratch, threads: 1);
    }
}
