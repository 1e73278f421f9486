using System.Numerics;

namespace Ritz.Formats.Tests;

public class TableTests
{
    [Theory]
    [InlineData("x,Größe\n1,2.5\n3,1234.5\n")]
    [InlineData("x;GRÖSSE\n1;2,5\n3;1.234,5\n")]
    [InlineData("sep=;\n\"x\" ; \"größe\";\n1;2,5;\n;;\n3;1 234,5;\n")]
    [InlineData("Survey of 2024, final\nsecond line,,\n\nx\tGröße\n1\t2.5\n\n3\t1234.5\n")]
    [InlineData("Survey,\nx,Größe\n1,\"2,5\"\n3,\"1234,5\"\n")]
    [InlineData(",Measures\n\nx,Größe\n1,2.5\n3,1234.5\n")]
    [InlineData("My survey\nx   Größe\n1   2.5\n3   1234.5\n")]
    [InlineData("# x Größe\n1.0e+00 2.5e+00\n3.0e+00 1.2345e+03\n")]
    [InlineData("x|Größe\r1|2.5\r3|1234.5")]
    public void EverySpellingGivesTheSameColumns(string text)
    {
        var table = ReadTable(text);
        Assert.Equal((2, 2, 1, 1), (table.RowCount, table.ColumnCount, table.IndexOf("größe"), table.IndexOf("2")));
        Assert.Equal([1, 3], table.GetNumbers(table.IndexOf("X")));
        Assert.Equal([2.5, 1234.5], table.GetNumbers(1));
    }

    [Theory]
    [InlineData("a,b\n1,2\n\n3,\n5,6\n", 4, "column 2 ('b') is empty")]
    [InlineData("a,b\n1,2\n3,NA\n", 3, "column 2 ('b') holds 'NA'")]
    [InlineData("a,b\n1,red\n3,blue\n", 2, "not a finite number")]
    [InlineData("1.5,x\n2.5,3\n", 1, "--header")]
    [InlineData("a,b\n1,2\n3,4,5\n6,7\n8,9\n", 3, "expected 2 cells")]
    [InlineData("a,b\n1,2\n3\n6,7\n8,9\n", 3, "expected 2 cells")]
    [InlineData("a\tb\n1\t1,234\n", 2, "--decimal")]
    [InlineData("a;b\n0,5;1.234\n", 2, "--decimal")]
    [InlineData("a;b\n0,5;1.5\n", 2, "--decimal")]
    [InlineData("1,5\n2,5\n", 2, "--delimiter")]
    [InlineData("a,b\n", 1, "no rows")]
    public void FaultsNameTheirPlace(string text, int line, string words) =>
        AssertRefused(() => ReadTable(text).GetNumbers(1), line, words);

    [Fact]
    public void OptionsSettleAmbiguity()
    {
        Assert.Equal([1234], ReadTable("a\tb\n1\t1,234\n", new() { DecimalMark = '.' }).GetNumbers(1));
        Assert.Equal([1.234], ReadTable("a\tb\n1\t1,234\n", new() { DecimalMark = ',' }).GetNumbers(1));
        Assert.Equal([1.5, 2.5], ReadTable("1,5\n2,5\n", new() { DecimalMark = ',' }).GetNumbers(0));
        Assert.Equal([1, 2], ReadTable("1,5\n2,5\n", new() { Delimiter = ',' }).GetNumbers(0));
        Assert.Equal([3], ReadTable("2020 2021\n3 4\n", new() { Header = true }).GetNumbers(0));
    }

    [Fact]
    public void AMissingOrDoubleColumnIsExplained()
    {
        AssertRefused(() => ReadTable("a,b\n1,2\n").IndexOf("c"), null, "'a', 'b'");
        AssertRefused(() => ReadTable("1 2\n").IndexOf("3"), null, "from 1 to 2");
        AssertRefused(() => ReadTable("ab,AB\n1,2\n").IndexOf("Ab"), null, "both named");
        Assert.Equal(1, ReadTable("ab,AB\n1,2\n").IndexOf("AB"));
    }

    [Fact]
    public void WhatCouldBeMisreadIsNoted()
    {
        AssertNoted(ReadTable("name,x\na,1\nb,2\nTotal,3\n").Notes, "line 4");
        AssertNoted(ReadTable("0,1,2\n0.5,0.25,3\n").Notes, "--header yes");
        AssertNoted(ReadTable("x,2020\n0.5,3\n").Notes, "--header no");
        AssertNoted(ReadTable("x;y\n1.250;3\n").Notes, "--decimal");
        AssertNoted(ReadTable("Title\nx;y\n1;3\n").Notes, "'Title'");
    }

    [Fact]
    public void OnlyTheFirstRowsAreRead() =>
        Assert.Equal([1, 2], ReadTable("a b\n1 0\n2 0\n3 0\n4 0\n5\n", new() { MaxRows = 2 }).GetNumbers(0));

