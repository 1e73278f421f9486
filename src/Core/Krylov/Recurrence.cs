using System.Numerics;
using System.Runtime.CompilerServices;
using Ritz.Kernels;

namespace Ritz.Krylov;

/// <summary>A Lanczos run, on vectors of <typeparamref name="T"/>.</summary>
internal sealed class Recurrence<T> : LanczosRun
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>A residual within this many roundings of ‖A‖ is no new direction.</summary>
    private const double BreakdownRoundings = 32;

    private readonly Basis<T> basis = new();
    private readonly LanczosStep<T> stepper = new();
    private readonly AlignedBuffer<T> overlapBuffer = new();
    private readonly Growable<double> scratch = new();
    private Panel<T> overlapped, observed;

    public override double Epsilon => typeof(T) == typeof(float) ? Rounding.Single : Rounding.Double;

    private int Rows => (int)Plan.Rows;

    private int Threads => stepper.Threads;

    public override void Prepare(HermitianOperator a, in MemoryPlan plan)
    {
        base.Prepare(a, plan);
        stepper.Prepare(Operator, plan);
        basis.Begin(plan);
        scratch.Resize(Parts * Width);
        if (IsComplex)
        {
            basis[0].Clear();
        }
    }

    public override void SetStart(int column, InputVector vector)
    {
        double scale = PowerOfTwo.Near<double>(1 / Vectors.MaxMagnitude(vector.Numbers));
        int stride = Width * Parts / vector.Parts;
        RowCopy<T>.Run(scale, vector.Numbers, Size, stepper.Order, basis[0][column..], stride, Threads);
        this[column].StartNorm = 1 / scale;
    }

    public override void SetStart(ReadOnlySpan<double> block) =>
        RowCopy<T>.Run(1, block, Size, stepper.Order, basis[0], 1, Threads);

    public override void Start(bool recordOverlaps = false)
    {
        Span<double> squares = scratch.Span[..Width];
        Sweeps<T>.Dot(basis[0], basis[0], squares, Threads);
        for (int c = 0; c < Width; c++)
        {
            double norm = Math.Sqrt(squares[c]);
            this[c].StartNorm *= norm;
            this[c].Scales.Add(norm > 0 ? 1 / norm : 0);
            (this[c].IsActive, this[c].IsInvariant) = (norm > 0, norm == 0);
        }

        // Real dots with u and with i·u are the real and imaginary parts of u*·v.
        overlapped = Panel<T>.In(overlapBuffer, Rows * Width, recordOverlaps ? Parts : 0);
        observed = default;
        for (int part = 0; part < overlapped.Count; part++)
        {
            overlapped[part].Clear();
            Vectors.Copy<T, T>(1, basis[0], Width, overlapped[part][1..], Width, Rows);
        }

        if (overlapped.Count == 2)
        {
            Vectors.TimesI(overlapped[1], Width, negative: false);
        }
    }

    public override void Observe(ReadOnlySpan<double> blocks)
    {
        int length = Rows * Width;
        observed = Panel<T>.In(overlapBuffer, length, blocks.Length / length);
        scratch.Resize(Math.Max(Parts, observed.Count) * Width);
        for (int k = 0; k < observed.Count; k++)
        {
            RowCopy<T>.Run(1, blocks.Slice(k * length, length), Size, stepper.Order, observed[k], 1, Threads);
        }
    }

    public override void Anticipate(int steps) => stepper.Anticipate(steps);

    public override void Step()
    {
        basis.Extend(Steps);
        bool hasOverlap = overlapped.Count > 0 && this[1].IsActive;
        Step(Steps, replay: false);

        // Only now is the block that this step multiplied sure to be finished.
        if (hasOverlap)
        {
            RecordOverlap();
        }

        if (observed.Count > 0)
        {
            RecordObserved();
        }

        Steps++;
    }

    public override void Combine(Combiner combiner)
    {
        long blockLength = Plan.Rows * Width;
        MemoryPlan plan = Plan with { OutputColumns = (int)((combiner.OutputLength + blockLength - 1) / blockLength) };
        if (basis.Stored > MemoryPlan.ReplayBlocks && !plan.MustStore && !plan.CanStore(basis.Stored))
        {
            basis.Recycle(0);
        }

        plan.RequireRoom(basis.Stored);
        combiner.Allocate(clear: Steps == 0);
        if (Steps == 0)
        {
            return;
        }

        int done = 0;
        foreach (Panel<T> panel in basis.Panels)
        {
            combiner.Run(panel.Take(Math.Max(Steps - done, 0)), done, Options.Threads, stepper.Order);
            done += panel.Count;
        }

        if (basis.Stored == 0)
        {
            Replay(combiner);
        }
    }

    public override void Release()
    {
        basis.Release();
        stepper.Release();
        overlapBuffer.Release();
    }

    private void Replay(Combiner combiner)
    {
        Panel<T> ring = basis.Rewind();
        for (int step = 0; step < Steps; step++)
        {
            int slot = step % ring.Count;
            if (slot == ring.Count - 1 || step == Steps - 1)
            {
                stepper.Finish(basis, step);
                combiner.Run(ring.Take(slot + 1), step - slot, Options.Threads, stepper.Order);
            }

            if (step < Steps - 1)
            {
                Step(step, replay: true);
                KrylovLoop.Report(Options, ReplayProgress with { Steps = step + 1 });
            }
        }
    }

    /// <summary>Makes block j + 1, and records its coefficients or checks them against the record.</summary>
    [MethodImpl(Jit.Loop)]
    private void Step(int j, bool replay)
    {
        stepper.Take(this, basis, j, replay);
        for (int c = 0; c < Width; c++)
        {
            StepResult found = stepper.Result(c);
            if (found.Moved && !replay)
            {
                Record(this[c], found.Alpha, found.Beta, found.StoredNorm);
            }
            else if (found.Moved && (found.Alpha != this[c].Alphas[j] || found.Beta != this[c].Betas[j]))
            {
                throw new InvalidOperationException(
                    "The operator gave another product for the same vector, so the run cannot be replayed. "
                    + "Make it deterministic, or store the basis.");
            }
        }
    }

    [MethodImpl(Jit.Loop)]
    private void Record(LanczosColumn column, double alpha, double beta, double storedNorm)
    {
        if (!double.IsFinite(alpha + beta))
        {
            throw new NotFiniteNumberException(
                $"The operator's product holds a NaN or an infinity at step {Steps + 1}.", alpha + beta);
        }

        double row = Math.Abs(alpha) + beta + (column.Steps > 0 ? column.Betas[column.Steps - 1] : 0);
        column.NormEstimate = Math.Max(column.NormEstimate, row);
        double rounding = Epsilon * column.NormEstimate;
        column.IsInvariant = beta <= BreakdownRoundings * rounding;
        if (column is { IsInvariant: true, PassesBreakdown: true }
            && beta > Epsilon * rounding && Steps + 1 < Math.Min(Size, Options.StepLimit))
        {
            (column.IsInvariant, column.PassesBreakdown) = (false, false);
        }

        column.IsActive = !column.IsInvariant;
        column.Alphas.Add(alpha);
        column.Betas.Add(beta);
        column.Scales.Add(column.IsActive ? 1 / storedNorm : 0);
    }

    private void RecordObserved()
    {
        Span<double> dots = scratch.Span[..(observed.Count * Width)];
        Sweeps<T>.Dots(observed, basis[Steps], dots, Threads);
        for (int k = 0; k < dots.Length; k++)
        {
            if (this[k % Width] is var column && column.Steps > Steps)
            {
                column.Observed.Add(column.Scales[Steps] * dots[k]);
            }
        }
    }

    private void RecordOverlap()
    {
        Span<double> dots = scratch.Span[..(overlapped.Count * Width)];
        Sweeps<T>.Dots(overlapped, basis[Steps], dots, Threads);
        var overlap = new Complex(dots[1], IsComplex ? dots[Width + 1] : 0);
        this[1].Overlaps.Add(this[0].Scales[0] * this[1].Scales[Steps] * overlap);
    }
}
