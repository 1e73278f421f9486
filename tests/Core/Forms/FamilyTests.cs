using System.Numerics;
using static Ritz.Tests.Problems;

namespace Ritz.Tests.Forms;

/// <summary>Many functions from one run, against the path's sine waves and dense answers.</summary>
public sealed class FamilyTests
{
    private const int Size = 400;

    private static readonly SparseMatrix Chain = Path(Size);
    private static readonly DenseOracle Oracle = PathOracle(Size);
    private static readonly double[] Start = [.. RandomVector(new(3), Size, isComplex: false).Select(z => z.Real)];

    private static readonly Dictionary<string, Func<double, double, Complex>> Formulas = new()
    {
        ["resolvent:-3..3/31:0.25"] = (p, x) => 1 / new Complex(p - x, 0.25),
        ["resolvent:2.1..9/5:0"] = (p, x) => 1 / (p - x),
        ["exp:-20..20/30"] = (p, x) => Math.Exp(p * x),
        ["expi:0..40/27"] = (p, x) => Complex.Exp(new(0, -p * x)),
        ["exp:-2..2/9:7"] = (p, x) => Complex.Exp(new Complex(p, 7) * x),
        ["fermi:8:-3..3/13"] = (p, x) => 1 / (1 + Math.Exp(8 * (x - p))),
        ["grand:1..12/6:0.3"] = (p, x) => -Math.Log(1 + Math.Exp(p * (0.3 - x))) / p,
    };

    public static TheoryData<string> Families => [.. Formulas.Keys];

    [Theory]
    [Trait("Size", "Large")]
    [MemberData(nameof(Families))]
    public void EachMemberIsWithinItsOwnBound(string text)
    {
        var family = FunctionFamily.Parse(text);
        var options = new FormOptions { Tolerance = 1e-6 };
        var vectors = new Complex[family.Count * Size];
        FormResult[] forms = Spectral.Forms(Chain, family, Start, options: options);
        ApplyResult[] applied = Spectral.ApplyEach(Chain, family, Start, vectors, options);
        Assert.All(family.Parameters!, (p, k) =>
        {
            Complex[] exact = Oracle.Apply(x => Formulas[text](p, x), Widen(Start));
            Complex value = exact.Zip(Start, (y, u) => y * u).Aggregate(Complex.Add);
            Assert.True(forms[k].Converged && forms[k].Bounded && applied[k].Converged && applied[k].Bounded);
            Near.Absolute(value, forms[k].ComplexValue, forms[k].Error + Slack(value));
            Near.Relative(value, forms[k].ComplexValue, 1e-6);
            Near.Absolute(0, Near.Distance(exact, vectors[(k * Size)..]), applied[k].Error + Slack(Near.Norm(exact)));
            Assert.InRange(applied[k].RelativeError, 0, 1e-6);
        });

        int hardest = family.Max(f => Spectral.Form(Chain, f, Start, options).Steps);
        Assert.InRange(forms[0].Steps, 0.85 * hardest, 1.15 * hardest);

        // The oracle's own rounding.
        static double Slack(Complex size) => 1e-14 * size.Magnitude;
    }

    [Fact]
    public void AMemberThatFallsShortSpoilsNoOther()
    {
        List<Function> family = [Function.Exp(), Function.Resolvent(new(0, 1e-3)), Function.Resolvent(new(5, 1))];
        FormResult[] forms = Spectral.Forms(Chain, family, Start, options: new() { MaxSteps = 40 });
        Assert.Equal([Status.Converged, Status.StepLimit, Status.Converged], forms.Select(form => form.Status));
        Complex exact = Oracle.Form(x => 1 / new Complex(-x, 1e-3), Widen(Start), Widen(Start));
        Near.Absolute(exact, forms[1].ComplexValue, forms[1].Error);
    }

    [Fact]
    public void MembersThatFinishEarlyKeepTheirGradients()
    {
        var family = FunctionFamily.Parse("exp:0.5,resolvent:3:1,resolvent:1.9:0.5,resolvent:0:0.5");
        double[] other = Wave(Size);
        FormResult[] forms = Spectral.Forms(Chain, family, Start, other, gradients: true);
        Assert.All(forms, (form, k) =>
        {
            using FormResult alone = Spectral.FormWithGradient(Chain, family[k], Start, other);
            Near.Relative(alone.ComplexValue, form.ComplexValue, 1e-9);
            Near.Relative(alone.Sensitivity.Along(Chain), form.Sensitivity.Along(Chain), 1e-8);
            Near.Relative(alone.Sensitivity.FunctionDerivative, form.Sensitivity.FunctionDerivative, 1e-7);
        });
    }

