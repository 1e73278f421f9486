using Ritz.Direct;
using Ritz.Factors;
using Ritz.Kernels;
using Ritz.Krylov;
using Ritz.Projection;

namespace Ritz.Forms;

/// <summary>The norm in which the error of a solve is judged.</summary>
internal enum SolveNorm
{
    Euclidean,

    /// <summary>√(e*·A·e).</summary>
    Energy,
}

/// <summary>
/// The goal of solving A·x = b for a block, by conjugate gradients on R⁻¹·A·R⁻*. The error is bounded by a residual
/// over a floor for the spectrum: the recurrence's over the floor of that operator, or the true one over A's. What lies
/// between the two residuals measures the rounding.
/// </summary>
internal sealed class SolveGoal : IGoal<ConjugateGradients>
{
    /// <summary>
    /// With no floor known, a matrix that is not singular to rounding has this one, relative to its norm.
    /// </summary>
    private const double LeastFloor = 2 * Rounding.Double;

    /// <summary>The roundings of its norm by which a product is taken to be off at least.</summary>
    private const double Roundings = 2;

    private readonly AlignedBuffer<double> sides = new(), solutions = new();
    private readonly Growable<(double Length, Verdict Verdict, double Magnitude)> columns = new();
    private HermitianOperator a = null!;
    private LanczosOptions options = null!;
    private Whitening whitening;
    private SolveNorm norm;
    private double ownFloor;

    public bool ChecksAreCheap => true;

    /// <summary>The solutions for right sides of unit length, once the loop has ended.</summary>
    public ReadOnlySpan<double> Solutions => solutions.Span;

    /// <summary>
    /// For each column: the length of its right side, its verdict, and the norm of its unit solution.
    /// </summary>
    public ReadOnlySpan<(double Length, Verdict Verdict, double Magnitude)> Columns => columns.Span;

    /// <summary>Starts a run, on a block in the layout of <see cref="HermitianOperator"/>.</summary>
    public void Start(
        ConjugateGradients run,
        (HermitianOperator A, Whitening Whitening, SolveNorm Norm) problem,
        ReadOnlySpan<double> block,
        int width,
        LanczosOptions options)
    {
        ((a, whitening, norm), this.options) = (problem, options);
        ownFloor = Math.Max(0, Math.Max(a.Limits.Lowest, options.Spectrum?.Lowest ?? 0));
        sides.Resize(block.Length);
        solutions.Resize(block.Length).Span.Clear();
        columns.Resize(width);
        using Temporary column = new(block.Length / width), whitened = new(block.Length);
        for (int c = 0; c < width; c++)
        {
            Vectors.Copy<double, double>(1, block[c..], width, column.Span, 1, column.Span.Length);
            double length = Vectors.Norm<double>(column.Span, options.Threads);
            length = double.IsNormal(length) || length == 0 ? length : Math.Clamp(length, 1e-300, 1e300);
            double scale = length > 0 ? 1 / length : 0;
            Vectors.Copy<double, double>(scale, column.Span, 1, sides.Span[c..], width, column.Span.Length);
            columns[c] = (length, length > 0 ? Verdict.Unknown : Verdict.Exact, 0);
        }

        sides.Span.CopyTo(whitened.Span);
        whitening.Factor?.Apply(Halves.Forward, whitened.Span, options.Threads);
        run.Start(whitening.Operator, whitened.Span, width, options);
    }

    public bool IsMet(int column) => !columns[column].Verdict.WantsSteps;

    public Verdict Check(ConjugateGradients run, bool isFinal)
    {
        bool isDue = isFinal;
        for (int c = 0; c < run.Width; c++)
        {
            isDue |= !IsMet(c) && MayBeMet(run[c], c);
        }

        if (isDue && !run.HasBrokenDown)
        {
            Examine(run, isFinal);
        }

        Verdict all = Verdict.Exact;
        foreach ((_, Verdict verdict, _) in Columns)
        {
            all = all.And(verdict);
        }

        return all;
    }

    public void Release()
    {
        sides.Release();
        solutions.Release();
    }

    private Target TargetOf(int column) => Target.Of(options, Math.Log(columns[column].Length));

    private double Floor(ConjugateGradients.Column column) =>
        Math.Max(whitening.Floor, LeastFloor * column.NormEstimate);

