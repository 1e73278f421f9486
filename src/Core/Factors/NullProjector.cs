using System.Numerics;
using Ritz.Direct;

namespace Ritz.Factors;

/// <summary>
/// An orthonormal basis Q of a null space. Rows that the matrix or a basis vector connects form a group. Groups do not
/// meet, so they share the columns of one block, and a graph of many components needs only one column.
/// </summary>
internal sealed class NullProjector
{
    /// <summary>A unit vector that loses all but this much to the earlier ones depends on them.</summary>
    private const double Dependent = 1e-10;

    /// <summary>Rows whose weights in the null space differ by less than this share are equally good grounds.</summary>
    private const double Tie = 1e-6;

    private readonly int[] groups, ranks;
    private readonly Complex[] q;
    private readonly List<int> grounds = [];

    public NullProjector(NullBasis basis, HermitianOperator a)
    {
        SparseRows vectors = basis.Vectors;
        if (vectors.Length != a.Size)
        {
            throw new ArgumentException(
                $"The null vectors have {vectors.Length} entries where the matrix has {a.Size} rows.");
        }

        (groups, Dimension) = (Group(vectors, a), vectors.Count);
        ranks = new int[groups.Max() + 1];
        int[] owners = [.. Enumerable.Range(0, Dimension).Select(j => groups[FirstRow(vectors, j)])];
        int[] columns = Array.ConvertAll(owners, group => ranks[group]++);
        Width = ranks.Max();
        q = new Complex[checked(a.Size * Width)];
        for (int j = 0; j < Dimension; j++)
        {
            double largest = vectors.Values(j).ToArray().Max(value => value.Magnitude);
            for (int k = 0; k < vectors.Indices(j).Length; k++)
            {
                q[(vectors.Indices(j)[k] * Width) + columns[j]] += vectors.Values(j)[k] / largest;
            }
        }

        Orthonormalize();
        ChooseGrounds(Diagonal(a));
    }

    public int Dimension { get; }

    /// <summary>The columns of the block, which is the most null vectors in one group.</summary>
    public int Width { get; }

    /// <summary>Q as a row-major block.</summary>
    public ReadOnlySpan<Complex> Basis => q;

    /// <summary>log |det|² of the rows of Q that <see cref="Grounding"/> adds to.</summary>
    public double LogGroundVolume { get; private set; }

    public bool AreConnected(int row, int other) => groups[row] == groups[other];

    /// <summary>
    /// A diagonal whose sum with A is positive definite. It has one entry for each null vector, on rows where Q is far
    /// from singular. A small entry would give the sum a large inverse, which would then have to cancel.
    /// </summary>
    public double[] Grounding(HermitianOperator a)
    {
        double[] diagonal = Diagonal(a), added = new double[a.Size];
        var largest = new double[ranks.Length];
        for (int row = 0; row < groups.Length; row++)
        {
            largest[groups[row]] = Math.Max(largest[groups[row]], diagonal[row]);
        }

        grounds.ForEach(row => added[row] = largest[groups[row]] > 0 ? largest[groups[row]] : 1);
        return added;
    }

    /// <summary>Subtracts share·Q·Q* times a block in the layout of <see cref="HermitianOperator"/>.</summary>
    public void Remove(Span<double> block, int parts, double share = 1)
    {
        int columns = block.Length / (groups.Length * parts);
        var overlaps = new Complex[checked(ranks.Length * Width * columns)];
        for (int pass = 0; pass < 2; pass++)
        {
            for (int row = 0; row < groups.Length; row++)
            {
                Span<double> real = block.Slice(row * parts * columns, columns);
                Span<double> imaginary = block.Slice(((row * parts) + 1) * columns, (parts - 1) * columns);
                for (int s = 0; s < ranks[groups[row]]; s++)
                {
                    Span<Complex> sums = overlaps.AsSpan(((groups[row] * Width) + s) * columns, columns);
                    if (pass == 0)
                    {
                        Gather(Complex.Conjugate(q[(row * Width) + s]), real, imaginary, sums);
                    }
                    else
                    {
                        Subtract(share * q[(row * Width) + s], sums, real, imaginary);
                    }
                }
            }
        }
    }

    /// <summary>The length of each column of a block like Q, within each group.</summary>
    public double[] Lengths(Complex[] block, int column) =>
        Array.ConvertAll(Dots(block, column, column), square => Math.Sqrt(square.Real));

    /// <summary>Entry (row, other) of X·Y*, for two blocks like Q.</summary>
    public Complex Inner(ReadOnlySpan<Complex> x, int row, ReadOnlySpan<Complex> y, int other)
    {
        Complex sum = 0;
        for (int s = 0; s < Width; s++)
        {
            sum += x[(row * Width) + s] * Complex.Conjugate(y[(other * Width) + s]);
        }

        return sum;
    }

