using System.Numerics;

namespace Ritz.Krylov;

/// <summary>
/// The coefficients that one start vector has produced. Basis vectors are stored near unit length but never
/// normalised, which would take another pass: vector j is <c>Scales[j]</c> times what is stored.
/// </summary>
internal sealed class LanczosColumn
{
    /// <summary>The diagonal of T, without the operator's shift. Only a Lanczos run has this and the next.</summary>
    public Growable<double> Alphas { get; } = new();

    /// <summary>The entries beside the diagonal, and last the norm of the residual.</summary>
    public Growable<double> Betas { get; } = new();

    public Growable<double> Scales { get; } = new();

    /// <summary>u*·v_j for each vector, where the run records it; u is another column's unit start vector.</summary>
    public Growable<Complex> Overlaps { get; } = new();

    /// <summary>For each vector in turn, its real dot with this column of each block that the run observes.</summary>
    public Growable<double> Observed { get; } = new();

    public int Steps => Math.Max(Scales.Length - 1, 0);

    /// <summary>The length of the start vector.</summary>
    public double StartNorm { get; set; }

    /// <summary>The largest row of T so far: a lower bound on ‖A‖ that soon comes close.</summary>
    public double NormEstimate { get; set; }

    public bool IsActive { get; set; }

    /// <summary>The Krylov space is invariant to rounding, so more steps would change nothing.</summary>
    public bool IsInvariant { get; set; }

    /// <summary>
    /// Whether to go on, once, from a residual that is only as large as rounding. It may be all that shows of a mode
    /// which f magnifies. It reaches every mode, so a second such residual hides none.
    /// </summary>
    public bool PassesBreakdown { get; set; }

    /// <summary>The latest continued fraction, since a value and its bound need the same one.</summary>
    public (int Steps, Complex Z, ContinuedFraction Fraction)? Latest { get; set; }

    public void Reset()
    {
        Latest = null;
        Alphas.Resize(0);
        Betas.Resize(0);
        Scales.Resize(0);
        Overlaps.Resize(0);
        Observed.Resize(0);
        (StartNorm, NormEstimate, IsActive, IsInvariant, PassesBreakdown) = (1, 0, false, false, false);
    }
}