    [Theory]
    [Trait("Size", "Large")]
    [InlineData(false, false)]
    [InlineData(false, true)]
    [InlineData(true, false)]
    public void TheGradientOfASumIsTheSumOfGradients(bool isComplex, bool realPart)
    {
        const int n = 60;
        var random = new Random(8);
        Complex[,] entries = RandomHermitian(random, n, isComplex, positive: false);
        var family = FunctionFamily.Parse("resolvent:-3..3/100:0.2");
        Complex[] weights = RandomVector(random, family.Count, isComplex: true), u = RandomVector(random, n, isComplex);
        Complex Sum(double x, int power)
        {
            Complex sum = weights.Zip(family.Parameters!, (w, p) => w / Complex.Pow(new(p - x, 0.2), power))
                .Aggregate(Complex.Add);
            return realPart ? sum.Real : sum;
        }

        var oracle = new DenseOracle(entries);
        Complex[,] g = oracle.Gradient(x => Sum(x, 1), x => Sum(x, 2), u, u);
        using FormResult form = Spectral.FormWithGradient(
            ToSparse(entries), Function.Sum(family, weights, realPart), Input(u), new() { Tolerance = 1e-9 });
        Assert.Equal((true, true, !realPart), (form.Converged, form.Bounded, form.IsComplex));
        Near.Relative(oracle.Form(x => Sum(x, 1), u, u), form.ComplexValue, 1e-9);
        Near.Relative((isComplex ? g : Symmetrized(g)).Cast<Complex>(), Near.AllEntries(form.Sensitivity, n), 1e-9);
    }

    [Fact]
    public void TermsThatCancelShowInTheError()
    {
        Function sum = Function.Sum(FunctionFamily.Parse("exp:1,exp:1.000000000001"), (double[])[-1e12, 1e12]);
        FormResult form = Spectral.Form(Chain, sum, Start);
        double step = 1e12 * (1.000000000001 - 1);
        Near.Absolute(Oracle.Form(x => step * x * Math.Exp(x), Widen(Start), Widen(Start)), form.Value, form.Error);
        Assert.Equal(Status.RoundingLimit, form.Status);
    }

    [Fact]
    public void ASumKeepsTheScaleOfItsLargestTerm()
    {
        Function sum = Function.Sum(FunctionFamily.Parse("exp:1000,cos,exp:999"), (double[])[1, 1, 1]);
        FormResult form = Spectral.Form(Diagonal(1, 2), sum, Ones(2));
        Near.Relative(2000 + Math.Log(1 + Math.Exp(-2)), form.LogValue, 1e-14);
    }

    [Fact]
    public void ARealPointOfTheSpectrumIsOutsideTheResolventsDomain() =>
        Assert.Throws<DomainException>(() => Spectral.Form(Diagonal(1, 2, 3), Function.Resolvent(2), Ones(3)));

    [Fact]
    public void ARangeEndsWhereItSays() =>
        Assert.Equal([-1, -0.6, -0.2, 0.2, 0.6, 1], FunctionFamily.Parse("fermi:2:-1..1/6").Parameters);

    [Theory]
    [InlineData("exp:0..1")]
    [InlineData("exp:0..1/1")]
    [InlineData("exp:0..x/3")]
    [InlineData("fermi:1..2/3:0..1/3")]
    [InlineData("log,")]
    [InlineData("grand:-1..1/3")]
    [InlineData("exp:0..1/2000000")]
    public void AMalformedFamilyIsRefused(string text) =>
        Assert.Throws<FormatException>(() => FunctionFamily.Parse(text));

    [Fact]
    public void ABadSumIsRefused()
    {
        Assert.Throws<ArgumentException>(() => Function.Sum([Function.Log], Ones(2)));
        Assert.Throws<ArgumentException>(() => Function.Sum([Function.Log], (double[])[double.NaN]));
        Assert.Throws<ArgumentException>(() => Function.Sum([Function.Fermi(1)], (Complex[])[Complex.ImaginaryOne]));
    }
}
