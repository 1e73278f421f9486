using System.Numerics;
using System.Text;

namespace Ritz.Formats.Tests;

public class DetectionTests
{
    private static readonly Complex[] TriangleWithTail = [0, 1, 1, 0, 1, 0, 1, 0, 1, 1, 0, 1, 0, 0, 1, 0];

    [Theory]
    [InlineData("\u0089HDF\r\n\u001a\n", "an HDF5 file", "save_npz")]
    [InlineData("MATLAB 7.3 MAT-file, Platform: GLNXA64", "MATLAB 7.3", "-v7")]
    [InlineData("\0\0\0\0\u0002\0\0\0\u0002\0\0\0\0\0\0\0\u0002\0\0\0A\0", "MATLAB 4", "-v7")]
    [InlineData("\u00d0\u00cf\u0011\u00e0", "an Excel workbook", "CSV")]
    [InlineData("PK\u0003\u0004......................\u0013\0\0\0[Content_Types].xml", "an Excel workbook", "CSV")]
    [InlineData("PAR1\u0015\u0004", "a Parquet file", "to_csv")]
    [InlineData("\u0080\u0004\u0095", "a Python pickle", "save_npz")]
    [InlineData("RDX3\nX\n", "R data", "writeMM")]
    [InlineData("X\n\0\0\0\u0003", "R data", "writeMM")]
    [InlineData("# Created by Octave 8\n# name: A\n1 1 4\n", "Octave", "-v7")]
    [InlineData("strict digraph G {\na -> b\n}\n", "DOT", "gv2gml")]
    [InlineData("{\"directed\": false, \"nodes\": []}", "JSON", "GraphML")]
    [InlineData("[(0, 1), (1, 2)]", "a list as Python prints it", "CSV")]
    [InlineData("  (0, 0)\t4.0\n  (0, 1)\t1.0\n", "a printed sparse matrix", "Matrix Market")]
    [InlineData("nodedef>name VARCHAR,label VARCHAR\na,b\n", "GDF", "GraphML")]
    [InlineData("DL n=3\nformat = edgelist1\ndata:\n1 2\n", "UCINET", "GraphML")]
    [InlineData("1 Oslo\n2 Bern\n#\n1 2\n", "Trivial Graph Format", "GraphML")]
    [InlineData("e 1 2\ne 2 3\ne 3 1\n", "start with e or v", "p edge")]
    [InlineData("| from | to |\n|---|---|\n| a | b |\n", "drawn for display", "CSV")]
    [InlineData("0\n1 0\n1 1 0\n", "one triangle", "Matrix Market")]
    [InlineData("2 2 M\n1 1 4\n2 2 3\n0 0 0\n", "SMS", "Matrix Market")]
    [InlineData("<?xml version='1.0'?><graph label='xgmml'/>", "neither GraphML nor GEXF", "GraphML")]
    public void AKnownFormatIsRefusedByNameWithAWayOut(string start, string name, string advice) => Assert.All(
        [Encoding.Latin1.GetBytes(start), Gzip(Encoding.Latin1.GetBytes(start))],
        bytes =>
        {
            string message = Assert.Throws<DataFileException>(() => ReadMatrix(bytes)).Message;
            Assert.Contains(name, message, StringComparison.Ordinal);
            Assert.Contains(advice, message, StringComparison.Ordinal);
        });

