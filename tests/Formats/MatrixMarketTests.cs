using System.Globalization;
using System.Numerics;

namespace Ritz.Formats.Tests;

public class MatrixMarketTests
{
    [Fact]
    public void BothTrianglesUnderASymmetricBannerAreRefusedAsAGeneralMatrixToo() => AssertRefused(
        () => GeneralMatrixFile.Read(Open(SymmetricBanner + "2 2 2\n2 1 1\n1 2 1\n"), asGraph: false),
        4,
        "both (1, 2)");

    [Theory]
    [InlineData(SymmetricBanner + "2 2 3\n1 1 2\n2 1 1\n2 2 2\n")]
    [
        InlineData(
            "\ufeff %MATRIXMARKET MATRIX COORDINATE REAL SYMMETRIC\r\n\r\n% note\r\n  2 2 3\r\n\r\n  1 1 2\r\n2\t1 "
            + "1.0D0 \r\n% more\r\n2 2 +.2E1"),
    ]
    [InlineData(SymmetricBanner + "2 2 4\n1 1 2\n1 2 0.5\n1 2 0.5\n2.0 2e0 2 % last\n\u001a")]
    [InlineData(GeneralBanner + "2 2 4\n2 2 2\n1 2 1\n2 1 1\n1 1 2\n")]
    [InlineData("%%MatrixMarket matrix array integer symmetric\n2 2\n2\n1\n2\n")]
    [InlineData("%%MatrixMarket matrix array real general\n2 2\n2\n1\n1\n2\n")]
    [InlineData("%%MatrixMarket matrix coordinate complex symmetric\n2 2 3\n1 1 2 0\n2 1 1 0\n2 2 2 0\n")]
    [InlineData("%%MatrixMarket matrix coordinate pattern symmetric\n2 2 5\n1 1\n1 1\n2 1\n2 2\n2 2\n")]
    public void EverySpellingGivesTheSameMatrix(string text)
    {
        var german = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        (german.NumberFormat.NumberDecimalSeparator, german.NumberFormat.NumberGroupSeparator) = (",", ".");
        CultureInfo.CurrentCulture = german;
        Assert.Equal([2, 1, 1, 2], ReadMatrix(text).Matrix.Dense());
    }

    [Theory]
    [InlineData("coordinate complex hermitian\n2 2 1\n2 1 0 1\n")]
    [InlineData("coordinate complex hermitian\n2 2 1\n1 2 0 -1\n")]
    [InlineData("coordinate complex skew-symmetric\n2 2 1\n2 1 0 1\n")]
    [InlineData("array complex general\n2 2\n0 0\n0 1\n0 -1\n0 0\n")]
    [InlineData("array complex hermitian\n2 2\n0 0\n0 1\n0 0\n")]
    [InlineData("array complex skew-symmetric\n2 2\n0 1\n")]
    public void ComplexFormsGivePauliY(string text) =>
        Assert.Equal(
            [0, -Complex.ImaginaryOne, Complex.ImaginaryOne, 0],
            ReadMatrix("%%MatrixMarket matrix " + text).Matrix.Dense());

    [Theory]
    [InlineData("2 2 3\n1 1 2\n2 1 1\n", 4, "after 2 of the 3")]
    [InlineData("2 2 1\n1 1 2\n\n2 1 1\n", 5, "more entries")]
    [InlineData("2 2 1\n0 1 2\n", 3, "row '0'")]
    [InlineData("2 2 1\n1 3 2\n", 3, "column '3'")]
    [InlineData("2 2 1\n1 1.5\n", 3, "one value")]
    [InlineData("2 2 1\n1 1 2 0\n", 3, "one value")]
    [InlineData("2 2 1\n1 1 inf\n", 3, "not a finite number")]
    [InlineData("2 2 1\n1 1 2,5\n", 3, "--decimal")]
    [InlineData("2 2 2\n1 1 1e308\n1 1 1e308\n", 2, "add up")]
    [InlineData("2 2 2\n2 1 1\n1 2 1\n", 4, "both (1, 2) and (2, 1)")]
    [InlineData("2 3 1\n1 1 2\n", 2, "not square")]
    [InlineData("0 0 0\n", 2, "empty")]
    [InlineData("2 2\n", 2, "rows, columns and entries")]
    [InlineData("2 2 4000000000\n1 1 2\n", 2, "limit")]
    [InlineData("2 2 400000000\n1 1 2\n", 3, "after 1 of")]
    [InlineData("900000000 900000000 1\n1 1 2\n", 2, "limit")]
    public void FaultsNameTheirLineAndCostLittle(string body, int line, string words)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        AssertRefused(() => ReadMatrix(SymmetricBanner + body), line, words);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 1 << 20);
    }

    [Fact]
    public void AnUnequalPairIsNamedOrSymmetrized()
    {
        const string Text = GeneralBanner + "2 2 3\n1 1 1\n% note\n1 2 1.5\n2 1 2.5\n";
        AssertRefused(() => ReadMatrix(Text), 5, "(1, 2) is 1.5");
        AssertRefused(() => ReadMatrix(Text), 5, "--symmetrize");
        Assert.Equal([1, 2, 2, 0], ReadMatrix(Text, new() { Symmetrize = true }).Matrix.Dense());
    }

    [Fact]
    public void IdsCountFromOne()
    {
        var ids = ReadMatrix(SymmetricBanner + "3 3 0\n").Ids;
        Assert.Equal(["1", "2", "3"], ids);
        Assert.Equal((-1, 2, -1, -1), (ids.IndexOf("0"), ids.IndexOf("3"), ids.IndexOf("4"), ids.IndexOf("x")));
    }
}
