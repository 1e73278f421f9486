using System.Numerics;

namespace Ritz.Tests.Factors;

/// <summary>The preconditioner that a callback gets with default options.</summary>
public sealed class LowRankSketchTests
{
    private const int Size = 1 << 12;

    [Theory]
    [Trait("Size", "Large")]
    [InlineData(false, false)]
    [InlineData(true, false)]
    [InlineData(false, true)]
    public void FewLargeEigenvaluesAreTakenOut(bool isComplex, bool isScaled)
    {
        double[] spectrum = [.. Enumerable.Range(0, Size).Select(k => 1 + (1e8 * Math.Pow(0.7, k)))];
        var a = new Mixed(spectrum, isComplex, isScaled);
        TraceResult result = Spectral.LogDetWithGradient(a, new() { GradientTolerance = double.PositiveInfinity });
        Assert.Equal((Status.Converged, Solver.Lanczos), (result.Status, result.Solver));
        Near.Absolute(spectrum.Sum(Math.Log) + a.LogScales, result.Value, result.Error);
        Near.Absolute(Size, result.Gradient[0], 2 * result.GradientErrors[0]);
        Assert.InRange(a.Products, 1, 1500);
    }

    [Fact]
    [Trait("Size", "Large")]
    public void ASpectrumWithoutSuchEigenvaluesCostsOneSmallSketch()
    {
        double[] spectrum = [.. Enumerable.Range(0, Size).Select(k => 3 + (3000.0 * k / Size))];
        Mixed chosen = new(spectrum, false, false), plain = new(spectrum, false, false);
        TraceOptions options = new() { Tolerance = 4e-4, MaxSteps = 2000 };
        Assert.Equal(
            Spectral.LogDet(plain, options with { Solver = Solver.Lanczos }).Value,
            Spectral.LogDet(chosen, options).Value);
        Assert.InRange(chosen.Products - plain.Products, 64, 250);
    }

    /// <summary>θ·S·H·Λ·H·S* at θ = 1, for Hadamard's orthogonal H and a diagonal S of scales or of phases.</summary>
    private sealed class Mixed(double[] spectrum, bool isComplex, bool isScaled)
        : HermitianOperator(spectrum.Length, isComplex, parameterCount: 1)
    {
        private readonly Complex[] scales = [.. spectrum.Select(
            (_, i) => Complex.FromPolarCoordinates(isScaled ? 1 + (i % 1000) : 1, isComplex ? i * i : 0))];

        public int Products { get; private set; }

        public double LogScales => 2 * scales.Sum(s => Math.Log(s.Magnitude));

        public override bool TryGetDiagonal(Span<double> diagonal)
        {
            double mean = spectrum.Average();
            scales.Select(s => mean * s.Magnitude * s.Magnitude).ToArray().CopyTo(diagonal);
            return isScaled;
        }

        protected override void MultiplyBlock(ReadOnlySpan<double> x, Span<double> y, int columns, int threads)
        {
            Products += columns;
            x.CopyTo(y);
            Scale(y, columns, i => Complex.Conjugate(scales[i]));
            Mix(y);
            Scale(y, columns, i => spectrum[i] / Size);
            Mix(y);
            Scale(y, columns, i => scales[i]);
        }

        protected override void ContractBlock(
            ReadOnlySpan<double> left, ReadOnlySpan<double> right, int columns, Span<double> gradient, int threads)
        {
            var product = new double[left.Length];
            MultiplyBlock(right, product, columns, threads);
            for (int k = 0; k < product.Length; k++)
            {
                gradient[0] += left[k] * product[k];
            }
        }

        private void Scale(Span<double> block, int columns, Func<int, Complex> factor)
        {
            for (int i = 0, length = block.Length / Size; i < Size; i++)
            {
                Complex s = factor(i);
                for (int k = i * length; k < (i * length) + columns; k++)
                {
                    Complex z = s * new Complex(block[k], IsComplex ? block[k + columns] : 0);
                    (block[k + length - columns], block[k]) = (z.Imaginary, z.Real);
                }
            }
        }

        private void Mix(Span<double> block)
        {
            for (int half = block.Length / Size; half < block.Length; half *= 2)
            {
                for (int first = 0; first < block.Length; first += 2 * half)
                {
                    for (int k = first; k < first + half; k++)
                    {
                        (block[k], block[k + half]) = (block[k] + block[k + half], block[k] - block[k + half]);
                    }
                }
            }
        }
    }
}
