using Ritz.Direct;

namespace Ritz.Tests;

public class OrderingTests
{
    public static TheoryData<string> Shapes => ["cube and more", "two sheets", "many rings", "strip", "wheels"];

    [Theory]
    [MemberData(nameof(Shapes))]
    public void DissectionOrdersEveryRowAlikeOnAnyThreads(string shape)
    {
        SparseMatrix a = Shape(shape);
        var graph = Adjacency.Of(a.Pattern);
        int[] order = Ordering.ByDissection(graph, threads: 1, _ => true)!;
        Assert.Equal(Enumerable.Range(0, a.Size), order.Order());
        Assert.Equal(order, Ordering.ByDissection(graph, threads: 3, _ => true));

        using CholeskyFactor dissected = Factor(a, order), plain = Factor(a, Ordering.ByDegree(graph, _ => true)!);
        Near.Absolute(plain.LogDet, dissected.LogDet, plain.LogDetError + dissected.LogDetError);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    [Trait("Size", "Large")]
    public void DissectionSavesArithmeticOnSolidMeshes(bool isIrregular)
    {
        SparseMatrix a = isIrregular ? Cloud(12_000) : TwoCubesAndAnIsland(24);
        var graph = Adjacency.Of(a.Pattern);
        var plain = new SymbolicCholesky(a.Pattern, 1, graph, Ordering.ByDegree(graph, _ => true)!);
        var dissected = new SymbolicCholesky(a.Pattern, 1, graph, Ordering.ByDissection(graph, 1, _ => true)!);
        Assert.InRange(dissected.Flops, 0, 0.7 * plain.Flops);
    }

    [Fact]
    public void TheSmallestSeparatorInABandIsFound()
    {
        // A sheet of 20 by 30 in which only 3 rows of column 17 reach the next. The cut begins at column 14.
        const int Height = 20, Size = Height * 30;
        var edges = Meshes.GridEdges(Height, 30)
            .Where(edge => edge.Item2 / Height != 17 || edge.Item1 / Height != 18 || edge.Item1 % Height < 3).ToList();
        var graph = Adjacency.Of(Meshes.Laplacian(Size, edges).Pattern);
        byte[] sides = [.. Enumerable.Range(0, Size).Select(row => row / Height).Select(Side)];
        int[] band = [.. Enumerable.Range(14 * Height, Height), .. new int[Size - Height]];
        new VertexCut(graph, sides).Minimize(band, Height, (6 * Height, 6 * Height), sink: 1);
        Assert.Equal(3, sides.Count(side => side == Piece.Separator));
        Assert.DoesNotContain(edges, edge => (sides[edge.Item1] ^ sides[edge.Item2]) == 1);

        static byte Side(int column) => column == 14 ? Piece.Separator : (byte)(column < 14 ? 0 : 1);
    }

    [Fact]
    public void AGraphWithoutSeparatorsIsLeftToMinimumDegree()
    {
        var random = new Random(1);
        var edges = Enumerable.Range(0, 16_000).Select(k => (k / 16, ((k / 16) + 1 + random.Next(999)) % 1000));
        SparseMatrix a = Meshes.Laplacian(1000, edges, shift: 1);
        Assert.Null(Ordering.ByDissection(Adjacency.Of(a.Pattern), threads: 2, _ => true));
        Assert.NotNull(SymbolicCholesky.For(a, AnalysisBudget.Unlimited));
    }

    [Fact]
    public void CrossedEffectsAreOrderedWithoutReadingAnItemForEachUser()
    {
        // Eliminating the users leaves at most a dense front of the items. One at a time, that reads 1e6 entries.
        const int Users = 2000, Items = 100, Each = 5;
        var random = new Random(3);
        var ratings = Enumerable.Range(0, Users * Each).Select(k => (k / Each, Users + random.Next(Items))).Distinct();
        SparseMatrix a = Meshes.Laplacian(Users + Items, ratings, shift: 1);
        SymbolicCholesky symbolic = SymbolicCholesky.For(a, new(Flops: 1e7, Visits: 5e5))!;
        Assert.InRange(symbolic.LargestFront, Items / 2, Items + 20);
        using CholeskyFactor found = Factor(a, symbolic.Order), plain = Factor(a, Counting.Identity(a.Size));
        Near.Absolute(plain.LogDet, found.LogDet, plain.LogDetError + found.LogDetError);
    }

    [Fact]
    [Trait("Size", "Large")]
    public void ADissectionMeetsABudgetWhateverWasAskedBefore()
    {
        SparseMatrix kept = Meshes.Grid(1, 30, 30, 30);
        SymbolicCholesky fresh = SymbolicCholesky.For(Meshes.Grid(1, 30, 30, 30), AnalysisBudget.Unlimited)!;
        AnalysisBudget[] budgets =
            [new(1e6, 1e9), new(1e12, 1e5), new(0.5 * fresh.Flops, 1e9), new(1.1 * fresh.Flops, 1e9), new(1e6, 1e9)];
        SymbolicCholesky?[] found = [.. budgets.Select(budget => SymbolicCholesky.For(kept, budget))];
        Assert.Equal([false, false, false, true, false], found.Select(symbolic => symbolic is not null));
        Assert.Equal(fresh.Order, found[3]!.Order);

        AnalysisBudget cancelled = AnalysisBudget.Unlimited with { Cancellation = new(canceled: true) };
        Assert.Throws<OperationCanceledException>(() => SymbolicCholesky.For(Meshes.Grid(1, 30, 30, 30), cancelled));
    }

    private static CholeskyFactor Factor(SparseMatrix a, int[] order) =>
        CholeskyFactor.Of(new(a.Pattern, 1, Adjacency.Of(a.Pattern), order), a, 0, FactorUse.LogDet, default);

    private static SparseMatrix Shape(string name)
    {
        static IEnumerable<(int, int)> Ring(int first, int size) =>
            Enumerable.Range(0, size).Select(k => (first + k, first + ((k + 1) % size)));
        static IEnumerable<(int, int)> Wheel(int hub) =>
            Ring(hub + 1, 99).Concat(Enumerable.Range(hub + 1, 99).Select(row => (hub, row))).Append((hub, hub + 100));
        (int size, IEnumerable<(int, int)> edges) = name switch
        {
            // A tail, a ring and a lone row.
            "cube and more" => (4298, [.. Meshes.GridEdges(16, 16, 16), (7, 4096), .. Ring(4097, 200)]),
            "two sheets" => (5000, Meshes.GridEdges(50, 50, 2).Where(edge => edge.Item1 - edge.Item2 < 2500)),
            "many rings" => (3000, Enumerable.Range(0, 600).SelectMany(k => Ring(5 * k, 5))),
            "strip" => (6000, Meshes.GridEdges(3, 2000)),
            _ => (3001, Enumerable.Range(0, 30).SelectMany(k => Wheel(100 * k))),
        };
        return Meshes.Laplacian(size, edges, shift: 1);
    }

    private static SparseMatrix TwoCubesAndAnIsland(int side)
    {
        int cube = side * side * side;
        var cubes = Meshes.GridEdges(side, side, side, 2).Where(edge => edge.Item1 - edge.Item2 < cube);
        var island = Meshes.GridEdges(5, 5).Select(edge => (edge.Item1 + (2 * cube), edge.Item2 + (2 * cube)));
        return Meshes.Laplacian((2 * cube) + 25, cubes.Concat(island), shift: 1);
    }

    /// <summary>Random points in a cube, each joined to those near it.</summary>
    private static SparseMatrix Cloud(int size)
    {
        var random = new Random(2);
        var points = Enumerable.Range(0, size)
            .Select(_ => new System.Numerics.Vector3(random.NextSingle(), random.NextSingle(), random.NextSingle()))
            .OrderBy(point => point.X).ToArray();
        float radius = MathF.Cbrt(4f / size);
        var edges =
            from i in Enumerable.Range(0, size)
            from j in Enumerable.Range(i + 1, size - i - 1).TakeWhile(j => points[j].X < points[i].X + radius)
            where (points[i] - points[j]).Length() < radius
            select (i, j);
        return Meshes.Laplacian(size, edges, shift: 1);
    }
}
