using System.Numerics;

namespace Ritz.Krylov;

/// <summary>A·V = V·T + β·v·eᵀ for one unit start vector: the coefficients of a run, to read.</summary>
internal readonly struct Factorization
{
    private readonly LanczosColumn column;
    private readonly double productRoundings;

    public Factorization(KrylovRun run, int index)
    {
        (column, productRoundings) = (run[index], run.ProductRoundings);
        (Steps, Shift, Epsilon, Size) = (column.Steps, run.Shift, run.Epsilon, run.Size);
    }

    public int Steps { get; private init; }

    /// <summary>The diagonal of T, without <see cref="Shift"/>.</summary>
    public ReadOnlySpan<double> Alphas => column.Alphas.Span[..Steps];

    /// <summary>The entries beside the diagonal, and last the norm of the residual.</summary>
    public ReadOnlySpan<double> Betas => column.Betas.Span[..Steps];

    /// <inheritdoc cref="LanczosColumn.Overlaps"/>
    public ReadOnlySpan<Complex> Overlaps => column.Overlaps.Span;

    /// <summary>What to add to the diagonal of T.</summary>
    public double Shift { get; }

    /// <summary>The spacing at 1 of the numbers in the basis.</summary>
    public double Epsilon { get; }

    /// <summary>The rows of A, over which rounding errors spread.</summary>
    public int Size { get; }

    /// <inheritdoc cref="LanczosColumn.NormEstimate"/>
    public double NormEstimate => column.NormEstimate;

    /// <inheritdoc cref="LanczosColumn.IsInvariant"/>
    public bool IsInvariant => column.IsInvariant && Steps == column.Steps;

    /// <summary>
    /// The size of the change to A that would explain the rounding in T, and a residual that was dropped.
    /// </summary>
    public double BackwardError => Math.Max(
        (productRoundings * Epsilon * NormEstimate) + (Rounding.Double * Math.Abs(Shift)),
        IsInvariant && Steps > 0 ? Betas[^1] : 0);

    /// <summary>What the run makes of (z − A)·x = v.</summary>
    public ContinuedFraction Solve(Complex z)
    {
        if (column.Latest is not { } latest || latest.Steps != Steps || latest.Z != z)
        {
            column.Latest = latest = (Steps, z, ContinuedFraction.Of(this, z));
        }

        return latest.Fraction;
    }

    /// <summary>The factorisation as it was at an earlier depth.</summary>
    public Factorization After(int steps) => this with { Steps = steps };
}

/// <summary>The factorisations of adjacent columns of a run.</summary>
internal readonly struct Factorizations(KrylovRun run, int first, int count)
{
    public int Count => count;

    /// <summary>The depth of the deepest.</summary>
    public int Steps => count == run.Width ? run.Steps : this[0].Steps;

    public Factorization this[int column] => new(run, first + column);

    public Factorizations Only(int column) => new(run, first + column, 1);
}