    /// <summary>The most by which R⁻* lengthens a vector.</summary>
    private double Stretch => whitening.Factor is null ? 1 : 1 / Math.Sqrt(whitening.Factor.Limits.Lowest);

    /// <summary>An examination takes a product, so it waits until the recurrence's own numbers allow success.</summary>
    private bool MayBeMet(ConjugateGradients.Column column, int c)
    {
        // Where the factor has no limits, A's floor may bound the error far better than the preconditioned one does.
        double floor = ownFloor > 0 && whitening.Floor == 0 ? column.Lowest() : Floor(column);
        (double magnitude, double error) = norm == SolveNorm.Energy
            ? (Math.Sqrt(column.Energy), Math.Sqrt(column.EnergyResidual / floor))
            : (Stretch * Math.Sqrt(column.SolutionSquare), Stretch * Math.Sqrt(column.ResidualSquare) / floor);
        columns[c].Verdict = new(Status.StepLimit, Scaled.Ratio(error, magnitude), Bounded: false);
        Target target = TargetOf(c);
        return !column.IsActive || error <= Math.Max(target.Wanted * magnitude, Math.Exp(target.LogAbsolute));
    }

    private void Examine(ConjugateGradients run, bool isFinal)
    {
        (int width, int threads) = (run.Width, options.Threads);
        Span<double> x = solutions.Span, ones = stackalloc double[width], minusOnes = stackalloc double[width];
        Span<double> squares = stackalloc double[width], residuals = stackalloc double[width];
        Span<double> gaps = stackalloc double[width];
        ones.Fill(1);
        minusOnes.Fill(-1);
        using Temporary truth = new(x.Length), recurred = new(x.Length);
        run.CopySolutions(x);
        whitening.Factor?.Apply(Halves.Backward, x, threads);
        Sweeps<double>.Dot(x, x, squares, threads: 1);
        truth.Span.Clear();
        a.Apply(x, truth.Span, threads);
        Sweeps<double>.Update(ones, sides.Span, minusOnes, truth.Span, truth.Span, truth.Span, residuals, threads: 1);
        whitening.Factor?.Apply(Halves.Forward, truth.Span, threads);
        run.CopyResiduals(recurred.Span);
        Sweeps<double>.Update(ones, truth.Span, minusOnes, recurred.Span, truth.Span, truth.Span, gaps, threads: 1);
        for (int c = 0; c < width; c++)
        {
            if (!IsMet(c))
            {
                Judge(run[c], c, Math.Sqrt(squares[c]), Math.Sqrt(residuals[c]), Math.Sqrt(gaps[c]), isFinal);
            }
        }
    }

    private void Judge(
        ConjugateGradients.Column column, int c, double length, double residual, double gap, bool isFinal)
    {
        // A product rounds at the size of the entries, even where they cancel and T shows only a small eigenvalue.
        double entries = whitening.Factor is null ? a.Limits.Highest / 2 : whitening.Factor is DiagonalFactor ? 1 : 0;
        double size = Math.Max(column.NormEstimate, double.IsFinite(entries) ? entries : 0);
        gap = Math.Max(gap, Roundings * Rounding.Double * size * Math.Sqrt(column.SolutionSquare));
        (double magnitude, double truncation, double rounding) = norm == SolveNorm.Energy
            ? (Math.Sqrt(column.Energy),
                double.MinNumber(Math.Sqrt(column.EnergyResidual / Floor(column)), residual / Math.Sqrt(ownFloor)),
                gap / Math.Sqrt(column.Lowest()))
            : (length,
                double.MinNumber(Stretch * Math.Sqrt(column.ResidualSquare) / Floor(column), residual / ownFloor),
                Stretch * gap / column.Lowest());

        // Rounding that is no longer small beside the solution is not linear in its cause.
        rounding = rounding < magnitude / 8 ? rounding : double.MaxValue;
        Verdict verdict = TargetOf(c).Judge(
            new(magnitude, rounding, 0), new(Math.Log(truncation), IsBound: true), isFinal || !column.IsActive);
        columns[c] = (columns[c].Length, double.IsNormal(magnitude) ? verdict : Verdict.Unknown, magnitude);
    }
}
