using System.Text.RegularExpressions;

namespace Ritz.Models;

/// <summary>Kernels as text, such as <c>matern32(lon,lat)*rbf(day)+matern12</c>.</summary>
internal static partial class KernelFormula
{
    /// <summary>Summands that start alike would stay alike, so each starts this much shorter than the last.</summary>
    private const double Shorter = 1.0 / 8;

    public static string Name(KernelFamily kernel) => kernel.ToString().ToLowerInvariant();

    public static KernelFamily? Family(string? name) => Enum.GetValues<KernelFamily>().Cast<KernelFamily?>()
        .FirstOrDefault(kernel => Name(kernel!.Value).Equals(name, StringComparison.OrdinalIgnoreCase));

    public static string Of(Hyperparameters prior, IReadOnlyList<string> names) =>
        string.Concat(prior.Kernels.Select((term, k) => (k == 0 ? "" : term.Multiplies ? "*" : "+") + Name(term.Kernel)
            + (term.Features is null ? "" : $"({string.Join(',', term.Features.Select(p => names[p]))})")));

    /// <summary>
    /// A prior with these kernels. Its scales are the given ones, kernel by kernel, or else a fit's start.
    /// </summary>
    public static Hyperparameters Parse(
        string? formula, Column[] features, bool isotropic, double[][] lengthScales, double[] outputScales)
    {
        formula ??= Name(new Hyperparameters().Kernel);
        Match[] parts = Term().Matches($"+{formula}").ToArray();
        if (parts.Sum(part => part.Length) != formula.Length + 1
            || parts.Any(part => Family(part.Groups[2].Value) is null))
        {
            throw new ArgumentException(
                $"'{formula}' is not a kernel. Give rbf, matern12, matern32 or matern52, or join some by + and *. Each "
                + "may name its features, as in matern32(lon,lat)*rbf(day).");
        }

        lengthScales =
            parts.Length == 1 && lengthScales.Length > 1 ? [[.. lengthScales.SelectMany(list => list)]] : lengthScales;
        if (new[] { lengthScales.Length, outputScales.Length }.Any(count => count != 0 && count != parts.Length))
        {
            throw new ArgumentException(
                $"Give the length scales, or the output scale, once for each kernel of {formula}, or not at all.");
        }

        (int summands, int summand) = (parts.Count(part => part.Groups[1].Value == "+"), -1);
        var kernels = new KernelTerm[parts.Length];
        for (int k = 0; k < parts.Length; k++)
        {
            GroupCollection groups = parts[k].Groups;
            bool multiplies = groups[1].Value == "*";
            int[]? used =
                groups[3].Success ? [.. groups[3].Value.Split(',').SelectMany(name => Find(name, features))] : null;
            double unit = isotropic ? (used?.Select(p => features[p]) ?? features).Average(column => column.Scale) : 1;
            summand += multiplies ? 0 : 1;
            kernels[k] = new()
            {
                Kernel = Family(groups[2].Value)!.Value,
                Features = used,
                Multiplies = multiplies,
                LengthScales = lengthScales.Length > 0 ? lengthScales[k] : [unit * Math.Pow(Shorter, summand)],
                OutputScale = outputScales.Length > 0 ? outputScales[k] : multiplies ? 1 : 1.0 / summands,
            };
        }

        return new Hyperparameters { Isotropic = isotropic }.WithKernels(kernels);
    }

    /// <summary>A feature, or all those that were made from one column.</summary>
    private static int[] Find(string name, Column[] features)
    {
        int[] Matching(StringComparison comparison) =>
        [
            .. Enumerable.Range(0, features.Length).Where(p =>
                name.Trim().Equals(features[p].Name, comparison)
                    || name.Trim().Equals(features[p].Source?.Column, comparison)),
        ];
        return Matching(StringComparison.Ordinal) is [_, ..] exact ? exact
            : Matching(StringComparison.OrdinalIgnoreCase) is [_, ..] near ? near
            : throw new ArgumentException($"The kernel names '{name.Trim()}', which is not a feature.");
    }

    /// <summary>A sign, a kernel, and perhaps its features, whose names may hold brackets themselves.</summary>
    [GeneratedRegex(@"([+*])\s*(\w+)\s*(?:\(((?:[^()]|\([^()]*\))*)\)\s*)?")]
    private static partial Regex Term();
}
