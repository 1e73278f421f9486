using System.Numerics;

namespace Ritz.Tests.Operators;

/// <summary>Callbacks that take blocks of vectors, or arrays of points.</summary>
public sealed class BlockCallbackTests
{
    private const int Size = 12;

    /// <summary>A ring with 3 on the diagonal and i towards each next row, whose eigenvalues are 3 − 2·sin.</summary>
    private static void Ring(ReadOnlySpan<Complex> x, Span<Complex> y, int columns)
    {
        for (int k = 0, all = x.Length; k < all; k++)
        {
            y[k] = (3 * x[k]) + (Complex.ImaginaryOne * (x[(k + columns) % all] - x[(k + all - columns) % all]));
        }
    }

    [Fact]
    public void AComplexBlockHoldsWholeNumbers()
    {
        CallbackOperator a = CallbackOperator.FromBlocks<Complex>(Size, Ring, 1, (left, right, _, gradient) =>
        {
            for (int k = 0; k < left.Length; k++)
            {
                gradient[0] += (Complex.Conjugate(left[k]) * right[k]).Real;
            }
        });
        double[] spectrum = [.. Enumerable.Range(0, Size).Select(k => 3 - (2 * double.SinPi(2.0 * k / Size)))];
        TraceResult result = Spectral.LogDetWithGradient(
            a.WithDiagonal([.. spectrum.Select(_ => 3.0)]), new() { Solver = Solver.Lanczos, Tolerance = 1e-10 });
        Near.Relative(spectrum.Sum(Math.Log), result.Value, 1e-10);
        Near.Relative(spectrum.Sum(x => 1 / x), result.Gradient[0], 1e-9);
    }

    [Fact]
    public void OnlyDoublesAndComplexNumbersMakeABlock() =>
        Assert.Throws<ArgumentException>(() => CallbackOperator.FromBlocks<float>(Size, (_, _, _) => { }));

    [Fact]
    public void ArraysChangeNoBitAndKeepNoValue()
    {
        double shift = 0;
        static ArrayFunction OnArrays(Func<double, double> f) => (x, y) => x.ToArray().Select(f).ToArray().CopyTo(y);
        Func<double, double> value = x => Math.Log(x + shift), slope = x => 1 / (x + shift);
        Function vectorized = Function.CustomVectorized(OnArrays(value), OnArrays(slope));
        SparseMatrix a = SparseMatrix.Diagonal([.. Enumerable.Range(1, 40).Select(k => (double)k)]);
        double[] u = [.. Enumerable.Repeat(1.0, a.Size)];
        for (; shift < 2; shift++)
        {
            using FormResult one = Spectral.FormWithGradient(a, Function.Custom(value, slope), u);
            using FormResult many = Spectral.FormWithGradient(a, vectorized, u);
            Assert.Equal((one.Value, one.Error), (many.Value, many.Error));
            Assert.Equal(one.Sensitivity[0, 1], many.Sensitivity[0, 1]);
        }
    }

    [Fact]
    public void ARoundedZeroMayBeNegative()
    {
        SparseMatrix a = SparseMatrix.Diagonal([0.5, 0.5, -1e-9]);
        Assert.Throws<DomainException>(() => Spectral.Trace(a, Function.XLogX));
        TraceResult entropy = Spectral.Trace(a, Function.XLogX.WithRounding(1e-8));
        Near.Absolute(-Math.Log(2), entropy.Value, entropy.Error);
        Assert.InRange(entropy.Error, 0, 1e-5);
    }
}
