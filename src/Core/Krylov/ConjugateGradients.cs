using Ritz.Kernels;

namespace Ritz.Krylov;

/// <summary>
/// Conjugate gradients for the columns of a block, which share each pass over the operator. They give Lanczos's
/// solution as they go, so no basis is stored or replayed. To precondition them, run them on R⁻¹·A·R⁻*.
/// </summary>
internal sealed class ConjugateGradients : IRecurrence<ConjugateGradients>
{
    private readonly OperatorProduct<double> product = new();
    private readonly AlignedBuffer<double> solutions = new(), residuals = new(), directions = new(), images = new();
    private readonly List<Column> columns = [];
    private HermitianOperator a = null!;
    private double shift;

    public LanczosOptions Options { get; private set; } = null!;

    public int Steps { get; private set; }

    public int Width { get; private set; }

    public bool IsFinished { get; private set; }

    /// <summary>Whether a direction had no positive curvature, or a square left the range of a double.</summary>
    public bool HasBrokenDown { get; private set; }

    public ConjugateGradients Factorization => this;

    public Column this[int column] => columns[column];

    private int Threads => Vectors.ThreadsFor(solutions.Length, Options.Threads);

    /// <summary>Starts from zero, for right sides whose entries are of moderate size.</summary>
    public void Start(HermitianOperator matrix, ReadOnlySpan<double> sides, int width, LanczosOptions options)
    {
        // The solutions, residuals, directions and their images take as much as a plan with no output.
        var plan = new MemoryPlan(sides.Length / width, width, 0, options);
        plan.RequireFit();
        ((a, shift), Options, Width, Steps, HasBrokenDown) = (matrix.Unshifted, options, width, 0, false);
        product.Prepare(a, plan);
        RowCopy<double>.Run(1, sides, a.Size, product.Order, residuals.Resize(sides.Length).Span, 1, options.Threads);
        residuals.Span.CopyTo(directions.Resize(sides.Length).Span);
        solutions.Resize(sides.Length).Span.Clear();
        images.Resize(sides.Length);
        Span<double> squares = stackalloc double[width];
        Sweeps<double>.Dot(residuals.Span, residuals.Span, squares, Threads);
        for (int c = 0; c < width; c++)
        {
            columns.AtLeast(width)[c].Start(squares[c]);
        }

        UpdateFinished();
    }

    public void Anticipate(int steps) => product.Anticipate(steps);

    public void Retire(int column) => columns[column].IsActive = false;

    public void Step()
    {
        Span<double> ones = stackalloc double[Width], weights = stackalloc double[Width];
        Span<double> sums = stackalloc double[Width], x = solutions.Span, r = residuals.Span, p = directions.Span;
        ones.Fill(1);
        weights.Fill(shift);
        if (product.Fused is { } fused)
        {
            int threads = Workers.For((fused.Work * Width) + x.Length, Options.Threads);
            Sweeps<double>.MultiplyUpdate(fused, ones, p, weights, p, images.Span, sums, threads);
        }
        else
        {
            ReadOnlySpan<double> image = product.UnlessFused(p, [], audited: null, Threads);
            Sweeps<double>.Update(ones, image, weights, p, images.Span, p, sums, Threads);
        }

        for (int c = 0; c < Width; c++)
        {
            HasBrokenDown |= columns[c].IsActive && sums[c] is not (> 0 and < double.PositiveInfinity);
            weights[c] = columns[c].IsActive && !HasBrokenDown ? columns[c].ResidualSquare / sums[c] : 0;
        }

        Sweeps<double>.Update(ones, x, weights, p, x, x, sums, Threads);
        for (int c = 0; c < Width; c++)
        {
            (columns[c].SolutionSquare, weights[c]) = (sums[c], -weights[c]);
            HasBrokenDown |= weights[c] != 0 && !Vectors.AreSquaresInRange<double>(sums[c]);
        }

        Sweeps<double>.Update(ones, r, weights, images.Span, r, r, sums, Threads);
        for (int c = 0; c < Width; c++)
        {
            weights[c] = weights[c] == 0 ? 0 : columns[c].Record(-weights[c], sums[c]);
        }

        Sweeps<double>.Update(ones, r, weights, p, p, p, sums, Threads);
        Steps++;
        UpdateFinished();
    }

