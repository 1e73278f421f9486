namespace Ritz.Tests.Calibration;

/// <summary>
/// Matrices that are built to break an error bound. Repeated blocks round alike, so that errors add up. Modes are
/// exact, so a start vector can hold none of the eigenvectors that f magnifies most, or only a trace of them.
/// </summary>
internal static class HostileMatrices
{
    /// <summary>Eigenvalues are multiples of 2 to the minus this, so that a Hadamard block is exact.</summary>
    private const int Bits = 44;

    public static DiagonalizedMatrix Next(Random random, double condition) => random.Next(8) switch
    {
        < 3 => HadamardBlocks(random, condition, isDefinite: true),
        3 => HadamardBlocks(random, condition, isDefinite: false),
        < 6 => Join("squared chain", false, [Block.Chain((128 << random.Next(5)) - 1, squared: true, 1)]),
        6 => BesideChain(random, condition, "star", Block.Star(256 << (2 * random.Next(2)), Quantized(1 / condition))),
        _ => BesideChain(random, condition, "clique", Clique(16 << (2 * random.Next(2)), Quantized(1 / condition))),
    };

    /// <summary>The blocks along the diagonal of one matrix.</summary>
    public static DiagonalizedMatrix Join(string name, bool hasExactModes, Block[] blocks)
    {
        int size = 0;
        (Block Block, int First)[] placed = [.. blocks.Select(block => (block, (size += block.Size) - block.Size))];
        double[] Map(double[] x, bool back)
        {
            var y = new double[size];
            foreach ((Block block, int first) in placed)
            {
                (back ? block.FromModes : block.ToModes)(x[first..(first + block.Size)]).CopyTo(y, first);
            }

            return y;
        }

        return new(
            $"{name} of {size}",
            Problems.Sparse(
                size,
                placed.SelectMany(p => p.Block.Entries, (p, e) => (p.First + e.Row, p.First + e.Column, e.Value))),
            [.. blocks.SelectMany(block => block.Spectrum)],
            x => Map(x, back: false),
            x => Map(x, back: true))
        {
            HasExactModes = hasExactModes,
        };
    }

    /// <summary>Blocks that are all alike or all different, with a few distinct eigenvalues or many.</summary>
    public static DiagonalizedMatrix HadamardBlocks(Random random, double condition, bool isDefinite)
    {
        int side = 4 << (2 * random.Next(2)), size = 1024 << random.Next(2), kind = random.Next(4);
        double Eigenvalue(double value) => Quantized(value) * (isDefinite || random.Next(2) == 0 ? 1 : -1);
        double[] few =
        [
            Eigenvalue(1 / condition), Eigenvalue(0.5 + (random.NextDouble() / 2)),
            .. Enumerable.Range(0, random.Next(10)).Select(_ => Eigenvalue(Math.Pow(condition, -random.NextDouble()))),
        ];
        Block Draw() => Block.Hadamard(
        [
            .. Enumerable.Range(0, side).Select(_ => kind switch
            {
                < 2 => few[random.Next(few.Length)],
                2 => Eigenvalue(Math.Pow(condition, -random.NextDouble())),
                _ => Eigenvalue(random.Next(200) == 0 ? 1 / condition : 0.1 + (0.9 * random.NextDouble())),
            }),
        ]);
        Block first = Draw();
        return Join(
            $"{(isDefinite ? "" : "indefinite ")}hadamard kind {kind} {condition:G1}",
            hasExactModes: true,
            [.. Enumerable.Range(0, size / side).Select(_ => kind == 0 ? first : Draw())]);
    }

    private static Block Clique(int size, double shift) =>
        Block.Hadamard([shift, .. Enumerable.Repeat(1 + shift, size - 1)]);

    private static DiagonalizedMatrix BesideChain(Random random, double condition, string name, Block block) => Join(
        $"{name} and chain {condition:G1}",
        hasExactModes: false,
        [block, Block.Chain(1023, squared: false, Math.ScaleB(1, -random.Next(2, 14)))]);

    private static double Quantized(double value) => Math.ScaleB(Math.Ceiling(Math.ScaleB(value, Bits)), -Bits);
}
