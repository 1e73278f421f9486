using System.Runtime.CompilerServices;
using Ritz.Kernels;

namespace Ritz.Factors;

/// <summary>A positive diagonal. That of A is Jacobi's preconditioner.</summary>
internal sealed class DiagonalFactor : Factor
{
    private readonly double[] scales;
    private readonly SpectrumLimits limits;

    /// <summary>Takes the array over.</summary>
    [MethodImpl(Jit.Loop)]
    public DiagonalFactor(double[] entries)
        : base(entries.Length)
    {
        Compensated logs = default;
        (double lowest, double highest) = (double.PositiveInfinity, 0);
        for (int i = 0; i < entries.Length; i++)
        {
            if (entries[i] is not (> 0 and < double.PositiveInfinity))
            {
                throw new DomainException(
                    $"Diagonal entry {i}, counting from 0, is {Text.Of(entries[i])}, so the matrix is not "
                    + "positive definite and is outside the domain of log.",
                    entries[i]);
            }

            logs.Add(Math.Log(entries[i]));
            (lowest, highest) = (double.MinNative(lowest, entries[i]), double.MaxNative(highest, entries[i]));
            entries[i] = 1 / Math.Sqrt(entries[i]);
        }

        (scales, limits, LogDet) = (entries, new(lowest, highest), logs.Value);
    }

    public override double LogDet { get; }

    /// <summary>The entries of R⁻¹.</summary>
    public ReadOnlySpan<double> Scales => scales;

    /// <summary>The diagonal of A, or null if the operator does not know it.</summary>
    public static DiagonalFactor? Of(HermitianOperator a)
    {
        var entries = new double[a.Size];
        return a.TryGetDiagonal(entries) ? new(entries) : null;
    }

    /// <summary>A sparse matrix is scaled entry by entry, so that its products stay fused with the step.</summary>
    internal override HermitianOperator Whiten(HermitianOperator a) =>
        a.Assembled() is (SparseMatrix matrix, double shift) ? matrix.ScaledBy(scales, shift) : base.Whiten(a);

    protected override SpectrumLimits GetSpectrumLimits() => limits;

    [MethodImpl(Jit.Loop)]
    protected override void SolveRootBlock(Span<double> block, int columns, int threads)
    {
        for (int row = 0, i = 0; row < scales.Length; row++)
        {
            for (int column = 0; column < columns; column++)
            {
                block[i++] *= scales[row];
            }
        }
    }

    protected override void SolveRootAdjointBlock(Span<double> block, int columns, int threads) =>
        SolveRootBlock(block, columns, threads);
}
