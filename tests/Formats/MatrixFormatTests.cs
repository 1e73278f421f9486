using System.Numerics;
using System.Runtime.InteropServices;
using static Ritz.Formats.Tests.DirectionTests;

namespace Ritz.Formats.Tests;

public class MatrixFormatTests
{
    /// <summary>Each is the matrix with 4, 3 and 2 on its diagonal and -1 beside it.</summary>
    internal static readonly string[] Tridiagonals =
    [
        "4,-1,0\n-1,3,-1\n0,-1,2\n",
        "# a comment\n 4.0e+00 -1.0e+00 0\n-1 3 -1\n0 -1 2\n",
        "Stiffness\n\n4,0;-1,0;0\n-1,0;3,0;-1,0\n0;-1,0;2,0\n",
        "Report,,\n,,\n4,-1,0\n-1,3,-1\n0,-1,2\n",
        ",A,B,C\na,4,-1,0\nb,-1,3,-1\nc,0,-1,2\n",
        ",source,mid,target\nsource,4,-1,0\nmid,-1,3,-1\ntarget,0,-1,2\n",
        "i,j,note,value\n1,1,x,4\n1,2,x,-1\n2,2,y,3\n2,3,y,-1\n3,3,z,2\n",
        "0,1,2\n4,-1,0\n-1,3,-1\n0,-1,2\n",
        ",a,b,c\na,4,-1,0\nb,-1,3,-1\nc,0,-1,2\n",
        ",c,a,b\na,0,4,-1\nb,-1,-1,3\nc,2,0,-1\n",
        "id,7,8,9\n7,4,-1,0\n8,-1,3,-1\n9,0,-1,2\n",
        "\"V1\" \"V2\" \"V3\"\n\"1\" 4 -1 0\n\"2\" -1 3 -1\n\"3\" 0 -1 2\n",
        "a 4 -1 0\nb -1 3 -1\nc 0 -1 2\n",
        "(4+0j) (-1+0j) (0+0j)\n(-1+0j) (3+0j) (-1+0j)\n(0+0j) (-1+0j) (2+0j)\n",
        "1 1 4\n1 2 -1\n2 1 -1\n2 2 3\n2 3 -1\n3 2 -1\n3 3 2\n",
        "0 0 4\n1 0 -1\n1 1 1\n1 1 2\n2 1 -1\n2 2 2\n",
        ",i,j,value\n0,1,1,4\n1,1,2,-1\n2,2,2,3\n3,2,3,-1\n4,3,3,2\n",
        "ID1\tID2\tKinship\nx\tx\t4\ny\tx\t-1\ny\tz\t-1\ny\ty\t3\nz\tz\t2\n",
        "1.0e+00 1.0e+00 4\n2.0e+00 1.0e+00 -1\n2.0e+00 2.0e+00 3\n3.0e+00 2.0e+00 -1\n3.0e+00 3.0e+00 2\n",

        // Rutherford-Boeing, whose numbers touch.
        "Title\n 3 1 1 1\nisa 3 3 5 0\n(4I1) (5I1) (5I2)\n1356\n12233\n 4-1 3-1 2\n",

        // Fortran's exponents, a scale factor, an implied point, and a right-hand side to skip.
        "\n 5 1 1 2 1\nRSA 3 3 5 0\n(4I2)(5I2)(1P,3D8.2)(3E8.2)\nF 1 0\n 1 3 5 6\n 1 2 2 3 3\n"
            + "0.40D+01-1.00+00 0.3E 01\n   -10.0    2000\n1. 2. 3.\n",

        // Blanks and a scale factor inside a repeated group, and blanks before and after one.
        "Skips\n 4 1 1 2\nRSA 3 3 5 0\n(2X,4I1) (5(I1,X)) (3(1X,1PE8.1))\n  1356\n1 2 2 3 3\n"
            + "  4.0E+00 -1.0E+00  3.0E+00\n -1.0E+00  2.0E+00\n",

        // Two elements, the second with its variables in falling order.
        "Elements\n 4 1 1 2 0\nRSE 3 2 4 6\n(3I2) (4I2) (3F5.1)\n 1 3 5\n 1 2 3 2\n  4.0 -1.0  1.0\n  2.0 -1.0  2.0\n",
    ];

    public static TheoryData<string> TridiagonalTexts => [.. Tridiagonals];

