using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using Ritz.Kernels;

namespace Ritz.Direct;

/// <summary>The Cholesky factor of A + shift·I. It is immutable, so several threads may use it at once.</summary>
internal sealed class CholeskyFactor : IDisposable
{
    private readonly SymbolicCholesky symbolic;
    private readonly AlignedBuffer<double>? factor;

    private CholeskyFactor(SymbolicCholesky symbolic, AlignedBuffer<double>? factor, Multifrontal numbers)
    {
        (this.symbolic, this.factor) = (symbolic, factor);
        (double sum, double magnitude) = SumLogs(numbers.Pivots);
        LogDet = sum / symbolic.Parts;
        LogDetError = (numbers.PivotErrors.Sum() + (2 * Rounding.Double * magnitude)) / symbolic.Parts;
        InverseError = Vectors.MaxMagnitude<double>(numbers.InverseErrors);
    }

    public double LogDet { get; }

    /// <summary>An estimate, on the high side, of what rounding has done to <see cref="LogDet"/>.</summary>
    public double LogDetError { get; }

    /// <summary>
    /// The same for the inverse Z: entry (i, j) is off by at most this times √(Z_ii·Z_jj), and a solution by this share
    /// of its energy norm. It is about the rounding unit times the condition number after diagonal scaling.
    /// </summary>
    public double InverseError { get; }

    private AlignedBuffer<double> Panels =>
        factor is { Length: > 0 } ? factor : throw new InvalidOperationException("The factor was not kept.");

    /// <summary>
    /// Factors a matrix with the analysed pattern. Check <see cref="SymbolicCholesky.PeakBytes"/> first.
    /// </summary>
    /// <exception cref="DomainException">The matrix is indefinite, or singular to rounding.</exception>
    public static CholeskyFactor Of(
        SymbolicCholesky symbolic, SparseMatrix a, double shift, FactorUse use, DirectRun run) =>
        TryFactor(symbolic, a, shift, use, run, out CholeskyFactor? factor, out Breakdown breakdown)
            ? factor
            : throw breakdown.ToException();

    /// <summary><see cref="Of"/>, for a caller that has another way if the matrix is not positive definite.</summary>
    public static bool TryFactor(
        SymbolicCholesky symbolic,
        SparseMatrix a,
        double shift,
        FactorUse use,
        DirectRun run,
        [NotNullWhen(true)] out CholeskyFactor? result,
        out Breakdown breakdown)
    {
        RequirePattern(symbolic, a);
        run.Cancellation.ThrowIfCancellationRequested();
        (result, breakdown) = (null, default);
        AlignedBuffer<double>? factor =
            use == FactorUse.LogDet ? null : new(symbolic.FactorLength + FactorPanel.Overhang);
        try
        {
            var numbers = new Multifrontal(symbolic, a, shift, factor, run);
            if (numbers.Run() is >= 0 and int column)
            {
                breakdown = Breakdown.At(a, shift, symbolic.Order[column] / symbolic.Parts, numbers.Pivots[column]);
                return false;
            }

            result = new(symbolic, factor, numbers);
            return true;
        }
        finally
        {
            (result is null ? factor : null)?.Release();
        }
    }

    /// <summary>
    /// Replaces a block by (A + shift·I)⁻¹ times it. The layout is <see cref="HermitianOperator"/>'s, and the length
    /// gives the number of columns, so a real factor takes a complex vector as two.
    /// </summary>
    public void Solve(Span<double> block, int threads) => Substitute(block, Halves.Both, threads);

    /// <summary>
    /// Replaces a block by R⁻¹ times it, where A + shift·I = R·R* and R = Pᵀ·L·P is the factor in A's own row order.
    /// </summary>
    public void SolveRoot(Span<double> block, int threads) => Substitute(block, Halves.Forward, threads);

    /// <summary>Replaces a block by R⁻* times it.</summary>
    public void SolveRootAdjoint(Span<double> block, int threads) => Substitute(block, Halves.Backward, threads);

    /// <summary>
    /// The inverse at A's stored entries, laid out like its parameters, which is the gradient of log det; and the
    /// inverse's diagonal.
    /// </summary>
    public (double[] Entries, double[] Diagonal) Invert(DirectRun run)
    {
        var inversion = new SelectedInversion(symbolic, Panels, run);
        double[] entries = inversion.Run();
        GC.KeepAlive(this);
        return symbolic.Parts == 1
            ? (entries, inversion.Diagonal)
            : (RealForm.Entries(symbolic.Pattern.RowStarts.Span, entries),
                [.. Enumerable.Range(0, symbolic.Pattern.Size).Select(i => inversion.Diagonal[2 * i])]);
    }

    public void Dispose() => factor?.Release();

    private static void RequirePattern(SymbolicCholesky symbolic, SparseMatrix a)
    {
        CsrPattern analysed = symbolic.Pattern;
        bool same = analysed == a.Pattern
            || (a.RowStarts.SequenceEqual(analysed.RowStarts.Span) && a.Columns.SequenceEqual(analysed.Columns.Span));
        if (!same || a.Parts != symbolic.Parts)
        {
            throw new ArgumentException("The analysis is that of another pattern.", nameof(symbolic));
        }
    }

    [MethodImpl(Jit.Loop)]
    public static (double Sum, double Magnitude) SumLogs(double[] pivots)
    {
        Compensated sum = default;
        double magnitude = 0;
        foreach (double pivot in pivots)
        {
            double log = Math.Log(pivot);
            sum.Add(log);
            magnitude += Math.Abs(log);
        }

        return (sum.Value, magnitude);
    }

    private void Substitute(Span<double> block, Halves halves, int threads)
    {
        int columns = block.Length / symbolic.Order.Length;
        Require.Length(block.Length, (long)Math.Max(columns, 1) * symbolic.Order.Length, nameof(block));
        threads = Front.ThreadsFor(symbolic.FactorLength, threads);
        Substitution.Solve(symbolic, Panels, block, halves, threads);
        GC.KeepAlive(this);
    }
}
