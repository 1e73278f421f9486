using static Ritz.Tests.Problems;

namespace Ritz.Tests;

/// <summary>
/// H = −Σ Z_i·Z_(i+1) − h·Σ X_i on an open chain. It is free fermions whose energies are twice the singular values of
/// a bidiagonal matrix (Lieb, Schultz and Mattis; Pfeuty).
/// </summary>
internal sealed class IsingChain(int spins, double strength = 1)
{
    /// <summary>Σ X_i.</summary>
    public SparseMatrix Field { get; } = Sparse(1 << spins, Flips(spins, 1));

    public SparseMatrix Hamiltonian { get; } = Sparse(1 << spins, Flips(spins, -strength).Concat(
        from state in Enumerable.Range(0, 1 << spins)
        select (state, state, (2.0 * int.PopCount((state ^ (state >> 1)) & ((1 << (spins - 1)) - 1))) - spins + 1)));

    /// <summary>log Z and the averages of H and of the field, which is a derivative of the free energy.</summary>
    public (double LogZ, double Energy, double Field) At(double beta)
    {
        const double Step = 1e-5;
        double[] modes = Modes(strength);
        double field = Enumerable.Zip(modes, Modes(strength + Step), Modes(strength - Step))
            .Sum(x => Math.Tanh(beta * x.First) * (x.Second - x.Third) / (2 * Step));
        return (
            modes.Sum(x => (beta * x) + Math.Log(1 + Math.Exp(-2 * beta * x))),
            -modes.Sum(x => x * Math.Tanh(beta * x)),
            field);
    }

    private static IEnumerable<(int, int, double)> Flips(int spins, double value) =>
        from state in Enumerable.Range(0, 1 << spins)
        from spin in Enumerable.Range(0, spins)
        where (state >> spin) % 2 == 1
        select (state, state ^ (1 << spin), value);

    private double[] Modes(double h) =>
    [
        .. new DenseOracle(Square(2 * spins, (i, j) => Math.Abs(i - j) != 1 ? 0 : Math.Min(i, j) % 2 == 0 ? h : 1))
            .Eigenvalues.Order().Skip(spins),
    ];
}
