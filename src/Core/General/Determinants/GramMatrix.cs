using System.Numerics;
using System.Runtime.CompilerServices;
using Ritz.Kernels;
using Ritz.Operators;

namespace Ritz.General;

/// <summary>
/// B*·B as a sparse matrix, which direct solvers and colouring can work on. B is A + shift·I with its rows scaled.
/// </summary>
internal sealed class GramMatrix
{
    /// <summary>Scales that differ by up to this share round differently, and condition the product alike.</summary>
    private const double Jitter = 0.1;

    private readonly GramPattern pattern;
    private readonly GeneralMatrix a, b;
    private readonly double shift;
    private readonly double[] scales;

    private GramMatrix(GramPattern pattern, GeneralMatrix a, double shift, Func<CsrArrays, double[]> scalesOf)
    {
        CsrArrays shifted = pattern.Shift(a, shift);
        (this.pattern, this.a, this.shift, scales) = (pattern, a, shift, scalesOf(shifted));
        b = pattern.ToMatrix(Scale(shifted));
        Matrix = pattern.Multiply(shifted);
    }

    public SparseMatrix Matrix { get; }

    /// <summary>log |det B| − log |det A|, and its error.</summary>
    public (double Value, double Error) Offset => RowScales.LogProduct(scales);

    /// <summary>Null if the product would be too dense.</summary>
    public static GramMatrix? TryCreate(GeneralMatrix a, double shift, bool balances) =>
        GramPattern.Of(a, isShifted: shift != 0) is { } pattern
            ? new(pattern, a, shift, balances ? RowScales.Of : _ => [.. Enumerable.Repeat(1.0, a.Size)])
            : null;

    /// <summary>The same problem with slightly other scales, and so with other rounding.</summary>
    public GramMatrix Rescaled(Random random) =>
        new(pattern, a, shift, _ => Array.ConvertAll(scales, scale => scale * (1 + (Jitter * random.NextDouble()))));

    /// <summary>The change of B*·B when A moves along a stored matrix.</summary>
    public HermitianOperator Direction(GeneralMatrix e)
    {
        CsrArrays scaled = Scale(e.Arrays.Copy());
        return new GramDirection(b, e.OnSamePattern(scaled.Real, scaled.Imaginary));
    }

    /// <summary>
    /// The gradient of log |det A| at A's entries, from that of log det B*·B at its own. The latter is G = (B*·B)⁻¹,
    /// and the former is B·G with the rows' scales, which needs G only where it is known.
    /// </summary>
    /// <remarks>
    /// A direct solver's error in G is √G·Δ·√G for a small Δ. Since B·√G is unitary, column j of B·G is then off by at
    /// most ‖Δ‖·√G_jj, which is far less than the sum of the errors of its terms.
    /// </remarks>
    [MethodImpl(Jit.Loop)]
    public (double[] Gradient, double[] Errors) PullBack(TraceResult squared)
    {
        ReadOnlySpan<double> inverse = squared.Gradient, inverseErrors = squared.GradientErrors;
        int parts = a.Parts;
        double[] gradient = new double[a.ParameterCount], errors = new double[a.ParameterCount];
        for (int i = 0; i < a.Size; i++)
        {
            for (int entry = a.RowStarts[i]; entry < a.RowStarts[i + 1]; entry++)
            {
                (int j, Complex sum, double error) = (a.Columns[entry], 0, 0);
                double columnError = double.PositiveInfinity;
                for (int k = b.RowStarts[i]; k < b.RowStarts[i + 1]; k++)
                {
                    int at = parts * (Matrix.RowStarts[j] + Matrix.Pattern.Row(j).BinarySearch(b.Columns[k]));
                    sum += b.Entry(k) * new Complex(inverse[at], parts == 2 ? -inverse[at + 1] : 0);
                    error += b.Entry(k).Magnitude * (inverseErrors[at] + (parts == 2 ? inverseErrors[at + 1] : 0));
                    if (b.Columns[k] == j && squared.Solver == Solver.Direct)
                    {
                        columnError = inverseErrors[at] / Math.Sqrt(inverse[at]);
                    }
                }

                for (int part = 0; part < parts; part++)
                {
                    gradient[(parts * entry) + part] = scales[i] * (part == 0 ? sum.Real : sum.Imaginary);
                    errors[(parts * entry) + part] = scales[i] * (columnError < error ? columnError : error);
                }
            }
        }

        return (gradient, errors);
    }

    /// <summary>Scales the rows in place.</summary>
    [MethodImpl(Jit.Loop)]
    private CsrArrays Scale(CsrArrays m)
    {
        (int[] starts, _, double[] real, double[]? imaginary) = m;
        for (int row = 0, k = 0; row < scales.Length; row++)
        {
            for (int end = starts[row + 1]; k < end; k++)
            {
                real[k] *= scales[row];
                imaginary?[k] *= scales[row];
            }
        }

        return m;
    }
}