    [Theory]
    [MemberData(nameof(TridiagonalTexts))]
    public void EveryFormGivesTheSameMatrix(string text) =>
        Assert.Equal([4, -1, 0, -1, 3, -1, 0, -1, 2], ReadMatrix(text).Matrix.Dense());

    [Theory]
    [InlineData("t\n3 1 1 1\ncha 2 2 1 0\n(3I2) (1I2) (2F4.1)\n 1 2 2\n 2\n 0.0 1.0\n")]
    [InlineData("t\n3 1 1 1\ncza 2 2 1 0\n(3I2) (1I2) (2F4.1)\n 1 2 2\n 2\n 0.0 1.0\n")]
    [InlineData("0,0-1i\n0+1i,0\n")]
    [InlineData("row,column,real,imag\n1,1,0,0\n2,1,0,1\n2,2,0,0\n")]
    public void ComplexFormsGivePauliY(string text) =>
        Assert.Equal([0, -Complex.ImaginaryOne, Complex.ImaginaryOne, 0], ReadMatrix(text).Matrix.Dense());

    [Fact]
    public void ALargeDenseMatrixIsKnownFromItsFirstRows()
    {
        string[] rows =
            [.. Enumerable.Range(0, 70).Select(i => string.Join(',', Enumerable.Range(0, 70).Select(j => i + j)))];
        Assert.Equal(138, ReadMatrix(string.Join('\n', rows)).Matrix.Values[^1]);
        Assert.Equal(138, ReadMatrix(string.Join('\n', [rows[0], .. rows])).Matrix.Values[^1]);
        AssertRefused(() => ReadMatrix(string.Join('\n', rows[..^1])), 69, "69 by 70");
    }

    [Fact]
    public void ATriangleIsMirroredOnlyForAHermitianMatrix()
    {
        const string Text = "1 1 2\n1 2 7\n2 2 5\n2 2 1\n";
        Assert.Equal([2, 7, 7, 6], ReadMatrix(Text).Matrix.Dense());
        Assert.Equal([2, 7, 0, 6], AsListed(Open(Text), asGraph: false));
        Assert.Equal([0, 1, 1, 0], ReadGraph(Text).Matrix.Dense());
    }

    [Fact]
    public void NamedTripletsKeepTheirEmptyRows() => Assert.Equal(
        [0, 0, 5, 0, 0, 0, 5, 0, 1],
        ReadMatrix("3 1 5\n3 3 1\n", new() { Format = FileFormat.Triplets }).Matrix.Dense());

    [Theory]
    [InlineData("1 1 2\n1 2 1\n2 2 2\n2 3 1\n1 3 1\n", 1, "2 of 3 rows have an entry on the diagonal")]
    [InlineData("1 1 2\n1 2 1\n2 1 3\n2 2 2\n", 2, "not Hermitian")]
    [InlineData("i,j,value\n1,1,#VALUE!\n2,1,1\n2,2,2\n3,3,1\n", 2, "not a finite number")]
    [InlineData("1 1 2\n2 1\n2 2 2\n3 3 1\n3 1 1\n", 2, "expected 3 cells")]
    [InlineData("4,-1,0\n-1,3,x\n0,-1,2\n", 2, "column 3 holds 'x'")]
    [InlineData("1.5,2\n2,NaN\n", 2, "not a finite number")]
    [InlineData(",a,b\nx,1.5,2\ny,2,3\n", 2, "different names")]
    [InlineData(",a,a\na,1.5,2\na,2,3\n", 2, "two rows are named 'a'")]
    [InlineData("t\n3 1 1 1\nrsa 2 2 2 0\n(3I2) (2I2) (2F4.1)\n 1 2 3\n 1 3\n", 6, "from 1 to 2")]
    [InlineData("t\n3 1 1 1\nrsa 2 2 2 0\n(3I2) (2I2) (2F4.1)\n 1 2 3\n 1 2\n 1.0\n", 7, "column 5")]
    [InlineData("t\n3 1 1 1\nrsa 900000000 900000000 400000000 0\n(3I2) (2I2) (2F4.1)\n 1 2 3\n", 5, "cut short")]
    public void FaultsNameTheirLine(string text, int line, string words) =>
        AssertRefused(() => ReadMatrix(text), line, words);