    [Theory]
    [InlineData("site,a,b,c\nx,3,0,7\ny,0,12,1\n", "a labelled table of 2 by 3")]
    [InlineData("1,1,0,0\n0,1,1,0\n1,0,0,1\n", "yes and no")]
    [InlineData(",a,b,c\na,False,True,True\nb,True,False,False\nc,True,False,False\n", "yes and no")]
    [InlineData("x,y\n0.31,1.7\n0.52,2.9\n0.77,3.1\n", "fractions")]
    [InlineData("1 2 3 4 5 6 7 8\n2 3 4 5 6 7 8 9\n", "2 by 8")]
    [InlineData("1 2 3\n2 3\n3 4\n", "neighbours")]
    [InlineData("1 2 4\n2 1 3\n3 2 4\n4 1 3\n", "neighbours")]
    [InlineData("Id,Label\n1,Oslo\n2,Bern\n", "a table of nodes")]
    [InlineData("a,likes,b\nb,likes,c\n", "a relation")]
    [InlineData("who does whom\na likes b\nb likes c\n", "a relation")]
    [InlineData("4,1,0\n2,3,1\n0,1,2\n", "a dense matrix or a list")]
    [InlineData("from,to\na,b\n#b,c\n", "commented out")]
    [InlineData("(0, 1)\n(1, 2)\n", "printout")]
    [InlineData("a: b c\nb: a c\nc: a b\n", "printout")]
    [InlineData("a;b;c;d\nb;a\nc;d\nd;c;a\ne;a;b;c;d\nf;a;b;c;d\ng;a;b;c;d\n", "neighbours")]
    [InlineData("from,to\na,b\nb,#REF!\n", "a spreadsheet's error")]
    [InlineData("from,to\na,b\nfrom,to\nb,c\n", "line 3: this line repeats the header")]
    [InlineData("0,1,2\n1,2,0.5\n2,3,1.0\n3,4,2.5\n4,1,0.5\n", "pandas' names")]
    [InlineData("3 4\n1 2\n2 3\n3 1\n2 1\n", "count the nodes and the edges")]
    public void ADoubtfulListIsRefusedUntilTheFormatIsNamed(string text, string cause)
    {
        Assert.Contains(
            cause, Assert.Throws<DataFileException>(() => ReadMatrix(text)).Message, StringComparison.Ordinal);
        AssertNoted(ReadMatrix(text, new() { Format = FileFormat.Edges, Header = true }).Notes, "an edge list");
    }

    [Theory]
    [InlineData("1 2\n2 3\n", 3)]
    [InlineData("1 2 5\n2 3 1\n3 4 2\n4 5 3\n5 1 1\n", 5)]
    [InlineData("id,parent,cost\n2,1,3\n3,1,1\n4,1,2\n5,2,1\n", 5)]
    [InlineData("actor,year,count\nann,1999,2\nbob,1999,1\n", 3)]
    [InlineData("b a road\nc a rail\nd a road\ne a road\n", 5)]
    [InlineData("2 1 1\n3 1 2\n4 1 3\n5 1 3\n", 5)]
    [InlineData("1 i5\n2 i5\n2 i7\n", 4)]
    [InlineData("0,1\n1,2\n2,0\n", 3)]
    [InlineData("1 2 0.5\n2 3 1.5\n3 1 2.5\n", 3)]
    [InlineData("1 2 5 100\n2 3 1 200\n1 3 4 300\n3 4 2 400\n", 4)]
    [InlineData("0 49\n1 2\n2 8\n", 5)]
    [InlineData("p q\nq r\n", 3)]
    [InlineData("c d\nd e\ne c\n", 3)]
    [InlineData("graph theory\ntheory proof\n", 3)]
    [InlineData("a b road\nb c rail\n", 3)]
    [InlineData("ann jaws 5\nann alien 3\nbob jaws 4\n", 4)]
    [InlineData("1 jaws 5\n5 alien 1\n5 jaws 4\n", 4)]
    [InlineData("ann acme boss\nbob acme clerk\ncy zeta clerk\n", 5)]
    [InlineData("0704.0001 0704.0002\n0704.0002 0705.1000\n", 3)]
    [InlineData("10.0.0.1 10.0.0.2\n10.0.0.2 10.0.0.3\n", 3)]
    [InlineData("#1 2\n2 3\n3 4\n", 3)]
    [InlineData("1 2\n1 3 7\n", 3)]
    [InlineData("source,target,weight\n1,2,3\n2,3,1\n3,1,2\n", 3)]
    public void AnEdgeListThatResemblesAnotherFormatStaysOne(string text, int nodes)
    {
        var graph = ReadGraph(text);
        Assert.StartsWith("Read an edge list", graph.Notes[0], StringComparison.Ordinal);
        Assert.Equal(nodes, graph.Ids.Count);
    }

