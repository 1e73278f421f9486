using System.Numerics;
using System.Runtime.CompilerServices;
using Ritz.Kernels;
using Ritz.Operators;

namespace Ritz.General;

/// <summary>A small row-major matrix, with its real parts first and then any imaginary parts.</summary>
internal sealed class Matrix(int rows, int columns, bool isComplex)
{
    private readonly double[] numbers = new double[checked(rows * columns * (isComplex ? 2 : 1))];

    public int Rows => rows;

    public int Columns => columns;

    public bool IsComplex => isComplex;

    public Span<double> Numbers => numbers;

    public Span<double> Real => numbers.AsSpan(0, rows * columns);

    public Span<double> Imaginary => numbers.AsSpan(rows * columns);

    /// <summary>The Frobenius norm.</summary>
    public double Norm => Vectors.Norm<double>(numbers, threads: 1);

    /// <summary>A real matrix drops the imaginary part of what it is given.</summary>
    public Complex this[int row, int column]
    {
        [MethodImpl(Jit.Inline)]
        get => new(numbers[(row * columns) + column], isComplex ? numbers[((rows + row) * columns) + column] : 0);

        [MethodImpl(Jit.Inline)]
        set
        {
            numbers[(row * columns) + column] = value.Real;
            if (isComplex)
            {
                numbers[((rows + row) * columns) + column] = value.Imaginary;
            }
        }
    }

    /// <summary>The first columns of the identity.</summary>
    public static Matrix Identity(int rows, int columns) => new Matrix(rows, columns, false).AddToDiagonal(1);

    [MethodImpl(Jit.Loop)]
    public static Matrix operator *(Matrix a, Matrix b)
    {
        var product = new Matrix(a.Rows, b.Columns, a.IsComplex || b.IsComplex);
        if (a.IsComplex && b.IsComplex)
        {
            AddProduct(a.Imaginary, b.Imaginary, product.Real);
            Vectors.Copy<double, double>(-1, product.Real, 1, product.Real, 1, product.Real.Length);
        }

        AddProduct(a.Real, b.Real, product.Real);
        AddProduct(a.Real, b.Imaginary, product.Imaginary);
        AddProduct(a.Imaginary, b.Real, product.Imaginary);
        return product;

        void AddProduct(Span<double> left, Span<double> right, Span<double> sum)
        {
            if (!left.IsEmpty && !right.IsEmpty)
            {
                SmallMatrix.AddProduct(left, right, b.Columns, sum, b.Columns);
            }
        }
    }

    public static Matrix operator *(Complex scale, Matrix a) =>
        new Matrix(a.Rows, a.Columns, a.IsComplex || scale.Imaginary != 0).Add(scale, a);

    /// <summary>The largest sum of a row's absolute real and imaginary parts, which bounds the ∞-norm.</summary>
    [MethodImpl(Jit.Loop)]
    public double RowNorm()
    {
        double largest = 0;
        for (int row = 0; row < rows; row++)
        {
            double sum = 0;
            for (int column = 0; column < columns; column++)
            {
                sum += Math.Abs(this[row, column].Real) + Math.Abs(this[row, column].Imaginary);
            }

            largest = Math.Max(largest, sum);
        }

        return largest;
    }

    /// <summary>One part of a row, from a column on. A real matrix has an empty imaginary part.</summary>
    [MethodImpl(Jit.Inline)]
    public Span<double> Row(int row, int from, bool imaginary = false) => imaginary && !isComplex
        ? []
        : numbers.AsSpan((((imaginary ? rows : 0) + row) * columns) + from, columns - from);

    /// <summary>Adds a multiple of a matrix of the same shape, in place.</summary>
    public Matrix Add(Complex scale, Matrix other)
    {
        Add(scale, other.Real, other.Imaginary, Real, Imaginary);
        return this;
    }

    /// <summary>Adds a multiple of a row, of this matrix or of another, to one of its own, from a column on.</summary>
    [MethodImpl(Jit.Loop)]
    public void AddRow(Complex scale, int source, int target, int from, Matrix? of = null)
    {
        of ??= this;
        Add(scale, of.Row(source, from), of.Row(source, from, true), Row(target, from), Row(target, from, true));
    }

    public Matrix AddToDiagonal(Complex value)
    {
        for (int i = 0; i < Math.Min(rows, columns); i++)
        {
            this[i, i] += value;
        }

        return this;
    }

    public Matrix Copy(bool asComplex = false) => new Matrix(rows, columns, isComplex || asComplex).Put(0, 0, this);

    /// <summary>The top left corner, padded with zeros if it is larger than the matrix.</summary>
    public Matrix Resized(int newRows, int newColumns) => new Matrix(newRows, newColumns, isComplex).Put(0, 0, this);

    public Matrix Block(int row, int column, int height, int width) =>
        new Matrix(height, width, isComplex).Put(-row, -column, this);

    public Matrix Column(int column) => Block(0, column, rows, 1);

    /// <summary>
    /// Overwrites entries with those of a block whose corner lies at the given place, as far as they meet.
    /// </summary>
    [MethodImpl(Jit.Loop)]
    public Matrix Put(int row, int column, Matrix block)
    {
        int from = Math.Max(column, 0), width = Math.Min(columns, column + block.Columns) - from;
        for (int i = Math.Max(row, 0); i < Math.Min(rows, row + block.Rows); i++)
        {
            block.Row(i - row, from - column)[..width].CopyTo(Row(i, from));
            if (isComplex && block.IsComplex)
            {
                block.Row(i - row, from - column, true)[..width].CopyTo(Row(i, from, true));
            }
        }

        return this;
    }

    public Matrix RealPart() => new Matrix(rows, columns, false).Put(0, 0, this);

    public Matrix Transposed()
    {
        var transposed = new Matrix(columns, rows, isComplex);
        Blocks.Transpose(Real, rows, columns, transposed.Real, rows);
        Blocks.Transpose(Imaginary, isComplex ? rows : 0, columns, transposed.Imaginary, rows);
        return transposed;
    }

    public Matrix Conjugated()
    {
        Matrix conjugated = Copy();
        Vectors.Copy<double, double>(-1, Imaginary, 1, conjugated.Imaginary, 1, Imaginary.Length);
        return conjugated;
    }

    [MethodImpl(Jit.Inline)]
    private static void Add(
        Complex scale, Span<double> xReal, Span<double> xImaginary, Span<double> real, Span<double> imaginary)
    {
        double hasImaginary = xImaginary.IsEmpty ? 0 : 1;
        xImaginary = xImaginary.IsEmpty ? xReal : xImaginary;
        RowPairs.Add(scale.Real, xReal, -scale.Imaginary * hasImaginary, xImaginary, real);
        if (!imaginary.IsEmpty)
        {
            RowPairs.Add(scale.Imaginary, xReal, scale.Real * hasImaginary, xImaginary, imaginary);
        }
    }
}
