using System.Numerics;
using Ritz.Kernels;
using Ritz.Krylov;

namespace Ritz.Rational;

/// <summary>
/// A recurrence whose steps are solves with shifted matrices, and now and then a product. Its basis is orthonormal and
/// stored, and <see cref="RayleighRitz"/> projects the matrix on it.
/// </summary>
/// <remarks>
/// A step does not go on from the newest basis vector. A solve shrinks some modes by the condition number, and the next
/// would magnify their rounding as much. It goes on from the residual of the alternating-direction iteration, in which
/// no mode ever grows. That spans the same space, and holds the very approximation that the bound is proved for.
/// </remarks>
internal sealed class RationalRun : KrylovRun
{
    /// <summary>The steps that a stiff matrix needs for a gradient, and the most that are taken.</summary>
    public const int UsualSteps = 100, MostSteps = 600;

    private const int PanelBlocks = 32;

    /// <summary>
    /// A pass of Gram-Schmidt that leaves this share of the squared length has done its work (Kahan and Parlett).
    /// </summary>
    private const double Kept = 0.25;

    /// <summary>A vector that still shrinks after this many passes lies in the span of the basis.</summary>
    private const int MostPasses = 4;

    private readonly List<AlignedBuffer<double>> buffers = [];
    private readonly Growable<Panel<double>> panels = new();
    private readonly AlignedBuffer<double> residual = new();
    private bool recordsOverlaps;

    public ShiftedFactors Factors { get; set; } = null!;

    public override double Epsilon => Rounding.Double;

    /// <summary>The whole cycles of poles that a column's basis holds.</summary>
    public int Cycles(int column) => (this[column].Steps - 1) / CycleLength;

    private int CycleLength => (Factors.Poles?.Count ?? 0) + 1;

    private int Length => (int)Plan.Rows * Width;

    private int Threads => Vectors.ThreadsFor((long)Length * (Steps + 1), Options.Threads);

    public override void Prepare(HermitianOperator a, in MemoryPlan plan)
    {
        base.Prepare(a, plan);
        panels.Resize(0);
        AddPanel();
        Block(0).Clear();
    }

    public override void SetStart(int column, InputVector vector)
    {
        double largest = Vectors.MaxMagnitude(vector.Numbers);
        double scale = Math.ScaleB(1, -Math.Clamp(Math.ILogB(largest), -1000, 1000));
        Vectors.Copy(scale, vector.Numbers, 1, Block(0)[column..], Width * Parts / vector.Parts, vector.Numbers.Length);
        this[column].StartNorm = 1 / scale;
    }

    public override void Start(bool recordOverlaps = false)
    {
        recordsOverlaps = recordOverlaps;
        Span<double> lengths = stackalloc double[Width];
        Normalize(Block(0), lengths);
        Block(0).CopyTo(residual.Resize(Length).Span);
        for (int c = 0; c < Width; c++)
        {
            this[c].StartNorm *= lengths[c];
            this[c].Scales.Add(1);
            (this[c].IsActive, this[c].IsInvariant) = (lengths[c] > 0, lengths[c] == 0);
        }
    }

    public override void Step()
    {
        if (Steps + 1 == panels.Length * PanelBlocks)
        {
            AddPanel();
        }

        RecordOverlap();
        Span<double> next = Block(Steps + 1), lengths = stackalloc double[Width], kept = stackalloc double[Width];
        int pole = Steps % CycleLength;
        bool isProduct = pole == Factors.Poles?.Count;
        if (isProduct)
        {
            Factors.Matrix.Apply(residual.Span, next, Options.Threads);
            Vectors.Axpy<double>(Factors.Shift, residual.Span, next, Options.Threads);
        }
        else
        {
            residual.Span.CopyTo(next);
            Factors[pole].Solve(next, Options.Threads);
        }

        if (Factors.Poles is Poles poles)
        {
            Vectors.Axpy<double>(-poles.Relaxation(pole), next, residual.Span, Options.Threads);
        }
        else
        {
            next.CopyTo(residual.Span);
        }

        Normalize(residual.Span, lengths);
        Normalize(next, lengths);
        Orthogonalize(next, kept);
        Steps++;
        for (int c = 0; c < Width; c++)
        {
            if (this[c].IsActive)
            {
                this[c].Scales.Add(1);
                this[c].IsInvariant = kept[c] * kept[c] < Kept;
                this[c].IsActive = !this[c].IsInvariant && Steps < MostSteps;
            }
        }
    }

