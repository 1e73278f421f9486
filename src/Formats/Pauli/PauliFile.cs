using System.Buffers;
using System.Globalization;
using System.Numerics;

namespace Ritz.Formats;

/// <summary>A sum of Pauli strings, with a term on each line or two, or as OpenFermion or Qiskit print it.</summary>
internal sealed class PauliFile
{
    /// <summary>A fermionic mapping leaves imaginary parts of this size, relative to the largest coefficient.</summary>
    private const double Rounding = 1e-12;

    private const string OpenFermionTitle = "QubitOperator:";

    private static readonly SearchValues<char> InFactors = SearchValues.Create("IXYZ0123456789_()");

    private readonly TextSource text;
    private readonly List<PauliTermLine> terms = [];
    private (double Size, long Line) imaginary;

    public PauliFile(TextSource text)
    {
        this.text = text;
        var opening = new Opening(text);
        IsFromQiskit = QiskitTerms.IsMarked(opening);
        StatesSites = IsFromQiskit || AlternatingTerms.IsMarked(opening);
        var read = IsFromQiskit ? QiskitTerms.Read(text) : StatesSites ? AlternatingTerms.Read(text) : ReadLines();
        foreach (var (coefficient, factors, line) in read)
        {
            double size = Math.Abs(coefficient.Imaginary);
            imaginary = size > imaginary.Size ? (size, line) : imaginary;
            terms.Add(terms.Count < Limits.Entries
                ? new(coefficient.Real, Normalise(factors))
                : throw text.Error($"there are more terms than the limit of {Limits.Entries}."));
        }

        if (terms.Count == 0)
        {
            throw text.Error($"there are no terms. Write one per line, such as '1.0 Z0 Z1'.");
        }

        if (imaginary.Size > Rounding * terms.Max(term => Math.Abs(term.Coefficient)))
        {
            throw text.File.Error(imaginary.Line, $"the coefficient is not real, so the sum is not Hermitian.");
        }
    }

    public IReadOnlyList<PauliTermLine> Terms => terms;

    /// <summary>The number of sites up to the highest that is named, even if only by an identity.</summary>
    public long Sites { get; private set; } = 1;

    public bool IsFromQiskit { get; }

    /// <summary>Whether the strings have a letter for every site, and so state how many there are.</summary>
    public bool StatesSites { get; }

    public static bool IsMarked(Opening opening)
    {
        // Most lines suffice, so that a slip in one gets the reader's message.
        string[] lines = [.. opening.Lines.Take(Sample.MostLines)];
        return QiskitTerms.IsMarked(opening) || AlternatingTerms.IsMarked(opening)
            || opening.StartsWith(OpenFermionTitle)
            || (lines.Length > 0 && 2 * lines.Count(IsTerm) >= lines.Length && lines.Any(IsTerm)
                && (IsTerm(lines[0]) || lines.Count(IsTerm) > 1));
    }

    /// <summary>A letter for each site from 0, as factors such as X0.</summary>
    public static string[] Factors(IEnumerable<char> letters) =>
        [.. letters.Select((axis, site) => FormattableString.Invariant($"{axis}{site}"))];

    private static bool IsTerm(string line)
    {
        string[] words = Words.Split(line.Split('#', '%')[0].Replace(',', ' ').Replace(';', ' ').Replace('*', ' '));
        int first = words.TakeWhile(word => word is "+" or "-" || Cell.IsNumberLike(word)).Count();
        return (first > 0 && first < words.Length
                && (words[first][0] == '[' ? line.TrimEnd('+', ' ')[^1] == ']' : words[first..].All(IsFactor)))
            || (words.Length is 2 or 3 && words.Count(IsString) == 1 && words.Count(Cell.IsNumberLike) == 1);
    }

    /// <summary>Spellings such as Z0Z1 and Z_0 count too, to get the reader's advice. But i7 is a label.</summary>
    private static bool IsFactor(string word) =>
        word is "I" or "i" or "@" || (word[0] != 'i' && TryParseFactor(word, out _, out _))
        || (word[0] is 'X' or 'Y' or 'Z' && word.Any(char.IsAsciiDigit)
            && !word.AsSpan().ContainsAnyExcept(InFactors));

    private static bool IsString(string word) => word.Length > 1 && !word.AsSpan().ContainsAnyExcept("IXYZ");

    private static bool TryParseFactor(string word, out char axis, out int site)
    {
        axis = char.ToUpperInvariant(word[0]);
        return int.TryParse(word.AsSpan(1), NumberStyles.None, CultureInfo.InvariantCulture, out site)
            && axis is 'I' or 'X' or 'Y' or 'Z';
    }

    private IEnumerable<(Complex Coefficient, string[] Factors, long Line)> ReadLines()
    {
        bool continues = false;
        while (text.TryReadLine(out var bytes))
        {
            string[] words = Words.Of(bytes);
            if (words is [] or [OpenFermionTitle])
            {
                continue;
            }

            if (words.FirstOrDefault(IsString) is { } letters)
            {
                const string Advice = "Name the sites, as in 'X0 Z1', or print Qiskit's SparsePauliOp";
                throw text.Error($"either end of {SafeText.Quote(letters)} could be site 0. {Advice}.");
            }

            continues = words[^1] == "+";
            yield return string.Join(' ', words).Trim('+', ' ').Split('[') switch
            {
                [var number, [.. var inside, ']']] =>
                    (Coefficient(number.Trim()), ["I", .. Words.Split(inside)], text.Line),
                _ => (Coefficient(words[0]), words[1..], text.Line),
            };
        }

        if (continues)
        {
            throw text.Error($"the file ends after a '+', so it is cut short.");
        }
    }

    private Complex Coefficient(string word) =>
        Numbers.TryParseComplex(word, out Complex value) ? value : Words.ToNumber(word, text.File, text.Line);

    private string Normalise(string[] factors)
    {
        if (factors.Length == 0)
        {
            throw text.Error($"the term has no operators. Write it like '1.0 Z0 Z1', or '1.0 I' for the identity.");
        }

        var axes = new SortedDictionary<int, char>();
        foreach (string factor in factors.Where(factor => factor is not ("I" or "i")))
        {
            if (!TryParseFactor(factor, out char axis, out int site))
            {
                throw text.Error($"{SafeText.Quote(factor)} is not X, Y or Z followed by a site, such as Z0.");
            }

            Sites = axes.TryAdd(site, axis)
                ? Math.Max(Sites, site + 1L)
                : throw text.Error($"site {site} appears twice in one term.");
        }

        var acting = axes.Where(pair => pair.Value != 'I');
        return string.Join(' ', acting.Select(pair => FormattableString.Invariant($"{pair.Value}{pair.Key}")));
    }
}
