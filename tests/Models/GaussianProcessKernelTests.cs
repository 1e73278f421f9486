using static Ritz.Models.Tests.GaussianProcessOracle;

namespace Ritz.Models.Tests;

public class GaussianProcessKernelTests
{
    private static readonly Hyperparameters Prior =
        new() { LengthScales = [0.7, 1.9, 1.2], OutputScale = 1.3, Noise = 0.2 };

    [Theory]
    [InlineData(KernelFamily.Rbf, 1, 1)]
    [InlineData(KernelFamily.Matern32, 119, 3)]
    [InlineData(KernelFamily.Matern52, 120, 16)]
    [InlineData(KernelFamily.Rbf, 121, 7)]
    [InlineData(KernelFamily.Matern12, 123, 2)]
    [InlineData(KernelFamily.Matern32, 361, 1)]
    [InlineData(KernelFamily.Matern52, 487, 24)]
    public void ProductsMatchTheFormulaWithTheSameBitsStoredOrNotOnAnyThreads(KernelFamily kernel, int n, int width)
    {
        double[] points = Random(3 * n, 1), x = Random(n * width, 2);
        double[][] dense = Matrix(Prior with { Kernel = kernel }, points, 3);
        double[][] columns = [.. Enumerable.Range(0, width).Select(c => x.Where((_, i) => i % width == c).ToArray())];
        double[] first = Product(0, 1);
        Assert.All(first, (value, i) => Assert.Equal(Dot(dense[i / width], columns[i % width]), value, 1e-12));
        Assert.All([Product(0, 3), Product(1 << 30, 1), Product(1 << 30, 8)], other => Assert.Equal(first, other));

        double[] Product(long budget, int threads)
        {
            using var k = new KernelMatrix(points, 3, Prior with { Kernel = kernel }, budget);
            Assert.Equal(budget > 0, k.IsStored);
            double[] y = new double[x.Length];
            k.Multiply(x, y, width, threads);
            return y;
        }
    }

    [Fact]
    public void EntriesKeepTheirRelativeAccuracyFarIntoTheTail()
    {
        double[] points = [.. Enumerable.Range(0, 2400).Select(i => i / 128.0)], unit = new double[2400];
        double[] column = new double[2400];
        using var k = new KernelMatrix(
            points, 1, new() { Kernel = KernelFamily.Rbf, LengthScales = [Math.Sqrt(0.5)], Noise = 0 }, 0);
        unit[0] = 1;
        k.Multiply(unit, column);
        Assert.All(points, (x, i) => Assert.Equal(Math.Exp(-x * x), column[i], (1e-15 * Math.Exp(-x * x)) + 1e-130));
    }

    [Theory]
    [InlineData(KernelFamily.Rbf, true)]
    [InlineData(KernelFamily.Matern32, false)]
    [InlineData(KernelFamily.Matern52, false)]
    public void TheGradientOfAFormMatchesDifferences(KernelFamily kernel, bool sharedLength)
    {
        Hyperparameters prior =
            Prior with { Kernel = kernel, LengthScales = sharedLength ? [0.9] : Prior.LengthScales };
        double[] points = Random(3 * 131, 3), u = Random(131, 4), v = Random(131, 5);
        double[] expected = Gradient(prior, at => Dot(u, Solve(Matrix(at, points, 3), v).Solutions[0]));
        using var k = new KernelMatrix(points, 3, prior);
        double[] gradient = new double[k.ParameterCount];
        Spectral.FormWithGradient(k, Function.Inverse, u, v).Sensitivity.Parameters(k, gradient);
        Assert.Equal(expected.Length - 1, gradient.Length);
        Assert.All(gradient, (value, p) => Assert.Equal(expected[p], value, 1e-7));
    }

    [Theory]
    [InlineData(KernelFamily.Rbf)]
    [InlineData(KernelFamily.Matern32)]
    [InlineData(KernelFamily.Matern52)]
    [InlineData(KernelFamily.Matern12)]
    public void ThreeEqualPointsHaveNoLengthScaleDerivative(KernelFamily kernel)
    {
        using var k = new KernelMatrix([0.3, 0.3, 0.3], 1, new() { Kernel = kernel, Noise = 0.01 });
        TraceResult logDet = Spectral.LogDetWithGradient(k, new() { Solver = Solver.Lanczos });
        Assert.Equal(-8.1084002932, logDet.Value, 1e-10);
        Assert.Equal(0, logDet.Gradient[0]);
        Assert.Equal(3 / 3.01, logDet.Gradient[1], 1e-10);
        Assert.Equal(2 + (0.01 / 3.01), logDet.Gradient[2], 1e-10);
    }

    [Fact]
    public void ASumOfProductsMatchesItsFormulaAcrossTiles()
    {
        Hyperparameters prior = Prior with
        {
            Terms =
            [
                new() { Kernel = KernelFamily.Matern12, Features = [2, 0], LengthScales = [0.8], OutputScale = 0.4 },
                new() { Kernel = KernelFamily.Rbf, Features = [1], Multiplies = true },
            ],
        };
        double[] points = Random(3 * 131, 3), u = Random(131, 4), v = Random(131, 5), product = new double[131];
        double Form(Hyperparameters at) => Dot(u, [.. Matrix(at, points, 3).Select(row => Dot(row, v))]);
        using var k = new KernelMatrix(points, 3, prior);
        double[] gradient = new double[k.ParameterCount];
        k.Multiply(v, product);
        Spectral.FormWithGradient(k, Function.Pow(1), u, v).Sensitivity.Parameters(k, gradient);
        Assert.Equal(Form(prior), Dot(u, product), 1e-10);
        Assert.Equal(Gradient(prior, Form)[..^1], gradient, (a, b) => Math.Abs(a - b) < 1e-7);
    }

    [Fact]
    public void BadPointsAndHyperparametersAreNamed()
    {
        Assert.Contains("rows of 2 features", Message([1, 2, 3], new()));
        Assert.Contains("Feature 1 of row 1", Message([1, 2, 3, double.NaN], new()));
        Assert.Contains("3 length scales for 2 features", Message([1, 2], Prior));
        Assert.Contains("length scale must be positive", Message([1, 2], new() { LengthScales = [0] }));
        Assert.Contains("output scale", Message([1, 2], new() { OutputScale = double.NaN }));
        Assert.Contains("noise", Message([1, 2], new() { Noise = -1 }));
        Assert.Contains("length scales apart", Message([1, 2, 3, 4], new() { LengthScales = [1e-200] }));

        static string Message(double[] points, Hyperparameters prior) =>
            Assert.Throws<ArgumentException>(() => new KernelMatrix(points, 2, prior)).Message;
    }
}
