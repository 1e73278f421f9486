using Ritz.Direct;
using Ritz.Factors;

namespace Ritz;

/// <summary>The Cholesky factor of a positive definite matrix A.</summary>
public abstract class Cholesky : Factor
{
    private protected Cholesky(HermitianOperator a)
        : base(a.Size, a.IsComplex)
    {
    }

    /// <summary>An estimate, on the high side, of what rounding has done to <see cref="Factor.LogDet"/>.</summary>
    public abstract double LogDetError { get; }

    /// <summary>
    /// The same for the inverse Z: entry (i, j) is off by at most this times √(Z_ii·Z_jj), and a solution by this share
    /// of its length in the norm of A. It is about the rounding unit times the condition number after scaling.
    /// </summary>
    public abstract double RelativeError { get; }

    /// <summary>The dimension of the null space that was left out.</summary>
    public virtual int Nullity => 0;

    /// <summary>Computes the inverse on the matrix's pattern.</summary>
    internal abstract InverseEntries Invert(DirectRun run);
}
