using System.Numerics;
using static Ritz.Tests.Problems;

namespace Ritz.Tests.Calibration;

/// <summary>
/// Small blocks beside a long weak chain, so that a few entries of f(A) carry all of a probe's variance. A block's
/// answers come from the dense oracle, and the chain's from its sine waves.
/// </summary>
internal sealed class LopsidedMatrix
{
    private const double Link = -1.0 / 22;

    /// <summary>Further apart in the chain, entries of f(A) are below rounding.</summary>
    private const int ChainReach = 40;

    private readonly DenseOracle oracle;
    private readonly int side, chain;

    public LopsidedMatrix(Complex[,] block, int copies = 1, int chain = 2000)
    {
        (oracle, side, this.chain) = (new(block), block.GetLength(0), chain);
        BlockRows = side * copies;
        (int Row, int Column, Complex Value)[] entries =
        [
            .. from row in Enumerable.Range(0, BlockRows)
               from column in Enumerable.Range(row - (row % side), (row % side) + 1)
               where block[row % side, column % side] != 0
               select (row, column, block[row % side, column % side]),
            .. Enumerable.Range(BlockRows, chain).Select(row => (row, row, Complex.One)),
            .. Enumerable.Range(BlockRows + 1, chain - 1).Select(row => (row, row - 1, (Complex)Link)),
        ];
        Matrix = entries.All(e => e.Value.Imaginary == 0)
            ? Sparse(BlockRows + chain, entries.Select(e => (e.Row, e.Column, e.Value.Real)))
            : SparseMatrix.FromEntries(
                BlockRows + chain,
                [.. entries.Select(e => e.Row)],
                [.. entries.Select(e => e.Column)],
                entries.Select(e => e.Value).ToArray(),
                EntryLayout.Triangle);
    }

    public static Dictionary<string, Func<LopsidedMatrix>> All { get; } = new()
    {
        ["a triangle"] = () => new(Clique(3, 0.95)),
        ["a clique of 4"] = () => new(Clique(4, 0.95)),
        ["a clique of 9"] = () => new(Clique(9, 0.95)),
        ["a clique of 25"] = () => new(Clique(25, 0.95)),
        ["a faint clique"] = () => new(Clique(10, 0.01)),
        ["a nearly singular clique"] = () => new(Clique(9, -0.125 + 1e-7)),
        ["100 cliques"] = () => new(Clique(9, 0.3), copies: 100),
        ["500 faint pairs"] = () => new(Clique(2, 0.01), copies: 500),
        ["strong edges in a faint clique"] = () => new(Block(10, (i, j) => i - j == 8 ? 0.98 : 1e-3)),
        ["a complex clique"] = () => new(Block(9, (i, j) => Complex.FromPolarCoordinates(0.95, (i - j) / 4.0))),
        ["a star"] = () => new(Block(11, (_, j) => j == 0 ? 0.31 : 0)),
        ["a Hadamard block"] = () => new(Hadamard(16)),
        ["a stiff ring"] = () => new(Block(9, (i, j) => i - j is 1 or 8 ? -0.499 : 0)),
        ["a stiff path"] = () => new(Block(12, (i, j) => i - j == 1 ? -0.514 : 0)),
    };

    public SparseMatrix Matrix { get; }

    public int BlockRows { get; }

    public static Complex[,] Clique(int n, double coupling) => Block(n, (_, _) => coupling);

    /// <summary>The entries of f(A) at the matrix's own.</summary>
    public Complex[] OnPattern(Func<double, Complex> f)
    {
        Complex[][] columns = [.. Enumerable.Range(0, side).Select(j => oracle.Apply(f, Widen(Unit(side, j))))];
        double[] waves = [.. Enumerable.Range(0, ChainReach).Select(m => Enumerable.Range(0, chain + 2).Sum(
            k => (k % (chain + 1) == 0 ? 0.5 : 1) * f(1 + (2 * Link * double.CosPi(k / (chain + 1.0)))).Real
                * double.CosPi(m * k / (chain + 1.0))) / (chain + 1))];
        return
        [
            .. Entries(Matrix).Select(e => e.Row < BlockRows
                ? columns[e.Column % side][e.Row % side]
                : Wave(Math.Abs(e.Row - e.Column)) - Wave(e.Row + e.Column + 2 - (2 * BlockRows))),
        ];

        double Wave(int m) => waves.ElementAtOrDefault(Math.Min(m, (2 * (chain + 1)) - m));
    }

    public double[] DiagonalOf(Func<double, Complex> f) =>
        [.. Entries(Matrix).Zip(OnPattern(f)).Where(e => e.First.Row == e.First.Column).Select(e => e.Second.Real)];

    /// <summary>With ones on the diagonal, from the entries below it.</summary>
    private static Complex[,] Block(int n, Func<int, int, Complex> below) =>
        Square(n, (i, j) => i == j ? 1 : i > j ? below(i, j) : Complex.Conjugate(below(j, i)));

    /// <summary>Its eigenvectors are the columns of Sylvester's matrix, and its eigenvalues fall to 1/128.</summary>
    private static Complex[,] Hadamard(int n) => Square(n, (i, j) => Enumerable.Range(0, n).Sum(
        k => (int.PopCount((i ^ j) & k) % 2 == 0 ? 1 : -1) * Math.Pow(2, 0.6 * (k * 7 % n) - 7) / n));
}