    [Theory]
    [InlineData("1.5\n-2\n")]
    [InlineData("u\n1.5\n\n\u22122\n")]
    [InlineData("1.5, -2\n")]
    [InlineData("1,5;-2\n")]
    [InlineData("1,5\n-2\n")]
    [InlineData(",u\n0,1.5\n1,-2\n")]
    [InlineData("%%MatrixMarket matrix array real general\n2 1\n1.5\n-2\n")]
    [InlineData(GeneralBanner + "1 2 2\n1 2 -2\n1 1 1.5\n")]
    public void RealVectorsAreRead(string text) => Assert.Equal([1.5, -2], ReadVector(text));

    [Theory]
    [InlineData("real,imag\n1,2\n0,-3\n")]
    [InlineData("1.0 2\n0.0 -3\n")]
    [InlineData(" (1.0e+00+2.0e+00j)\n (0.0e+00-3.0e+00j)\n")]
    [InlineData("1+2i\n-3i\n")]
    [InlineData("%%MatrixMarket matrix array complex general\n2 1\n1 2\n0 -3\n")]
    public void ComplexVectorsAreRead(string text) =>
        Assert.Equal([new Complex(1, 2), new Complex(0, -3)], ReadVector(text));

    [Fact]
    public void AVectorFitsItsMatrix()
    {
        var ids = ReadGraph("a b\nb c\n").Ids;
        Assert.Equal([2, 0, 1], ReadVector("id,value\nc,1\na,2\n", ids: ids));
        AssertRefused(() => ReadVector("id,value\nc,1\nd,2\n", ids: ids), 3, "'d'");
        AssertRefused(() => ReadVector("1\n2\n", ids: ids), 2, "3 rows");
        AssertRefused(() => ReadVector("1 0.5\n2 0.5\n"), 1, "'id,value' or 'real,imag'");
        AssertRefused(() => ReadVector("1.2x\n3\n"), 1, "'1.2x'");
    }

    [Theory]
    [InlineData(",y\nc,1\na,2\nb,3\n", "Placed 3")]
    [InlineData(",0\nc,1\na,2\nb,3\n", "Placed 3")]
    [InlineData(",2020\nc,1\na,2\nb,3\n", "Placed 3")]
    [InlineData("name,0\nc,1\na,2\nb,3\n", "Placed 3")]
    [InlineData("\"\",\"x\"\n\"c\",1\n\"a\",2\n\"b\",3\n", "Placed 3")]
    [InlineData("\"x\"\n\"c\" 1\n\"a\" 2\n\"b\" 3\n", "Placed 3")]
    [InlineData(",0\n0,2\n1,3\n2,1\n", "no IDs, so it follows the rows 'a', 'b', 'c'")]
    [InlineData("\"\",\"x\"\n\"1\",2\n\"2\",3\n\"3\",1\n", "no IDs")]
    [InlineData("0\n2\n3\n1\n", "one too many")]
    [InlineData("%%MatrixMarket matrix array real general\n3 1\n2\n3\n1\n", "no IDs")]
    public void AnIndexHoldsLabelsUnlessItCountsTheRows(string text, string note)
    {
        var vector = VectorFile.Read(Open(text), ReadGraph("a b\nb c\n").Ids);
        Assert.Equal([2, 3, 1], vector.Values.ToReal());
        AssertNoted(vector.Notes, note);
    }

    [Theory]
    [InlineData(",0,1\nb,3.0,4\na,1,2\n")]
    [InlineData(",0,1\n0,1,2\n1,3,4\n")]
    public void ABlockFollowsItsIndexToo(string text) =>
        Assert.Equal([1, 2, 3, 4], BlockFile.Read(Open(text), ReadGraph("a b\n").Ids).ToReal());

    [Fact]
    public void AnIndexOfNumbersInAnotherOrderHoldsLabels() => Assert.Equal(
        [2, 3, 1], ReadVector(",y\n1e+05,1\n1,2\n2.0,3\n", ids: ReadGraph("1 2\n2 100000\n").Ids));

    [Theory]
    [InlineData("ZII\n(0.5+0j)\nXIY\n(-2-0j)\n")]
    [InlineData("0.5\nZII\n\n-2\nXIY\n")]
    public void APauliStringAndItsCoefficientMayAlternate(string text) =>
        Assert.Equal([new(0.5, "Z0"), new(-2, "X0 Y2")], PauliTerms.Read(Open(text)));

    [Fact]
    public void PauliTermsAreNormalised() => Assert.Equal(
        [new(0.35, "X0"), new(-1, "Z0 Y12"), new PauliTermLine(2, "")],
        PauliTerms.Read(Open("# Ising\n0.35 X0\n\n -1e0\ty12  z0 I3 # bond\n2 I\n")));

    [Theory]
    [InlineData("1 X0\n1 Z1 X1\n", 2, "site 1")]
    [InlineData("1 X0\n\n1 Q1\n", 3, "'Q1'")]
    [InlineData("1 X-1\n", 1, "'X-1'")]
    [InlineData("X0\n", 1, "not a finite number")]
    [InlineData("0.5\n", 1, "no operators")]
    [InlineData("ZI\n0.5\nXX\n", 3, "inside a term")]
    [InlineData("ZI\n0.5\nXXX\n1\n", 3, "not 2 of I, X, Y and Z")]
    [InlineData("# nothing\n", 1, "no terms")]
    public void MalformedTermsNameTheirLine(string text, int line, string words) =>
        AssertRefused(() => PauliTerms.Read(Open(text)), line, words);
}