    /// <summary>Unlike a Lanczos run's, this leaves the basis as it is, so it may be called again.</summary>
    public override void Combine(Combiner combiner)
    {
        combiner.Allocate(clear: Steps == 0);
        for (int panel = 0; panel * PanelBlocks < Steps; panel++)
        {
            combiner.Run(panels[panel].Take(Steps - (panel * PanelBlocks)), panel * PanelBlocks, Options.Threads);
        }
    }

    public override void Release()
    {
        buffers.ForEach(buffer => buffer.Release());
        residual.Release();
    }

    private Span<double> Block(int index) => panels[index / PanelBlocks][index % PanelBlocks];

    private void AddPanel()
    {
        // Projecting the matrix takes two more copies of one column's basis.
        int blocks = (panels.Length + 1) * PanelBlocks;
        double bytes = Factors.Bytes + Plan.Bytes(blocks + 1 + (2 * blocks / Width));
        if (bytes > Options.Memory || Plan.Rows * blocks > Array.MaxLength)
        {
            throw new InsufficientMemoryException(
                $"The direct solver needs {Text.Megabytes(bytes)}, over the memory budget of "
                + $"{Text.Megabytes(Options.Memory)}. Use the Lanczos solver, or raise the budget.");
        }

        if (buffers.Count == panels.Length)
        {
            buffers.Add(new());
        }

        panels.Add(Panel<double>.In(buffers[panels.Length], Length, PanelBlocks));
    }

    /// <summary>Leaves unit vectors, and the share of each one's length that survived the last pass.</summary>
    private void Orthogonalize(Span<double> block, Span<double> kept)
    {
        bool shrank = true;
        for (int pass = 0; pass < MostPasses && shrank; pass++)
        {
            for (int panel = 0; panel < panels.Length; panel++)
            {
                Panel<double> earlier = panels[panel].Take(Steps + 1 - (panel * PanelBlocks));
                Orthogonalizer<double>.Remove(earlier, block, Width, isComplex: false, Threads);
            }

            Normalize(block, kept);
            shrank = false;
            for (int c = 0; c < Width; c++)
            {
                shrank |= this[c].IsActive && kept[c] * kept[c] is > 0 and < Kept;
            }
        }
    }

    /// <summary>Gives each column unit length, without squaring numbers that might overflow.</summary>
    private void Normalize(Span<double> block, Span<double> lengths)
    {
        using Temporary column = new((int)Plan.Rows);
        for (int c = 0; c < Width; c++)
        {
            Vectors.Copy<double, double>(1, block[c..], Width, column.Span, 1, column.Span.Length);
            lengths[c] = Vectors.Norm<double>(column.Span, Options.Threads);
            double scale = double.IsFinite(1 / lengths[c]) ? 1 / lengths[c] : lengths[c] = 0;
            Vectors.Copy<double, double>(scale, column.Span, 1, block[c..], Width, column.Span.Length);
        }
    }

    private void RecordOverlap()
    {
        if (!recordsOverlaps || !this[1].IsActive)
        {
            return;
        }

        Coefficients first = new(Block(0), Size, Width, Width * Parts, IsComplex);
        Coefficients latest = new(Block(Steps), Size, Width, Width * Parts, IsComplex);
        Compensated real = default, imaginary = default;
        for (int row = 0; row < Size; row++)
        {
            Complex term = Complex.Conjugate(first[row, 0]) * latest[row, 1];
            real.Add(term.Real);
            imaginary.Add(term.Imaginary);
        }

        this[1].Overlaps.Add(new(real.Value, imaginary.Value));
    }
}
