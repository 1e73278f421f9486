using System.Numerics;
using System.Runtime.InteropServices;
using Ritz.Direct;
using Ritz.Kernels;
using Ritz.Krylov;
using Ritz.Operators;
using Ritz.Projection;

namespace Ritz.Forms;

/// <summary>dφ = Σ_k weight_k·left_k*·dA·right_k, and the ways to contract it.</summary>
internal sealed class ThinFactors
{
    private readonly OutputBlock right = new();
    private readonly Growable<double> weights = new();
    private int threads;

    public OutputBlock Left { get; } = new();

    public OutputBlock Right => IsSymmetric ? Left : right;

    public Span<double> Weights => weights.Span;

    public int Size { get; private set; }

    public int Rank => weights.Length;

    /// <summary>Whether Right is Left.</summary>
    public bool IsSymmetric { get; private set; }

    public bool MatrixIsReal { get; private set; }

    public bool FormIsComplex { get; private set; }

    /// <summary>Real polarisation only finds the symmetric part of G.</summary>
    public bool KnowsOnlyRealDirections { get; set; }

    /// <summary>Whether A is a general matrix, whose entries move one by one, so that G is not symmetrised.</summary>
    public bool IsGeneral { get; private set; }

    public bool GradientIsComplex => FormIsComplex || !(MatrixIsReal || IsGeneral);

    public bool IsReleased => Left.Buffer.Length == 0;

    /// <summary>
    /// Sets the shape, with zero weights, and announces the factors to the combiner that will fill them.
    /// </summary>
    public void Declare(Combiner combiner, IBasis run, int rank, bool symmetric, bool matrixIsReal, bool formIsComplex)
    {
        (Size, threads, IsSymmetric, MatrixIsReal, FormIsComplex, KnowsOnlyRealDirections) =
            (run.Size, run.Options.Threads, symmetric, matrixIsReal, formIsComplex, false);
        weights.Cleared(rank);
        combiner.Declare(Left, rank, run.IsComplex || formIsComplex);
        if (!symmetric)
        {
            combiner.Declare(right, rank, Left.IsComplex);
        }
    }

    /// <summary>Sets the shape for a general matrix, and allocates the factors for the caller to fill.</summary>
    public void DeclareGeneral(int size, int rank, bool isComplex, int threads)
    {
        (Size, this.threads, IsGeneral, FormIsComplex) = (size, threads, true, isComplex);
        weights.Cleared(rank);
        foreach (OutputBlock factor in (ReadOnlySpan<OutputBlock>)[Left, right])
        {
            factor.Shape(rank, isComplex);
            factor.Buffer.Resize((long)size * factor.Parts * rank);
        }
    }

    /// <summary>
    /// Adds factor·G to columns <paramref name="first"/> onwards, for a G between two columns of the run.
    /// </summary>
    public void Add(
        Combiner combiner, OuterProducts g, int leftColumn, int rightColumn, Complex factor, int first, int width)
    {
        // A real factor goes into the weights, which keeps a symmetric G symmetric.
        Vectors.Copy<double, double>(
            factor.Imaginary == 0 ? factor.Real : factor.Magnitude, g.Weights, 1, Weights[first..], 1, g.Rank);
        combiner.Add(leftColumn, g.LeftCoefficients, 1, Left, first, width, conjugate: true);
        if (!IsSymmetric)
        {
            Complex phase = factor.Imaginary == 0 ? 1 : factor / factor.Magnitude;
            combiner.Add(rightColumn, g.RightCoefficients, phase, right, first, width);
        }
    }

    public void RequireSize(ILinearOperator other)
    {
        ArgumentNullException.ThrowIfNull(other);
        ObjectDisposedException.ThrowIf(IsReleased, typeof(Sensitivity));
        if (other is GeneralOperator && !IsGeneral)
        {
            throw new ArgumentException(
                "The gradient for a Hermitian matrix only holds along Hermitian changes.", nameof(other));
        }

        if (other.Size != Size)
        {
            throw new ArgumentException(
                $"The operator has {other.Size} rows where the gradient has {Size}.", nameof(other));
        }
    }

