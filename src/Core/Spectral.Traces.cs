using Ritz.Solvers;

namespace Ritz;

public static partial class Spectral
{
    /// <summary>
    /// Finds tr f(A), or tr O·f(A) for a Hermitian observable O, for each function from one set of probes or one
    /// eigendecomposition. Each result has its own error and status. For derivatives, see <see cref="Function.Sum"/>.
    /// </summary>
    public static TraceResult[] Traces(
        HermitianOperator a,
        IReadOnlyList<Function> family,
        HermitianOperator? observable = null,
        TraceOptions? options = null) =>
        FamilySolver.Traces(a, family, observable, options ?? new());

    /// <summary>Finds the diagonal of f(A) for each function, at once.</summary>
    /// <exception cref="OverflowException">A result does not fit a double.</exception>
    public static DiagonalResult[] Diagonals(
        HermitianOperator a, IReadOnlyList<Function> family, TraceOptions? options = null) =>
        FamilySolver.Entries(a, family, null, options ?? new());

    /// <summary>
    /// Finds f(A) at the stored entries of <paramref name="pattern"/>, whose values do not matter, for each function.
    /// The default tolerance is a diagonal's.
    /// </summary>
    /// <exception cref="OverflowException">A result does not fit a double.</exception>
    public static EntriesResult[] Entries(
        HermitianOperator a, IReadOnlyList<Function> family, SparseMatrix pattern, TraceOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(pattern);
        ArgumentOutOfRangeException.ThrowIfZero(pattern.Columns.Length, nameof(pattern));
        DiagonalResult[] all = FamilySolver.Entries(a, family, pattern, options ?? new());
        return Array.ConvertAll(all, found => new EntriesResult(found));
    }

    /// <summary>
    /// Finds the free energy, the energy and the averages of some observables at each inverse temperature. The
    /// tolerance defaults to 1e-2. It is relative to the partition function, and to each average or, if that is larger,
    /// to its observable's root mean square eigenvalue. An absolute tolerance applies to the averages.
    /// </summary>
    public static ThermalResult[] Thermal(
        HermitianOperator hamiltonian,
        ReadOnlySpan<double> betas,
        IReadOnlyList<HermitianOperator>? observables = null,
        TraceOptions? options = null) =>
        FamilySolver.Thermal(hamiltonian, betas.ToArray(), observables ?? [], options ?? new());
}
