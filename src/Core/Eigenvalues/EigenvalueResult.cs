using Ritz.Eigenvalues;
using Ritz.Kernels;

namespace Ritz;

/// <summary>
/// The lowest or highest eigenvalue, and the eigenvectors of its level: those whose eigenvalues agree with it to ten
/// digits, or to within their errors. <see cref="Residual"/> is a bound. The other errors also rest on a random vector
/// not all but missing an eigenvector, which fails once in a million runs (in single precision, in a thousand).
/// </summary>
public sealed class EigenvalueResult
{
    private readonly HermitianOperator a;
    private readonly double[][] vectors;
    private readonly LevelErrors errors;
    private readonly int threads;

    internal EigenvalueResult(HermitianOperator a, double value, double[][] vectors, LevelErrors errors, int threads) =>
        (this.a, Value, this.vectors, this.errors, this.threads) = (a, value, vectors, errors, threads);

    /// <summary>The eigenvalue.</summary>
    public double Value { get; }

    /// <summary>Its absolute error.</summary>
    public double Error => errors.Value;

    /// <summary><see cref="Error"/> over the absolute value.</summary>
    public double RelativeError => Scaled.Ratio(Error, Math.Abs(Value));

    /// <summary>
    /// ‖A·x − λ·x‖ for the first vector, with an allowance for rounding. An eigenvalue lies this near the value.
    /// </summary>
    public double Residual => errors.Residual;

    /// <summary>
    /// How far each vector is from a unit vector in the level's eigenspace. It is also the relative error of the
    /// gradient by all of A's entries. It is infinite if <see cref="GapBound"/> is 0.
    /// </summary>
    public double VectorError => errors.Vector;

    /// <summary>
    /// The number of vectors in the level. Above 1, the level is degenerate. If <see cref="GapBound"/> is 0, there may
    /// be more.
    /// </summary>
    public int Multiplicity => vectors.Length;

    /// <summary>No other eigenvalue is nearer to the level than this. It is usually about half the gap.</summary>
    public double GapBound => errors.Gap;

    /// <summary>The depth of the deepest run.</summary>
    public int Steps { get; internal init; }

    /// <summary>The number of runs.</summary>
    public int Probes { get; internal init; }

    /// <summary>Whether the value and the vectors reached the tolerance.</summary>
    public Status Status { get; internal init; }

    /// <inheritdoc cref="FormResult.Converged"/>
    public bool Converged => Status == Status.Converged;

    /// <summary>Writes one of the level's orthonormal vectors. Its largest entry is real and positive.</summary>
    /// <exception cref="ArgumentException">
    /// The length is wrong, the operator is complex and the destination is not, or there is no such vector.
    /// </exception>
    public void GetVector(OutputVector destination, int index = 0)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(index);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(index, Multiplicity);
        destination.Validate(a.Size, a.IsComplex, nameof(destination));
        destination.Set(vectors[index], 0);
    }

    /// <summary>
    /// The gradient x*·(∂A/∂θ)·x with respect to the operator's parameters. A degenerate level has no derivative along
    /// a change that splits it, so this is then the gradient of the level's mean.
    /// </summary>
    /// <exception cref="InvalidOperationException">The operator has no parameters.</exception>
    public double[] GetGradient()
    {
        double[] gradient = a.ParameterCount > 0
            ? new double[a.ParameterCount]
            : throw new InvalidOperationException("The operator has no parameters.");
        foreach (double[] x in vectors)
        {
            a.Contract(x, x, gradient, threads);
        }

        Vectors.Copy<double, double>(1.0 / Multiplicity, gradient, 1, gradient, 1, gradient.Length);
        return Require.IndexOfNonFinite(gradient) < 0
            ? gradient
            : throw new NotFiniteNumberException("The operator's gradient holds a NaN or an infinity.");
    }

    /// <summary>The derivative along A + t·direction at t = 0, of the eigenvalue or of its level's mean.</summary>
    /// <exception cref="ArgumentException">The size is wrong.</exception>
    public double Along(HermitianOperator direction)
    {
        ArgumentNullException.ThrowIfNull(direction);
        Require.Length(direction.Size, a.Size, nameof(direction));
        int length = a.Size * Math.Max(a.Parts, direction.Parts);
        using Temporary x = new(length), product = new(length);
        double sum = 0;
        foreach (double[] vector in vectors)
        {
            new InputVector(vector, a.IsComplex).CopyTo(x.Span);
            product.Span.Clear();
            direction.Apply(x.Span, product.Span, threads);
            sum += Vectors.Dot<double>(x.Span, product.Span, threads);
        }

        return sum / Multiplicity;
    }
}
