using System.Numerics;

namespace Ritz.Tests;

public sealed class FunctionTests
{
    [Theory]
    [InlineData(0)]
    [InlineData(1e-15)]
    [InlineData(1e-12)]
    [InlineData(1e-8)]
    public void ATinyGapGivesTheDerivativeAtItsMiddle(double gap)
    {
        foreach (TestFunction f in TestFunction.All)
        {
            foreach (double x in (double[])[0.3, 1, 2.2])
            {
                Near.Relative(f.Derivative(x + (gap / 2)), f.Function.DividedDifference(x + gap, x, 0), 1e-14);
            }
        }
    }

    [Fact]
    public void AWideGapGivesTheQuotient() =>
        Assert.All(
            TestFunction.All,
            f => Near.Relative((f.Value(0.2) - f.Value(7)) / -6.8, f.Function.DividedDifference(0.2, 7, 0), 1e-14));

    [Fact]
    public void ACustomFunctionIsAccurateAtEveryGap()
    {
        Function custom = Function.Custom(Math.Log, x => 1 / x);
        for (double gap = 1e-16; gap < 100; gap *= 3)
        {
            foreach (double x in (double[])[1e-6, 1, 1e6])
            {
                Near.Relative(
                    Function.Log.DividedDifference(x, x * (1 + gap), 0),
                    custom.DividedDifference(x, x * (1 + gap), 0),
                    1e-13);
            }
        }
    }

    [Fact]
    public void HugeGapsOverflowNothing()
    {
        Near.Relative(600 * Math.Log(10) / 1e300, Function.Log.DividedDifference(1e-300, 1e300, 0), 1e-14);
        Near.Relative(1 / 1600.0, Function.Exp().DividedDifference(-800, 800, 800), 1e-14);
        Near.Relative(-1e-200, Function.InverseSqrt.DividedDifference(1e-200, 1e300, 0), 1e-13);
    }

    [Fact]
    public void StepsKeepTheirDigitsWhereTheyAreFlat()
    {
        Near.Relative(Math.Exp(-50) - Math.Exp(-49), Function.Fermi(1).DividedDifference(-50, -49, 0), 1e-14);
        Near.Relative(-1 / 2e6, Function.Fermi(1e3).DividedDifference(-1e6, 1e6, 0), 1e-14);
        Function window = Function.Window(0, 100, 1);
        Near.Relative(Math.Exp(-60), window.Value(-60, 0), 1e-14);
        Near.Relative(Math.Exp(-60) - Math.Exp(-61), window.DividedDifference(-60, -61, 0), 1e-14);
        Near.Relative((Math.Exp(-50) - Math.Exp(-60)) / 210, window.DividedDifference(-60, 150, 0), 1e-14);
        Near.Relative(Math.Log(1e-200), Function.XLogX.DividedDifference(0, 1e-200, 0), 1e-15);
    }

    [Theory]
    [InlineData(2, -3, -5, -8)]
    [InlineData(3, -1, -2, 7)]
    [InlineData(3, -1, 2, 3)]
    [InlineData(-2, -1, -2, 0.75)]
    [InlineData(1, 0, 0, 1)]
    public void WholePowersTakeAnySign(double p, double x, double y, double expected) =>
        Near.Relative(expected, Function.Pow(p).DividedDifference(x, y, 0), 1e-15);

    [Fact]
    public void NamesAreReadAndWrittenAlike()
    {
        string[] names = ["log", "inv", "sqrt", "invsqrt", "pow:1.5", "exp", "exp:-2", "expi:0.5", "cos:2", "sin:1"];
        Assert.All(
            [.. names, "xlogx", "fermi:2:-1", "window:1:2:0.1"],
            name => Assert.Equal(name, Function.Parse(name).ToString()));
        Assert.All(
            ["", "pow", "log:2", "exp:x", "exp:NaN", "tan", "exp:1:2:3", "fermi", "window:2:1:0.1", "window:1:2:0"],
            name => Assert.Throws<FormatException>(() => Function.Parse(name)));
        Near.Relative(new Complex(0, -1), Function.Parse(" ExpI:1 ").Value(Math.PI / 2, 0), 1e-15);
    }
}