    [Fact]
    public void AMatlabFileHasLimitsToo()
    {
        var mat = new MatFile();
        Assert.Equal([1, 0, 0, 1], ReadMatrix(mat.File(mat.Nested(100))).Matrix.Dense());
        AssertRefused(() => ReadMatrix(mat.File(mat.Nested(101))), null, "100 levels");
        AssertRefused(() => ReadMatrix(mat.File(mat.Dense("A", 900_000_000, 1))), null, "cannot be read");
    }

    [Fact]
    public void AShortTypeNeedOnlyBeSymmetricToItsOwnRounding()
    {
        float next = MathF.BitIncrement(0.1f);
        Assert.Equal(((double)0.1f + next) / 2, ReadMatrix(Floats(1, 0.1f, next, 1)).Matrix.Values[1]);
        AssertRefused(() => ReadMatrix(Floats(1, 0.1f, 0.1001f, 1)), null, "not Hermitian");
        AssertRefused(
            () => ReadMatrix(Npy("<f8", "(2, 2)", MemoryMarshal.AsBytes<double>([1, 0.1f, next, 1]))),
            null,
            "not Hermitian");

        static byte[] Floats(params float[] values) => Npy("<f4", "(2, 2)", MemoryMarshal.AsBytes<float>(values));
    }

    [Theory]
    [InlineData(false, false)]
    [InlineData(true, false)]
    [InlineData(false, true)]
    public void MatlabsMatrixIsFoundAmongOtherVariables(bool bigEndian, bool compressed)
    {
        var mat = new MatFile(bigEndian, compressed);
        byte[] scalar = mat.Dense("n", 1, 2), dense = mat.Dense("K", 2, 2, 1, 1, 0);
        Assert.Equal([2, 1, 1, 0], ReadMatrix(mat.File(scalar, dense)).Matrix.Dense());
        Assert.Equal([2, 1, 1, 0], ReadMatrix(mat.File(mat.SuiteSparse())).Matrix.Dense());

        byte[] two = mat.File(mat.Dense("M", 2, 1, 0, 0, 1), dense);
        AssertRefused(() => ReadMatrix(two), null, "several matrices ('M', 'K')");
        Assert.Equal([2, 1, 1, 0], ReadMatrix(two, new() { Variable = "K" }).Matrix.Dense());
        AssertRefused(() => ReadMatrix(two, new() { Variable = "k" }), null, "no matrix 'k'");
        AssertRefused(() => ReadMatrix(mat.File(dense)[..^6]), null, "cut short");
    }

    [Theory]
    [InlineData("0.5 X0 Y2\n-2 I\n")]
    [InlineData("(0.5+0j) [X0 Y2] +\n-2.0 []\n")]
    [InlineData("QubitOperator:\n(0.5+1e-17j) [Y2 X0] +\n(-2+0j) []")]
    [InlineData("SparsePauliOp(['YIX', 'III'],\n      coeffs=[ 0.5+0.j,\n -2. +0.j])\n")]
    [InlineData("[('YIX', (0.5+0j)), ('III', np.complex128(-2+0j))]")]
    public void PauliTermsAreReadAsEachLibraryPrintsThem(string text)
    {
        Assert.Equal(FileFormat.Pauli, FormatDetector.Detect(Open(text)));
        var sum = new PauliFile(Open(text).Text);
        Assert.Equal([new(0.5, "X0 Y2"), new(-2, "")], sum.Terms);
        Assert.Equal(3, sum.Sites);
    }

    [Theory]
    [InlineData("1 [Z0] +\n0.5j [X0]\n", 2, "not Hermitian")]
    [InlineData("1 [Z0] +\n0.5 [X0] +\n", 2, "cut short")]
    [InlineData("1.0 [0^ 1]\n", 1, "'0^' is not X, Y or Z")]
    [InlineData("XZI 0.5\nZZI 0.25\n", 1, "could be site 0")]
    [InlineData("SparsePauliOp(['XI', 'ZZ'],\ncoeffs=[1.+0.j, ..., 2.+0.j])", 2, "leaves terms out")]
    [InlineData("SparsePauliOp(['XI', 'ZZ'],\ncoeffs=[1.+0.j, 2.", 2, "not whole")]
    public void DoubtfulPauliTermsAreRefused(string text, int line, string words)
    {
        Assert.Equal(FileFormat.Pauli, FormatDetector.Detect(Open(text)));
        AssertRefused(() => PauliTerms.Read(Open(text)), line, words);
    }
}