    /// <summary>Multiplies both factors by R⁻*, which turns a gradient for R⁻¹·A·R⁻* into one for A.</summary>
    public void Transform(Factor p)
    {
        for (int side = 0; side < (IsSymmetric ? 1 : 2); side++)
        {
            p.Apply(Halves.Backward, side == 0 ? Left.Span : right.Span, threads);
        }
    }

    public Complex Entry(int row, int column)
    {
        ObjectDisposedException.ThrowIf(IsReleased, typeof(Sensitivity));
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)row, (uint)Size, nameof(row));
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)column, (uint)Size, nameof(column));
        Coefficients l = View(Left), r = View(Right);
        Complex sum = 0;
        for (int k = 0; k < Rank; k++)
        {
            sum += Weights[k] * Complex.Conjugate(l[row, k]) * r[column, k];
        }

        GC.KeepAlive(this);
        return sum;
    }

    public void OnPattern(CsrPattern pattern, OutputVector destination, double logScale)
    {
        bool average = MatrixIsReal && !IsSymmetric;
        using Temporary scales = RowWeights(average ? 0.5 : 1);

        // The scale goes into the weights, to save a pass over the result, unless the sums might come near overflow.
        bool safe = Math.Log(Vectors.MaxMagnitude(scales.Span)) + logScale < 600;
        Scaled.Unscale(scales.Span, safe ? logScale : 0);
        if (destination.IsComplex)
        {
            destination.Numbers.Clear();
        }

        for (int part = 0; part < (GradientIsComplex ? 2 : 1) && pattern.Entries > 0; part++)
        {
            using Temporary turned = RightTimesMinusI(part == 1);
            Span<double> r = part == 1 ? turned.Span : Right.Span;
            Span<double> output = destination.Numbers[part..];
            int stride = destination.Parts;
            PatternContraction.Run(pattern, Left.Span, scales.Span, r, output, stride, accumulate: false, threads);
            if (average)
            {
                PatternContraction.Run(pattern, r, scales.Span, Left.Span, output, stride, accumulate: true, threads);
            }
        }

        if (!safe)
        {
            Scaled.Unscale(destination.Numbers, logScale);
        }

        GC.KeepAlive(this);
    }

    /// <summary>The derivative along a direction, for each of equal groups of adjacent columns.</summary>
    public void Along(ILinearOperator direction, Span<Complex> derivatives)
    {
        RequireSize(direction);
        using Temporary l = Promoted(Left, direction), r = Promoted(Right, direction), sums = new(Rank);
        Span<double> left = l.Span.IsEmpty ? Left.Span : l.Span;
        using Temporary product = new(left.Length);
        product.Span.Clear();
        direction.Apply(r.Span.IsEmpty ? Right.Span : r.Span, product.Span, threads);
        derivatives.Clear();
        for (int part = 0; part < (left.Length > Size * Rank && !IsSymmetric ? 2 : 1); part++)
        {
            if (part == 1)
            {
                Vectors.TimesI(product.Span, Rank, negative: true);
            }

            Sweeps<double>.Dot(left, product.Span, sums.Span, Vectors.ThreadsFor(left.Length, threads));
            for (int k = 0; k < Rank; k++)
            {
                double term = Weights[k] * sums.Span[k];
                derivatives[k / (Rank / derivatives.Length)] += part == 1 ? new Complex(0, term) : term;
            }
        }

        RequireFinite(MemoryMarshal.Cast<Complex, double>(derivatives));
        GC.KeepAlive(this);
    }

    /// <summary>Σ G_ij·x_i·conj(y_j), or the same with G transposed.</summary>
    public Complex AlongRankOne(InputVector x, InputVector y, bool transposed)
    {
        ObjectDisposedException.ThrowIf(IsReleased, typeof(Sensitivity));
        using Temporary l = Overlaps(Left, transposed ? y : x), r = Overlaps(Right, transposed ? x : y);
        Complex total = 0;
        for (int k = 0; k < Rank; k++)
        {
            // Each side conjugates its factor or its vector, which flips the sign of that imaginary part.
            int sign = transposed ? -1 : 1;
            total += Weights[k] * Overlap(l.Span, k, -1, sign) * Overlap(r.Span, k, 1, -sign);
        }

        GC.KeepAlive(this);
        return total;
    }

    /// <summary>Writes one part of ∂φ/∂θ, with a row for each of equal groups of adjacent columns.</summary>
    public void Contract(ILinearOperator a, Span<double> gradients, bool imaginary)
    {
        if (a.ParameterCount == 0)
        {
            throw new ArgumentException("The operator has no parameters.", nameof(a));
        }

        using Temporary l = Promoted(Left, a), r = Promoted(Right, a);
        Span<double> left = l.Span.IsEmpty ? Left.Span : l.Span;
        using Temporary weighted = new(left.Length);
        Blocks.ScaleColumns(r.Span.IsEmpty ? Right.Span : r.Span, Weights, weighted.Span, threads);
        if (imaginary)
        {
            Vectors.TimesI(weighted.Span, Rank, negative: true);
        }

        // A real operator sees a complex block as its real columns and then its imaginary ones, so each group comes in
        // two halves.
        int halves = left.Length > Size * Rank && !a.IsComplex && gradients.Length > a.ParameterCount ? 2 : 1;
        using Temporary split = new(halves == 2 ? 2 * gradients.Length : 0);
        Span<double> output = halves == 2 ? split.Span : gradients;
        output.Clear();
        a.Contract(left, weighted.Span, output, threads);
        for (int i = 0; halves == 2 && i < gradients.Length; i++)
        {
            gradients[i] = output[i] + output[gradients.Length + i];
        }

        RequireFinite(gradients);
        GC.KeepAlive(this);
    }

    public void Release()
    {
        Left.Buffer.Release();
        right.Buffer.Release();
    }

    private static void RequireFinite(ReadOnlySpan<double> values)
    {
        if (Require.IndexOfNonFinite(values) is >= 0 and int bad)
        {
            throw new NotFiniteNumberException(
                "The operator's product or contraction holds a NaN or an infinity.", values[bad]);
        }
    }

    /// <summary>
    /// The products of each part of a vector with each part of a factor: two rows, each of two runs of
    /// <see cref="Rank"/>.
    /// </summary>
    private Temporary Overlaps(OutputBlock factor, InputVector vector)
    {
        var sums = new Temporary(4 * Rank);
        sums.Span.Clear();
        using Temporary planes = new(vector.Numbers.Length);
        Blocks.Transpose(vector.Numbers, Size, vector.Parts, planes.Span, Size);
        SmallMatrix.AddProduct(planes.Span, factor.Span, Rank * factor.Parts, sums.Span, 2 * Rank);
        return sums;
    }

    private Complex Overlap(ReadOnlySpan<double> sums, int k, double factorSign, double vectorSign) =>
        new(
            sums[k] - (factorSign * vectorSign * sums[(3 * Rank) + k]),
            (factorSign * sums[Rank + k]) + (vectorSign * sums[(2 * Rank) + k]));

    private Coefficients View(OutputBlock block) => new(block.Span, Size, Rank, Rank * block.Parts, block.IsComplex);

    /// <summary>The weights times a scale, once for each part of a row.</summary>
    private Temporary RowWeights(double scale)
    {
        var scales = new Temporary(Rank * Left.Parts);
        for (int k = 0; k < scales.Span.Length; k++)
        {
            scales.Span[k] = scale * Weights[k % Rank];
        }

        return scales;
    }

    /// <summary>A real dot with −i·right is the imaginary part of the complex one.</summary>
    private Temporary RightTimesMinusI(bool needed)
    {
        var turned = new Temporary(needed ? Right.Span.Length : 0);
        Right.Span[..turned.Span.Length].CopyTo(turned.Span);
        Vectors.TimesI(turned.Span, Rank, negative: true);
        return turned;
    }

    /// <summary>A complex copy of a real factor that is to meet a complex operator; otherwise empty.</summary>
    private Temporary Promoted(OutputBlock block, ILinearOperator other)
    {
        if (KnowsOnlyRealDirections && other.IsComplex)
        {
            throw new ArgumentException(
                "Polarisation of real data gives no derivative along a complex direction. Use the two-sided method.",
                nameof(other));
        }

        if (block.IsComplex || !other.IsComplex)
        {
            return new(0);
        }

        var promoted = new Temporary(checked(2 * block.Span.Length));
        promoted.Span.Clear();
        Blocks.CopyColumns(block.Span, Rank, promoted.Span, 2 * Rank, Size, Rank);
        return promoted;
    }
}
