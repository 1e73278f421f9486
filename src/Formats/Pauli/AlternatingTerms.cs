using System.Numerics;

namespace Ritz.Formats;

/// <summary>
/// Reads Pauli strings and their coefficients on alternate lines, as sets of molecular Hamiltonians have them. A string
/// is the Kronecker product of its letters as they are written.
/// </summary>
internal static class AlternatingTerms
{
    public static bool IsMarked(Opening opening) => opening.Lines.Length > 1
        && IsString(opening[0]) != IsString(opening[1])
        && Numbers.TryParseComplex(opening[IsString(opening[0]) ? 1 : 0], out _);

    public static IEnumerable<(Complex Coefficient, string[] Factors, long Line)> Read(TextSource text)
    {
        text.File.Note($"The leftmost letter of each string is site 0, the most significant bit of a state's index.");
        (bool stringFirst, int sites) = (false, 0);
        while (text.NextContent() is { } first)
        {
            long line = text.Line;
            string second = text.NextContent() ?? throw text.Error($"the file ends inside a term.");
            stringFirst = sites == 0 ? IsString(first) : stringFirst;
            (string letters, string number) = stringFirst ? (first, second) : (second, first);
            sites = sites == 0 ? letters.Length : sites;
            if (!IsString(letters) || letters.Length != sites || !Numbers.TryParseComplex(number, out Complex value))
            {
                string found = $"{SafeText.Quote(first)} and {SafeText.Quote(second)}";
                throw text.File.Error(line, $"{found} are not {sites} of I, X, Y and Z with a finite coefficient.");
            }

            yield return (value, PauliFile.Factors(letters), line);
        }
    }

    private static bool IsString(string line) => !line.AsSpan().ContainsAnyExcept("IXYZ");
}
