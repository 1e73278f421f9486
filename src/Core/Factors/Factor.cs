using Ritz.Direct;
using Ritz.Factors;
using Ritz.Kernels;
using Ritz.Operators;

namespace Ritz;

/// <summary>
/// A positive definite P = R·R*, held in a form that makes solves cheap. It is a matrix itself, as a
/// <see cref="Cholesky"/> is, or close to one, for a <see cref="Preconditioner"/>. Threads may share it.
/// </summary>
/// <remarks>
/// The public methods work in place on a vector, or on a row-major block with <see cref="Size"/> rows. The protected
/// ones get blocks in the layout of <see cref="HermitianOperator"/>. A thread count of 0 leaves the choice to the
/// factor.
/// </remarks>
public abstract class Factor : IDisposable
{
    private readonly Lock gate = new();
    private int users;
    private bool isDisposed;

    /// <summary>Creates a factor of <paramref name="size"/> rows.</summary>
    protected Factor(int size, bool isComplex = false)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(size);
        (Size, IsComplex) = (size, isComplex);
    }

    /// <summary>The number of rows.</summary>
    public int Size { get; }

    /// <summary>Whether the entries are complex.</summary>
    public bool IsComplex { get; }

    /// <summary>log det P.</summary>
    public abstract double LogDet { get; }

    internal int Parts => IsComplex ? 2 : 1;

    /// <summary>The limits of P's spectrum that the factor knows.</summary>
    internal SpectrumLimits Limits => GetSpectrumLimits().Within(new(0, double.PositiveInfinity));

    internal virtual int DefaultThreads => 0;

    /// <summary>
    /// The factor of D + L·L*, where D is a positive diagonal and L has few columns. Both are copied.
    /// </summary>
    /// <param name="diagonal">The entries of D.</param>
    /// <param name="columns">L, as a row-major block. It may be empty.</param>
    /// <param name="threads">The most threads to use; 0 means every performance core.</param>
    public static Factor LowRank(ReadOnlySpan<double> diagonal, InputVector columns, int threads = 0)
    {
        var scaling = new DiagonalFactor(diagonal.ToArray());
        columns.Validate(columns.Numbers.Length / columns.Parts / scaling.Size * scaling.Size, nameof(columns));
        return columns.Numbers.IsEmpty ? scaling : new LowRankFactor(scaling, columns, threads);
    }

    /// <summary>Replaces a block B by P⁻¹·B.</summary>
    public void Solve(OutputVector block, int threads = 0) => Checked(Halves.Both, block, threads);

    /// <summary>Replaces a block B by R⁻¹·B, whose columns have the squared lengths b*·P⁻¹·b.</summary>
    public void SolveRoot(OutputVector block, int threads = 0) => Checked(Halves.Forward, block, threads);

    /// <summary>Replaces a block B by R⁻*·B, which turns white noise into draws with covariance P⁻¹.</summary>
    public void SolveRootAdjoint(OutputVector block, int threads = 0) => Checked(Halves.Backward, block, threads);

    /// <summary>
    /// Fills each column of a block with a draw from the normal distribution with mean 0 and covariance P⁻¹. A column
    /// depends only on the seed and its index. A complex block gets circularly symmetric draws.
    /// </summary>
    public void Sample(OutputVector block, long seed = 0, int threads = 0)
    {
        int columns = ColumnsOf(block);
        threads = threads == 0 ? DefaultThreads : threads;
        Workers.Run(
            new WhiteNoise(block.Numbers, columns, block.Parts, seed),
            Chunking.Count(Size, Chunking.VectorRows),
            Workers.For(WhiteNoise.WorkPerNumber * block.Numbers.Length, threads));
        SolveRootAdjoint(block, threads);
    }

    /// <summary>Frees the memory, as soon as the calls that are under way have ended.</summary>
    public void Dispose()
    {
        bool isLast;
        lock (gate)
        {
            (isLast, isDisposed) = (!isDisposed && users == 0, true);
        }

        if (isLast)
        {
            Release();
        }

        GC.SuppressFinalize(this);
    }

    /// <summary>Solves in place, for a block that may be complex where P is not.</summary>
    internal void Apply(Halves halves, Span<double> block, int threads)
    {
        using Use use = new(this);
        int columns = block.Length / (Size * Parts);
        switch (halves)
        {
            case Halves.Forward: SolveRootBlock(block, columns, threads); break;
            case Halves.Backward: SolveRootAdjointBlock(block, columns, threads); break;
            default: SolveBlock(block, columns, threads); break;
        }
    }

    /// <summary>R⁻¹·A·R⁻*, which is the nearer to the identity the nearer P is to A.</summary>
    internal virtual HermitianOperator Whiten(HermitianOperator a) => new WhitenedOperator(a, this);

    /// <summary>Sets block = R⁻¹·block. The same input must give the same bits each time.</summary>
    protected abstract void SolveRootBlock(Span<double> block, int columns, int threads);

    /// <summary>Sets block = R⁻*·block.</summary>
    protected abstract void SolveRootAdjointBlock(Span<double> block, int columns, int threads);

    /// <summary>Sets block = P⁻¹·block. Override it where that is faster than the two half solves.</summary>
    protected virtual void SolveBlock(Span<double> block, int columns, int threads)
    {
        SolveRootBlock(block, columns, threads);
        SolveRootAdjointBlock(block, columns, threads);
    }

    /// <summary>Limits that are certain to hold every eigenvalue of P. They let a run stop sooner.</summary>
    protected virtual SpectrumLimits GetSpectrumLimits() => SpectrumLimits.Unknown;

    /// <summary>Frees the memory. It is called once, and never during a solve.</summary>
    protected virtual void Release()
    {
    }

    private int ColumnsOf(OutputVector block)
    {
        int length = block.Numbers.Length / block.Parts;
        block.Validate(length, IsComplex, nameof(block));
        return Require.Columns(length, Size, nameof(block));
    }

    private void Checked(Halves halves, OutputVector block, int threads)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(threads);
        int columns = ColumnsOf(block);
        new InputVector(block.Numbers, block.IsComplex).Validate(Size * columns, nameof(block));
        using Use use = new(this);
        Blocks.TransposeEach(block.Numbers, columns, Parts);
        Apply(halves, block.Numbers, threads == 0 ? DefaultThreads : threads);
        Blocks.TransposeEach(block.Numbers, Parts, columns);
        if (Require.IndexOfNonFinite(block.Numbers) >= 0)
        {
            throw new OverflowException("The solution does not fit a double.");
        }
    }

    /// <summary>Keeps the factor's memory from another thread's <see cref="Dispose"/>, and from finalizers.</summary>
    internal readonly ref struct Use
    {
        private readonly Factor factor;

        public Use(Factor factor)
        {
            lock (factor.gate)
            {
                ObjectDisposedException.ThrowIf(factor.isDisposed, factor);
                (this.factor = factor).users++;
            }
        }

        public void Dispose()
        {
            bool isLast;
            lock (factor.gate)
            {
                isLast = --factor.users == 0 && factor.isDisposed;
            }

            if (isLast)
            {
                factor.Release();
            }
        }
    }
}