    public void CopySolutions(Span<double> block) => CopyOut(solutions.Span, block);

    /// <summary>The residuals of the recurrence, from which the true ones drift by rounding.</summary>
    public void CopyResiduals(Span<double> block) => CopyOut(residuals.Span, block);

    public void Release()
    {
        product.Release();
        solutions.Release();
        residuals.Release();
        directions.Release();
        images.Release();
    }

    private void UpdateFinished()
    {
        IsFinished = true;
        for (int c = 0; c < Width; c++)
        {
            IsFinished &= HasBrokenDown || !columns[c].IsActive;
        }
    }

    private void CopyOut(ReadOnlySpan<double> own, Span<double> block)
    {
        if (product.Order is null)
        {
            own.CopyTo(block);
            return;
        }

        ReadOnlySpan<int> sources = product.Order.Sources;
        for (int row = 0, length = own.Length / a.Size; row < a.Size; row++)
        {
            own.Slice(row * length, length).CopyTo(block[(sources[row] * length)..]);
        }
    }

    /// <summary>The coefficients of one right side. They are those of T = L·D·Lᵀ.</summary>
    internal sealed class Column
    {
        /// <summary>A residual this far below its start is zero, and more steps would underflow.</summary>
        private const double Vanished = 1e-140;

        private readonly Growable<(double Length, double Ratio)> steps = new();
        private double firstSquare;

        public bool IsActive { get; set; }

        public double ResidualSquare { get; private set; }

        public double SolutionSquare { get; set; }

        /// <summary>b*·x, which rises to b*·A⁻¹·b.</summary>
        public double Energy { get; private set; }

        /// <summary>
        /// The squared error in the norm of A is at most this over a floor for the spectrum (Meurant and Tichý 2019).
        /// </summary>
        public double EnergyResidual => Smoothing * ResidualSquare;

        /// <summary>The largest diagonal entry of T.</summary>
        public double NormEstimate { get; private set; }

        private double Smoothing { get; set; }

        public void Start(double square)
        {
            (firstSquare, ResidualSquare, SolutionSquare, Energy) = (square, square, 0, 0);
            (Smoothing, NormEstimate, IsActive) = (1, 0, square > 0);
            steps.Resize(0);
        }

        /// <summary>Adds a step, and returns the weight of the last direction in the next.</summary>
        public double Record(double length, double square)
        {
            double ratio = square / ResidualSquare;
            double carried = steps.Length == 0 ? 0 : steps[^1].Ratio / steps[^1].Length;
            Energy += length * ResidualSquare;
            NormEstimate = Math.Max(NormEstimate, (1 / length) + carried);
            (ResidualSquare, Smoothing) = (square, Smoothing / (Smoothing + ratio));
            IsActive = square > Vanished * firstSquare;
            steps.Add((length, ratio));
            return ratio;
        }

        /// <summary>A little less than the lowest Ritz value, by bisection on the signs of T's pivots.</summary>
        public double Lowest()
        {
            const int Bisections = 8;
            double low = Rounding.Double * NormEstimate, high = NormEstimate;
            for (int i = 0; i < Bisections; i++)
            {
                double middle = Math.Sqrt(low) * Math.Sqrt(high);
                (low, high) = IsBelowRitzValues(middle) ? (middle, high) : (low, middle);
            }

            return low;
        }

        /// <summary>The differential form of the qd transform, which subtracts no like numbers.</summary>
        private bool IsBelowRitzValues(double x)
        {
            double carried = -x;
            foreach ((double length, double ratio) in steps.Span)
            {
                double pivot = (1 / length) + carried;
                if (!(pivot > 0))
                {
                    return false;
                }

                carried = (carried / pivot * (ratio / length)) - x;
            }

            return true;
        }
    }
}