    /// <summary>An operator that does not know its diagonal gets the size of its product with a fixed vector.</summary>
    public static double[] Diagonal(HermitianOperator a)
    {
        var diagonal = new double[a.Size];
        if (!a.TryGetDiagonal(diagonal))
        {
            double[] x = [.. Enumerable.Range(0, a.Size * a.Parts).Select(i => Math.Cos((double)i * i))], y = [.. x];
            a.Multiply(x, y);
            Array.Fill(diagonal, Kernels.Vectors.Norm<double>(y) / Kernels.Vectors.Norm<double>(x));
        }

        return diagonal;
    }

    private static void Gather(Complex weight, Span<double> real, Span<double> imaginary, Span<Complex> sums)
    {
        for (int c = 0; c < sums.Length; c++)
        {
            sums[c] += weight * new Complex(real[c], imaginary.IsEmpty ? 0 : imaginary[c]);
        }
    }

    private static void Subtract(Complex weight, Span<Complex> sums, Span<double> real, Span<double> imaginary)
    {
        for (int c = 0; c < sums.Length; c++)
        {
            real[c] -= (weight * sums[c]).Real;
        }

        for (int c = 0; c < imaginary.Length; c++)
        {
            imaginary[c] -= (weight * sums[c]).Imaginary;
        }
    }

    private static int FirstRow(SparseRows vectors, int j) =>
        vectors.Values(j).IndexOfAnyExcept(Complex.Zero) is >= 0 and int k
            ? vectors.Indices(j)[k]
            : throw new ArgumentException($"Null vector {j}, counting from 0, is zero.");

    /// <summary>Numbers the groups in the order of their first rows.</summary>
    private static int[] Group(SparseRows vectors, HermitianOperator a)
    {
        if (a.Assembled() is not (SparseMatrix matrix, _))
        {
            return new int[a.Size];
        }

        int[] links = [.. Enumerable.Range(0, a.Size)], groups = new int[a.Size];
        for (int row = 0; row < a.Size; row++)
        {
            foreach (int column in matrix.Pattern.Row(row))
            {
                Join(row, column);
            }
        }

        for (int j = 0; j < vectors.Count; j++)
        {
            for (int k = 0, first = FirstRow(vectors, j); k < vectors.Indices(j).Length; k++)
            {
                Join(first, vectors.Values(j)[k] == 0 ? first : vectors.Indices(j)[k]);
            }
        }

        for (int row = 0, count = 0; row < a.Size; row++)
        {
            groups[row] = Counting.Root(links, row) is int root && root < row ? groups[root] : count++;
        }

        return groups;

        void Join(int row, int other)
        {
            (int x, int y) = (Counting.Root(links, row), Counting.Root(links, other));
            links[Math.Max(x, y)] = Math.Min(x, y);
        }
    }

    private Complex[] Dots(Complex[] block, int left, int right)
    {
        var sums = new Complex[ranks.Length];
        for (int row = 0; row < groups.Length; row++)
        {
            sums[groups[row]] += Complex.Conjugate(block[(row * Width) + left]) * block[(row * Width) + right];
        }

        return sums;
    }

    /// <summary>Gram-Schmidt, twice over, in all groups at once.</summary>
    private void Orthonormalize()
    {
        for (int s = 0; s < Width; s++)
        {
            double[] before = Lengths(q, s);
            for (int pass = 0; pass < 2 * s; pass++)
            {
                Complex[] overlaps = Dots(q, pass % s, s);
                for (int row = 0; row < groups.Length; row++)
                {
                    q[(row * Width) + s] -= overlaps[groups[row]] * q[(row * Width) + (pass % s)];
                }
            }

            double[] after = Lengths(q, s);
            for (int row = 0; row < groups.Length; row++)
            {
                int group = groups[row];
                q[(row * Width) + s] = s >= ranks[group] ? 0
                    : after[group] > Dependent * before[group] ? q[(row * Width) + s] / after[group]
                    : throw new ArgumentException("The null vectors are not linearly independent.");
            }
        }
    }

    /// <summary>
    /// Gram-Schmidt with pivoting on the rows of Q. Among equals, the largest diagonal entry leaves the
    /// best-conditioned matrix.
    /// </summary>
    private void ChooseGrounds(double[] diagonal)
    {
        Complex[] rest = [.. q];
        for (int s = 0; s < Width; s++)
        {
            var best = new (int Row, double Square)[ranks.Length];
            for (int row = 0; row < groups.Length; row++)
            {
                ref (int Row, double Square) own = ref best[groups[row]];
                double square = Inner(rest, row, rest, row).Real;
                bool isTie = square > (1 - Tie) * own.Square && diagonal[row] > diagonal[own.Row];
                own = square > (1 + Tie) * own.Square || isTie ? (row, square) : own;
            }

            Complex[] pivots = [.. rest];
            for (int row = 0; row < groups.Length; row++)
            {
                (int ground, double square) = best[groups[row]];
                Complex weight = s < ranks[groups[row]] ? Inner(rest, row, pivots, ground) / square : 0;
                for (int t = 0; t < Width; t++)
                {
                    rest[(row * Width) + t] -= weight * pivots[(ground * Width) + t];
                }

                if (row == ground && s < ranks[groups[row]])
                {
                    grounds.Add(row);
                    LogGroundVolume += Math.Log(square);
                }
            }
        }
    }
}