    [Theory]
    [InlineData("id,p,q\n0,5,7\n1,7,8\n2,5,8\n3,8,9\n", "column 1 ('id') seems to number the rows")]
    [InlineData("year,p,q\n2020,5,7\n2021,7,8\n2020,5,8\n2020,8,9\n", "('year') does not seem to hold nodes")]
    [InlineData("2020-01-05 5 7\n2020-01-05 7 8\n2020-02-01 5 8\n2020-03-01 8 9\n", "column 1 seems to hold dates")]
    [InlineData("M1\ta\tb\nA9\tb\tc\nA9\ta\tc\nB2\tc\td\n", "column 1 has no label in common")]
    public void EndsThatMayBeInOtherColumnsMustBeNamed(string text, string cause)
    {
        string message = Assert.Throws<DataFileException>(() => ReadGraph(text)).Message;
        Assert.Contains(cause, message, StringComparison.Ordinal);
        Assert.Contains("--ends 2,3", message, StringComparison.Ordinal);
        Assert.Equal(TriangleWithTail, ReadGraph(text, new() { Ends = ("2", "3") }).Matrix.Dense());
    }

    [Theory]
    [InlineData(",0,1\n0,5,7\n1,7,8\n2,5,8\n3,8,9\n")]
    [InlineData("0,1\na,b\nb,c\na,c\nc,d\n")]
    [InlineData("\"\",\"V1\",\"V2\"\n\"1\",a,b\n\"2\",b,c\n\"3\",a,c\n\"4\",c,d\n")]
    [InlineData("\"V1\" \"V2\"\n\"1\" 1 2\n\"2\" 2 3\n\"3\" 1 3\n\"4\" 3 4\n")]
    [InlineData("from\tto\n1\t5\t7\n2\t7\t8\n3\t5\t8\n4\t8\t9\n")]
    [InlineData(":START_ID,role,:END_ID\n1,x,2\n2,y,3\n1,x,3\n3,x,4\n")]
    [InlineData("0 4 NA NA\n1 2\n2 3\n2 2\n1 3\n3 3\n1 2 4\n4 1\n3\n")]
    [InlineData("1 -- 2\n2 -- 3\n1 -- 3\n3 -- 4\n")]
    public void WhatPandasAndRAddIsNoPartOfTheGraph(string text) =>
        Assert.Equal(TriangleWithTail, ReadGraph(text).Matrix.Dense());

    [Fact]
    public void NamedEndsShowThatThereIsAHeader() => Assert.Equal(
        ["b", "a", "c"], ReadGraph("kind,p,q\nx,a,b\ny,c,b\n", new() { Ends = ("q", "p") }).Ids);

    [Fact]
    public void TwoSpellingsOfALabelGetANote() =>
        AssertNoted(ReadGraph("from,to\nOslo,Bern\nBern,oslo.\n").Notes, "'Oslo' and 'oslo.' for different nodes");

    [Theory]
    [InlineData("#DIV/0!,1,0\n1,3,1\n0,1,2\n")]
    [InlineData("1 Z0Z1\n1 Z1Z2\n")]
    [InlineData("1 Z_0 Z_1\n2 X_0\n")]
    public void AMatrixOrAnOperatorWithASlipIsNoGraph(string text) =>
        Assert.Equal(1, Assert.Throws<DataFileException>(() => ReadMatrix(text)).Line);

    [Fact]
    public void AShortageOfMemoryNamesTheFile()
    {
        using var scratch = new Scratch();
        File.WriteAllText(scratch["huge.txt"], "1 2\n");
        var shortage = Assert.Throws<InsufficientMemoryException>(
            () => InputFile.Read(scratch["huge.txt"], null, _ => new double[int.MaxValue]));
        Assert.Contains("huge.txt: the file is too large for the memory", shortage.Message, StringComparison.Ordinal);
    }
}
