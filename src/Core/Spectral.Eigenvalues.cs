using Ritz.Eigenvalues;

namespace Ritz;

public static partial class Spectral
{
    /// <summary>
    /// Finds the lowest or the highest eigenvalue, with its multiplicity, its vectors and its gradient.
    /// </summary>
    public static EigenvalueResult Eigenvalue(
        HermitianOperator a, SpectrumEnd end, EigenvalueOptions? options = null) =>
        EigenvalueSolver.Solve(a, end, options ?? new());
}
