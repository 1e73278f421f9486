using System.Numerics;
using Ritz.Direct;
using Ritz.Kernels;
using Ritz.Operators;

namespace Ritz.Factors;

/// <summary>The whole inverse Z of a dense matrix.</summary>
internal sealed class DenseInverse(DenseCholesky.Inverse z, int parts, double relativeError)
    : InverseEntries(z.Diagonal(parts), relativeError)
{
    private Func<int, int, Complex>? added;

    private int Size => Diagonal.Length;

    public override Complex? this[int row, int column] => At(row, column);

    public override void CopyTo(OutputVector destination)
    {
        destination.Validate((long)Size * Size, parts == 2, nameof(destination));
        for (int row = 0, at = 0; row < Size; row++)
        {
            for (int column = 0; column < Size; column++)
            {
                destination[at++] = At(row, column);
            }
        }
    }

    /// <summary>tr(Z·∂A) is the sum of z_j*·∂A·e_j over the columns, which the operator contracts.</summary>
    public override (double[] Entries, double[] Errors) Gradient(HermitianOperator a, DirectRun run)
    {
        var gradient = new double[a.ParameterCount];
        bool isDone = parts == 1 && added is null && a.Unshifted.Inner.TryContract(z.Read, gradient, run.Threads);
        for (int first = 0; first < Size && !isDone; first += OperatorColumns.Width)
        {
            run.Cancellation.ThrowIfCancellationRequested();
            int count = Math.Min(OperatorColumns.Width, Size - first);
            using Temporary left = new(Size * parts * count), right = new(Size * parts * count);
            Columns(first, count, parts, left.Span);
            OperatorColumns.SetUnitVectors(right.Span, first, count, parts);
            a.Contract(left.Span, right.Span, gradient, run.Threads);
        }

        // How far a parameter moves A is not known, so the gradient gives the scale.
        double error = Math.Sqrt(Size) * RelativeError * Vectors.MaxMagnitude<double>(gradient);
        return (gradient, Array.ConvertAll(gradient, _ => error));
    }

    public override (double Value, double Error) Along(HermitianOperator direction, DirectRun run)
    {
        (Compensated sum, double error) = (default, 0);
        for (int first = 0; first < Size; first += OperatorColumns.Width)
        {
            run.Cancellation.ThrowIfCancellationRequested();
            int count = Math.Min(OperatorColumns.Width, Size - first), length = Size * direction.Parts * count;
            using Temporary own = new(length), e = new(length);
            Columns(first, count, direction.Parts, own.Span);
            OperatorColumns.Read(direction, first, e.Span, run.Threads);
            sum.Add(Vectors.Dot<double>(own.Span, e.Span, run.Threads));
            for (int i = 0; i < length; i++)
            {
                (int row, int c) = Math.DivRem(i, count);
                error += Math.Abs(e.Span[i]) * ErrorRoots[row / direction.Parts] * ErrorRoots[first + c];
            }
        }

        return (sum.Value, error);
    }

    public override void Add(Func<int, int, Complex> term)
    {
        base.Add(term);
        added = term;
    }

    public override void Release() => z.Release();

    private Complex At(int row, int column)
    {
        Complex entry = parts == 1 ? z[row, column] : new Complex(z[2 * row, 2 * column], z[(2 * row) + 1, 2 * column]);
        return added is null ? entry : entry + added(row, column);
    }

    /// <summary>Some columns of Z as a block, which holds only their real parts if it has one part.</summary>
    private void Columns(int first, int count, int blockParts, Span<double> block)
    {
        for (int row = 0; row < Size; row++)
        {
            for (int c = 0; c < count; c++)
            {
                Complex entry = At(row, first + c);
                block[(((row * blockParts) + blockParts - 1) * count) + c] = entry.Imaginary;
                block[(row * blockParts * count) + c] = entry.Real;
            }
        }
    }
}
