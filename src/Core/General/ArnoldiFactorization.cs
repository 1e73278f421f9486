namespace Ritz.General;

/// <summary>What an Arnoldi run has produced: A·V = V·H + Residual·v·e_mᵀ.</summary>
/// <param name="Columns">The columns of H, each down to the entry below the diagonal.</param>
/// <param name="Basis">V.</param>
/// <param name="StartNorm">The length of the start vector.</param>
/// <param name="Norm">The longest product of a unit vector, which stands for ‖A‖.</param>
/// <param name="Dropped">The first vectors of V, which the basis no longer holds.</param>
internal sealed record ArnoldiFactorization(
    Matrix[] Columns, ArnoldiBasis Basis, double StartNorm, double Norm, int Dropped)
{
    public int Steps => Columns.Length;

    public double Residual => Steps == 0 ? 0 : Columns[^1][Steps, 0].Real;

    /// <summary>Whether the basis spans an invariant subspace, which leaves no truncation error.</summary>
    public bool IsInvariant => Residual == 0;

    /// <summary>H + shift·I. A zero vector has no H, and any matrix inside f's domain serves.</summary>
    public Matrix Hessenberg(double shift)
    {
        var h = new Matrix(Math.Max(Steps, 1), Math.Max(Steps, 1), Basis.IsComplex);
        for (int column = 0; column < Steps; column++)
        {
            for (int row = 0; row < Math.Min(column + 2, Steps); row++)
            {
                h[row, column] = Columns[column][row, 0];
            }
        }

        return h.AddToDiagonal(Steps == 0 ? 1 : shift);
    }

    /// <summary>(H + shift·I)⁻¹·e₁.</summary>
    public Matrix Solve(double shift) => Elimination.Solve(Hessenberg(shift), Matrix.Identity(Math.Max(Steps, 1), 1));

    /// <summary>The residual that such a solution leaves of a unit start vector; infinite if H is singular.</summary>
    public double ResidualOf(Matrix y) => IsInvariant ? 0
        : y[Steps - 1, 0].Magnitude is double last and >= 0 ? Residual * last : double.PositiveInfinity;

    /// <summary>The run as it was at an earlier depth.</summary>
    public ArnoldiFactorization At(int depth) => this with { Columns = Columns[..Math.Min(depth, Steps)] };
}
