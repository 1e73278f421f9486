using Ritz.Factors;

namespace Ritz;

/// <summary>
/// A factor P = R·R* that is close to A. A solve with R⁻¹·A·R⁻* takes fewer steps than one with A, and
/// log det A = log det P + tr log(R⁻¹·A·R⁻*) takes fewer probes too. That identity holds for any fixed P, so a gradient
/// needs no derivative of it.
/// </summary>
public sealed class Preconditioner
{
    private readonly (HermitianOperator Operator, double LogDet)? inverseRoot;
    private readonly Factor? factor;
    private readonly double floor;

    /// <summary>Your own P, given as the Hermitian operator P^(−½) and log det P.</summary>
    public Preconditioner(HermitianOperator inverseRoot, double logDeterminant)
    {
        ArgumentNullException.ThrowIfNull(inverseRoot);
        this.inverseRoot = (inverseRoot, Require.Finite(logDeterminant));
    }

    /// <summary>Any factor. It stays yours to dispose.</summary>
    /// <param name="factor">P.</param>
    /// <param name="floor">A number with A ⪰ floor·P, or 0 if you know none. It lets runs stop sooner.</param>
    public Preconditioner(Factor factor, double floor)
    {
        ArgumentNullException.ThrowIfNull(factor);
        ArgumentOutOfRangeException.ThrowIfNegative(Require.Finite(floor));
        if (factor is Cholesky { Nullity: > 0 })
        {
            throw new ArgumentException("A factor with a null space cannot be a preconditioner.", nameof(factor));
        }

        (this.factor, this.floor) = (factor, floor);
    }

    private Preconditioner()
    {
    }

    /// <summary>P = I.</summary>
    public static Preconditioner None { get; } = new();

    /// <summary>The diagonal of A; or I, for an operator that does not know its diagonal.</summary>
    public static Preconditioner Jacobi { get; } = new();

    /// <summary>The operator that a run works on in place of A.</summary>
    internal Whitening Apply(HermitianOperator a, SpectrumLimits? spectrum)
    {
        Factor? p = this == Jacobi ? DiagonalFactor.Of(a)
            : inverseRoot is (HermitianOperator root, double logDet) ? new HermitianRoot(root, logDet)
            : factor;
        if (p is not null && p.Size != a.Size)
        {
            throw new ArgumentException($"The preconditioner has {p.Size} rows where the operator has {a.Size}.");
        }

        // x*·R⁻¹·A·R⁻*·x is at least A's floor times ‖R⁻*·x‖².
        double own = Math.Max(0, Math.Max(a.Limits.Lowest, spectrum?.Lowest ?? 0));
        return p is null ? new(a, null, own) : new(p.Whiten(a), p, Math.Max(floor, own / p.Limits.Highest));
    }
}

/// <summary>A preconditioned operator.</summary>
/// <param name="Operator">R⁻¹·A·R⁻*.</param>
/// <param name="Factor">R·R*, or null for the identity.</param>
/// <param name="Floor">A number at or below the operator's spectrum, or 0 if none is known.</param>
internal readonly record struct Whitening(HermitianOperator Operator, Factor? Factor, double Floor);
