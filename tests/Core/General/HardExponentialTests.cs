using System.Numerics;
using static Ritz.Tests.Problems;

namespace Ritz.Tests;

/// <summary>Exponentials of matrices that are stiff, or far from normal.</summary>
public sealed class HardExponentialTests
{
    [Theory]
    [InlineData(1, false)]
    [InlineData(5, false)]
    [InlineData(5, true)]
    [Trait("Size", "Large")]
    public void ADampedWaveConverges(double t, bool callbacks)
    {
        for (int seed = 0; seed < 20; seed++)
        {
            Solve(HardFamilies.Wave(50, t, damping: 0.1, new(seed)), 1e-6, callbacks);
        }
    }

    [Fact]
    [Trait("Size", "Large")]
    public void BalancingKeepsTheDigitsOfAFineWave() =>
        Solve(HardFamilies.Wave(2000, t: 0.05, damping: 0.1, new(1)), 1e-10);

    [Fact]
    [Trait("Size", "Large")]
    public void ADampedWaveHasItsGradient()
    {
        const int n = 48;
        (GeneralMatrix a, Function f, Complex[] v, _, _) = HardFamilies.Wave(n / 2, t: 2, damping: 0.1, new(1));
        using FormResult form = Spectral.FormWithGradient(a, f, Wave(n), Input(v), new() { Tolerance = 1e-6 });
        Assert.True(form.Converged);
        Complex[] expected = NonNormal.Gradient(Square.Of(a), x => (2 * x).Exp(), Widen(Wave(n)), v);
        Near.Relative(expected, Near.AllEntries(form.Sensitivity, n), form.Sensitivity.RelativeError);
    }

    [Fact]
    [Trait("Size", "Large")]
    public void ASmallMatrixStepsThroughTimeRatherThanFillItsSpace()
    {
        // A run that fills the space takes exactly as many steps as there are rows.
        Assert.NotEqual(625, Solve(HardFamilies.Lindblad([5, 5], t: 30, new(1)), null).Steps);
    }

    [Fact]
    public void ADecayChainKeepsItsSlowRatesBesideItsFastOnes()
    {
        for (int seed = 0; seed < 10; seed++)
        {
            Assert.InRange(Solve(HardFamilies.DecayChains(1, 15, new(seed), time: 3e13), null).RelativeError, 0, 1e-13);
        }
    }

    [Fact]
    public void OnlyTheRowsThatTheVectorReachesNeedBeWithoutACycle()
    {
        // The first row decays at once into two that share a rate. The last two feed each other, and it.
        GeneralMatrix a = HardProblem.Matrix(
            5, [(0, 0, -1e18), (1, 0, 1e18), (1, 1, -2), (2, 1, 2), (2, 2, -2), (3, 4, 1), (4, 3, 1), (0, 4, 1)]);
        Complex[] v = [new(0, 1e200), 0, 0, 0, 0];
        FormResult form = Spectral.Form(a.Shifted(-1), Function.Exp(3), Unit(5, 2), v);
        Assert.True(form.Converged);
        Near.Relative(v[0] * 6 * Math.Exp(-9), form.ComplexValue, form.RelativeError);
        Assert.Throws<ArgumentException>(() => Spectral.Form(a, Function.Exp(3), Unit(5, 2), Ones(5)));
    }

    private static ApplyResult Solve(HardProblem problem, double? tolerance, bool callbacks = false)
    {
        var y = new Complex[problem.A.Size];
        GeneralOperator a = callbacks ? NonNormal.AsCallbacks(problem.A) : problem.A;
        ApplyResult result = Spectral.Apply(a, problem.F, Input(problem.V), y, new() { Tolerance = tolerance });
        Assert.True(result.Converged, $"{result.Status} after {result.Steps} steps, at {result.RelativeError}");
        Near.Relative(problem.Answer, y, result.RelativeError + problem.Rounding);
        return result;
    }
}
