using System.Numerics;
using Ritz.Direct;
using Ritz.Kernels;
using Ritz.Operators;

namespace Ritz.Solvers;

/// <summary>q*·O·q for each eigenvector q of A.</summary>
internal sealed class Expectations
{
    public Expectations(HermitianOperator o, HermitianOperator a, DenseEigen eigen, int threads)
    {
        // A complex O needs complex vectors, so real ones get rows of zeros between their own.
        (int size, int parts) = (eigen.Eigenvalues.Length, o.IsComplex && !a.IsComplex ? 2 : 1);
        ReadOnlySpan<double> q = eigen.Eigenvectors;
        using Temporary x = new(parts * q.Length), y = new(parts * q.Length);
        x.Span.Clear();
        y.Span.Clear();
        Blocks.CopyColumns(q, size, x.Span, parts * size, size, size);
        o.Apply(x.Span, y.Span, threads);
        (Values, Lengths) = (new double[size], new double[size]);
        Sweeps<double>.Dot(x.Span, y.Span, Values, threads: 1);
        Sweeps<double>.Dot(y.Span, y.Span, Lengths, threads: 1);
        Lengths = Array.ConvertAll(Lengths, Math.Sqrt);
        if (Require.IndexOfNonFinite(Values) >= 0)
        {
            throw new NotFiniteNumberException("A direction or an observable returned a NaN or an infinity.");
        }
    }

    public double[] Values { get; }

    /// <summary>‖O·q‖ for each.</summary>
    public double[] Lengths { get; }

    /// <summary>Σ weight·q*·O·q, and its error from those of the weights.</summary>
    public (Complex Value, double Error) Sum(Complex[] weights, double[] errors) => (
        weights.Zip(Values, (weight, value) => weight * value).Aggregate(Complex.Add),
        errors.Zip(Lengths, (error, length) => error * length).Sum());
}
