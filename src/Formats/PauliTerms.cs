using System.Globalization;

namespace Ritz.Formats;

/// <summary>One line of a file of Pauli terms.</summary>
/// <param name="Coefficient">The number before the operators.</param>
/// <param name="Operators">Upper-case factors in rising order of site, such as "X0 Z3". Empty for the identity.</param>
public sealed record PauliTermLine(double Coefficient, string Operators);

/// <summary>Sums of Pauli strings as text: a line per term, such as <c>0.35 X0</c> or <c>1.0 Z0 Z1</c>, and comments after # or %.</summary>
public static class PauliTerms
{
    /// <summary>Reads the terms in the order of the file.</summary>
    /// <exception cref="DataFileException">A term is malformed or repeats a site, or there is none.</exception>
    public static IReadOnlyList<PauliTermLine> Read(string path, ReadOptions? options = null)
    {
        using var file = InputFile.Open(path, options);
        return Read(file);
    }

    internal static List<PauliTermLine> Read(InputFile file)
    {
        var text = new TextSource(file);
        var terms = new List<PauliTermLine>();
        while (text.TryReadLine(out var line))
        {
            if (Words.Of(line) is [var coefficient, .. var factors])
            {
                terms.Add(new PauliTermLine(Words.ToNumber(coefficient, file, text.Line), Normalise(factors, text)));
            }
        }

        return terms.Count > 0 ? terms : throw text.Error($"there are no terms. Write one per line, such as '1.0 Z0 Z1'.");
    }

    private static string Normalise(string[] factors, TextSource text)
    {
        if (factors.Length == 0)
        {
            throw text.Error($"the term has no operators. Write it like '1.0 Z0 Z1', or '1.0 I' for the identity.");
        }

        var axes = new SortedDictionary<int, char>();
        foreach (string factor in factors.Where(factor => factor is not ("I" or "i")))
        {
            char axis = char.ToUpperInvariant(factor[0]);
            if (axis is not ('I' or 'X' or 'Y' or 'Z') || !int.TryParse(factor.AsSpan(1), NumberStyles.None, CultureInfo.InvariantCulture, out int site))
            {
                throw text.Error($"{SafeText.Quote(factor)} is not X, Y or Z followed by a site, such as Z0.");
            }

            if (!axes.TryAdd(site, axis))
            {
                throw text.Error($"site {site} appears twice in one term.");
            }
        }

        return string.Join(' ', axes.Where(pair => pair.Value != 'I').Select(pair => FormattableString.Invariant($"{pair.Value}{pair.Key}")));
    }
}
