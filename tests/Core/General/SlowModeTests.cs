using System.Numerics;
using static Ritz.Tests.Problems;

namespace Ritz.Tests;

/// <summary>Inverses, logarithms and roots whose start vector holds little of the mode that decides them.</summary>
public sealed class SlowModeTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    [Trait("Size", "Large")]
    public void AWalkThatHardlyLeaksIsSolvedToItsTolerance(bool callbacks)
    {
        const int n = 400;
        var random = new Random(1);
        GeneralMatrix a = HardFamilies.Walk(n, clusters: 1, weak: 1, leak: 1e-7, random);
        Complex[] v = RandomVector(random, n, isComplex: false), y = new Complex[n];
        v[0] += 1e-3 - v.Sum(z => z.Real);
        ApplyResult result = Spectral.Apply(
            callbacks ? NonNormal.AsCallbacks(a) : a, Function.Inverse, Input(v), y, new() { Tolerance = 1e-4 });

        Assert.Equal((true, !callbacks), (result.Converged, result.Bounded));
        Near.Relative(Square.Of(a).Inverse() * v, y, result.RelativeError);
        Near.Relative(1e-3 / 1e-7, y.Sum(z => z.Real), 1e-3);
    }

    [Theory]
    [InlineData("inv", 1, 0.5, true)]
    [InlineData("inv", -1, -0.5, true)]
    [InlineData("inv", 1, 0, false)]
    [InlineData("invsqrt", 1, 0.5, true)]
    [InlineData("log", 1, 0, true)]
    [InlineData("sqrt", 1, 0, true)]
    [InlineData("sqrt", 1, -0.125, false)]
    [InlineData("pow:-2", 1, 0.5, false)]
    public void TheErrorIsABoundWhereTheDiagonalDominates(string function, int sign, double shift, bool bounded)
    {
        // Every row but the first sums to zero.
        const int n = 12;
        var a = new Square(n, (i, j) => sign * (i == j ? 1 : j == i - 1 ? -0.75 : j == i + 1 ? -0.25 : 0));
        Square shifted = a + (shift * Square.Identity(n)), expected = function switch
        {
            "inv" => shifted.Inverse(),
            "invsqrt" => shifted.Sqrt().Inverse(),
            "log" => shifted.Log(),
            "sqrt" => shifted.Sqrt(),
            _ => (shifted * shifted).Inverse(),
        };
        foreach (int steps in (int[])[3, 6, 9, n])
        {
            var y = new Complex[n];
            ApplyResult result = Spectral.Apply(
                a.ToMatrix().Shifted(shift), Function.Parse(function), Wave(n), y, new() { Steps = steps });
            Assert.Equal(bounded, result.Bounded);
            Assert.InRange(Near.Distance(expected * Widen(Wave(n)), y), 0, result.Error + 1e-14);
        }
    }

    [Fact]
    public void DiscsOnAllSidesOfZeroBoundAnInverseAndItsGradient()
    {
        const int n = 16;
        var a = new Square(n, (i, j) => i == j ? 4 * Complex.Pow(Complex.ImaginaryOne, i) : j == (i + 3) % n ? 1 : 0);
        Complex[] u = Widen(Wave(n, 2)), v = Widen(Wave(n));
        using FormResult form = Spectral.FormWithGradient(a.ToMatrix(), Function.Inverse, u, v, new() { Steps = 12 });
        Assert.True(form.Bounded);
        Near.Absolute(NonNormal.Dot(u, a.Inverse() * v), form.ComplexValue, form.Error);
        Near.Relative(
            Near.AllEntries(form.Sensitivity, n),
            NonNormal.Gradient(a, x => x.Inverse(), u, v),
            form.Sensitivity.RelativeError);
    }

    [Fact]
    [Trait("Size", "Large")]
    public void ASingularMatrixHasNoInverseThoughTheVectorLiesInItsRange()
    {
        const int n = 2000;
        GeneralMatrix a = HardFamilies.Walk(n, clusters: 1, weak: 1, leak: 0, new(1));
        double[] v = new double[n];
        a.Multiply(Wave(n), v);

        // Rounding decides whether the eigenvalue is found to be 0, or only too small to leave a digit.
        double error = 0;
        Exception? fault = Record.Exception(
            () => error = Spectral.Apply(a, Function.Inverse, v, v, new() { Tolerance = 1e-4 }).RelativeError);
        Assert.True(fault is DomainException || error > 1);
    }
}
