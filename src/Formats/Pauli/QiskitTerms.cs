using System.Numerics;

namespace Ritz.Formats;

/// <summary>Reads a SparsePauliOp as Qiskit prints it, or its to_list(). The rightmost letter is site 0.</summary>
internal static class QiskitTerms
{
    private static readonly string[] Wrapping = ["SparsePauliOp", ".from_list", "coeffs=", "array", "np.complex128"];

    public static bool IsMarked(Opening opening) => opening.StartsWith("SparsePauliOp")
        || (opening[0].Split('\'', '"') is ["[(", [_, ..] letters, ..] && !letters.AsSpan().ContainsAnyExcept("IXYZ"));

    public static IEnumerable<(Complex Coefficient, string[] Factors, long Line)> Read(TextSource text)
    {
        // Either form lists the strings and the coefficients in the same order, and breaks lines only at commas.
        List<string> strings = [];
        List<(Complex Value, long Line)> coefficients = [];
        int open = 0;
        while (text.NextContent() is { } line)
        {
            open += line.AsSpan().CountAny('(', '[') - line.AsSpan().CountAny(')', ']');
            foreach (string item in line.Split(',').Select(Unwrapped).Where(item => item != ""))
            {
                if (item is ['\'' or '"', .. var letters, '\'' or '"'])
                {
                    strings.Add(Checked(letters, strings.FirstOrDefault() ?? letters, text));
                }
                else
                {
                    coefficients.Add((ToCoefficient(item, text), text.Line));
                }
            }
        }

        if (open != 0 || strings.Count != coefficients.Count)
        {
            string counts = SafeText.Count(strings.Count, "string") + " and "
                + SafeText.Count(coefficients.Count, "coefficient");
            throw text.Error($"the operator is not whole: the file ends after {counts}.");
        }

        return strings.Zip(
            coefficients, (letters, number) => (number.Value, PauliFile.Factors(letters.Reverse()), number.Line));
    }

    private static string Unwrapped(string item) =>
        Wrapping.Aggregate(item, (rest, word) => rest.Replace(word, "", StringComparison.Ordinal))
            .Trim(' ', '\t', '\u00a0', '(', ')', '[', ']');

    private static string Checked(string letters, string first, TextSource text) =>
        letters.Length == first.Length && letters.Length > 0 && !letters.AsSpan().ContainsAnyExcept("IXYZ")
            ? letters
            : throw text.Error($"{SafeText.Quote(letters)} is not {first.Length} of the letters I, X, Y and Z.");

    private static Complex ToCoefficient(string item, TextSource text) =>
        item == "..." ? throw text.Error($"the printout leaves terms out. Print the operator's to_list() instead.")
        : Numbers.TryParseComplex(item, out Complex value) ? value
        : throw text.Error($"{SafeText.Quote(item)} is not a finite number.");
}
