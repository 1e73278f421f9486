using System.Numerics;
using Ritz.Direct;

namespace Ritz.Factors;

/// <summary>The entries of an inverse Z that a factor gives exactly: those on the pattern of its matrix.</summary>
internal abstract class InverseEntries(double[] diagonal, double relativeError)
{
    public double[] Diagonal { get; } = Require.IndexOfNonFinite(diagonal) < 0
        ? diagonal
        : throw new OverflowException("The inverse does not fit a double.");

    /// <summary>Rounding has moved entry (i, j) by at most the product of elements i and j.</summary>
    public double[] ErrorRoots { get; } = Array.ConvertAll(diagonal, entry => Math.Sqrt(relativeError * entry));

    /// <summary>The error of the diagonal over its size.</summary>
    public double RelativeError => Scaled.Ratio(TraceError, Trace);

    public double Trace => Compensated.Sum(Diagonal);

    public double TraceError => ErrorRoots.Sum(root => root * root);

    /// <summary>Null unless the entry lies on the pattern.</summary>
    public abstract Complex? this[int row, int column] { get; }

    /// <summary>Writes every entry of the pattern, in the order in which the matrix stores them.</summary>
    public abstract void CopyTo(OutputVector destination);

    /// <summary>The gradient of log det by the parameters of the operator that was factored, and its errors.</summary>
    public abstract (double[] Entries, double[] Errors) Gradient(HermitianOperator a, DirectRun run);

    /// <summary>tr(Z·E), which is the derivative of log det along E, and its error.</summary>
    public abstract (double Value, double Error) Along(HermitianOperator direction, DirectRun run);

    /// <summary>Adds a Hermitian matrix, which is given by its entries.</summary>
    public virtual void Add(Func<int, int, Complex> term)
    {
        for (int row = 0; row < Diagonal.Length; row++)
        {
            Diagonal[row] = Math.Max(Diagonal[row] + term(row, row).Real, 0);
        }
    }

    public virtual void Release()
    {
    }
}
