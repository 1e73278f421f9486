using System.CommandLine;
using System.Globalization;
using Ritz.Models;

namespace Ritz.Cli;

/// <summary>The hyperparameters, for the commands that start from a table.</summary>
internal sealed class GpPriorFlags
{
    private const int Digits = 5;

    private readonly Option<string> kernel = Flags.Text(
        "--kernel",
        string.Join('|', Enum.GetValues<KernelFamily>().Select(KernelFormula.Name)),
        "Or sums and products, on any features: 'matern32(lon,lat)*rbf(day)+matern12'. Default: matern32.");
    private readonly Option<string[]> lengthScale = new("--lengthscale")
    {
        HelpName = "L",
        Description = "One number, or one for each feature with commas between. Repeats for each kernel. Default: 1.",
    };
    private readonly Option<string[]> outputScale = new("--outputscale")
    {
        HelpName = "S",
        Description = "The variance of the signal. Repeats for each kernel. Default: 1.",
    };
    private readonly Option<bool> isotropic =
        new("--isotropic") { Description = "One length scale in the data's own units, for coordinates." };
    private readonly Option<double?> noise = Flags.Number("--noise", "N", "The variance of the noise. Default: 0.1.");
    private readonly Option<double?> mean =
        Flags.Number("--mean", "M", "The mean at the centre of the rows. Default: 0.");
    private readonly Option<Trend?> trend = Flags.Choice<Trend>("--trend", "The shape of the mean. Default: constant.");
    private readonly Option<string[]> slopes = new("--slopes")
    {
        HelpName = "B",
        Description = "Those of a linear trend, one for each feature with commas between. Default: 0.",
    };

    private enum Trend
    {
        Constant,
        Linear,
    }

    public IEnumerable<Symbol> All => [kernel, lengthScale, outputScale, isotropic, noise, mean, trend, slopes];

    /// <summary>Adds the hyperparameters to a report.</summary>
    public static Report Describe(Report report, Hyperparameters prior, IReadOnlyList<string> features)
    {
        report.Add("kernel", KernelFormula.Of(prior, features)).Add("features", features);
        AddKernels(report, prior.Kernels, (into, term) =>
            into.Add("lengthscales", term.LengthScales, Digits).Add("outputscale", term.OutputScale, Digits));
        report.Add("noise", prior.Noise, Digits).Add("mean", prior.Mean, Digits);
        return prior.Slopes.Count > 0 ? report.Add("slopes", prior.Slopes, Digits) : report;
    }

    /// <summary>The first kernel's fields go in the report itself, and the others' under kernel2 and so on.</summary>
    public static void AddKernels<T>(Report report, T[] kernels, Func<Report, T, Report> describe)
    {
        describe(report, kernels[0]);
        for (int k = 1; k < kernels.Length; k++)
        {
            report.Add($"kernel{k + 1}", describe(new(), kernels[k]));
        }
    }

    public Hyperparameters Prior(Invocation call, Columns units)
    {
        Hyperparameters prior = KernelFormula.Parse(
            call.Get(kernel),
            units.Features,
            call.Get(isotropic),
            Lists(call, lengthScale, arePositive: true),
            [.. Lists(call, outputScale, arePositive: true).SelectMany(list => list)]);
        double[] given = [.. Lists(call, slopes, arePositive: false).SelectMany(list => list)];
        return prior with
        {
            Noise = call.Get(noise) ?? prior.Noise,
            Mean = call.Get(mean) ?? prior.Mean,
            Slopes = (call.Get(trend), given) switch
            {
                (Trend.Linear, []) => [0],
                (Trend.Constant, [_, ..]) => throw new UsageException("A constant trend has no --slopes."),
                _ => given,
            },
        };
    }

    public bool GivesLengthScales(Invocation call) => call.Get(lengthScale) is [_, ..];

    private static double[][] Lists(Invocation call, Option<string[]> option, bool arePositive) =>
        Array.ConvertAll(call.Get(option) ?? [], list => Array.ConvertAll(list.Split(','), text =>
            double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
            && (number > 0 || !arePositive)
                ? number
                : throw new UsageException(
                    $"{option.Name} takes {(arePositive ? "positive numbers" : "numbers")} with commas between, "
                    + $"not '{text}'.")));
}
