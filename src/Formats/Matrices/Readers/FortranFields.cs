using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace Ritz.Formats;

/// <summary>Reads a run of numbers that a Fortran format, such as (1P,4D20.12), lays out in fixed columns.</summary>
internal sealed partial class FortranFields
{
    private readonly TextSource text;
    private readonly int indent, perLine, width, decimals, scale;
    private readonly Queue<double> pending = new();
    private long left;
    private bool noted;

    public FortranFields(TextSource text, string format, long count)
    {
        (this.text, left) = (text, count);
        var match = Descriptor().Match(format.Replace(" ", "", StringComparison.Ordinal).ToUpperInvariant());
        (indent, perLine, scale) = (Blanks("indent"), Part("repeat", 1), Part("scale", 0));
        width = Blanks("gap") + Part("width", 0);
        decimals = match.Groups["letter"].Value == "I" ? 0 : Part("decimals", 0);
        if (perLine == 0 || width == 0)
        {
            throw text.Error($"{SafeText.Quote(format)} is not a Fortran format such as (16I5) or (1P,4E20.12).");
        }

        int Part(string name, int otherwise) =>
            match.Groups[name].Success ? int.Parse(match.Groups[name].Value, CultureInfo.InvariantCulture) : otherwise;

        int Blanks(string name) =>
            match.Groups[name].Captures.Sum(skip => Words.TryParseCount(skip.Value, out int blanks) ? blanks : 1);
    }

    public double Next()
    {
        if (pending.Count == 0)
        {
            ReadLine();
        }

        return pending.Dequeue();
    }

    /// <summary>The next number, which must be whole and in a range.</summary>
    public int Next(string what, int least, long most) =>
        Next() is var number && double.IsInteger(number) && number >= least && number <= most
            ? (int)number
            : throw text.Error($"{what} {number} is not a whole number from {least} to {most}.");

    [GeneratedRegex("""
        ^\( ((?<scale>-?[0-9]{1,2})P,? | (?<indent>[0-9]{0,2})X,?){0,3} (?<repeat>[0-9]{1,4})?
        (\( ((?<scale>-?[0-9]{1,2})P,? | (?<gap>[0-9]{0,2})X,?){0,3})?
        (?<letter>ES|EN|[IEDFG]) (?<width>[0-9]{1,3}) (\.(?<decimals>[0-9]{1,2}))? (E[0-9])?
        ((,(?<gap>[0-9]{0,2})X)? \))? \)$
        """, RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture)]
    private static partial Regex Descriptor();

    private void ReadLine()
    {
        ReadOnlySpan<byte> line;
        do
        {
            line = text.TryReadLine(out line) ? line.TrimEnd(" \t"u8) : throw text.Error($"the file is cut short.");
        }
        while (line.IsEmpty);

        int count = (int)Math.Min(perLine, left);
        left -= count;
        if (TryReadBetweenBlanks(line, count))
        {
            return;
        }

        // SciPy writes each real number one column narrower than the format that it declares.
        line = line[Math.Min(indent, line.Length)..];
        int step = line.Length == count * (width - 1) && decimals > 0 ? width - 1 : width;
        pending.Clear();
        for (int start = 0; start < count * step; start += step)
        {
            var field = line[Math.Min(start, line.Length)..Math.Min(start + step, line.Length)].Trim((byte)' ');
            pending.Enqueue(TryParse(field, out double value)
                ? value
                : throw text.Error(
                    $"expected a finite number from column {indent + start + 1}, not {SafeText.Quote(field)}."));
        }
    }

    /// <summary>Many writers miss the columns, so they count only where numbers touch.</summary>
    private bool TryReadBetweenBlanks(ReadOnlySpan<byte> line, int count)
    {
        foreach (Range range in line.SplitAny(" \t"u8))
        {
            if (line[range] is { IsEmpty: false } word)
            {
                if (word.Length > width || pending.Count == count || !TryParse(word, out double value))
                {
                    return false;
                }

                pending.Enqueue(value);
            }
        }

        return pending.Count == count;
    }

    private bool TryParse(ReadOnlySpan<byte> field, out double value)
    {
        if ((decimals == 0 || field.Contains((byte)'.')) && (scale == 0 || field.ContainsAny("EeDd"u8))
            && Numbers.TryParse(field, out value))
        {
            return true;
        }

        // An exponent may lack its letter, and have a blank for its sign. Without one, the format's scale applies.
        string number = Encoding.UTF8.GetString(field).Replace(" ", "", StringComparison.Ordinal);
        int split = number.Length > 1 ? number.IndexOfAny(['E', 'e', 'D', 'd', '+', '-'], 1) : -1, exponent = -scale;
        string digits = split < 0 ? number : number[..split];
        var power = split < 0 ? "" : number.AsSpan(split).TrimStart("EeDd");
        if (split >= 0
            && !int.TryParse(power, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out exponent))
        {
            value = 0;
            return false;
        }

        long implied = digits.Contains('.') ? 0 : decimals;
        bool parsed = Numbers.TryParse(FormattableString.Invariant($"{digits}e{exponent - implied}"), out value);
        if (parsed && implied > 0 && value != 0 && !noted)
        {
            text.File.Note($"A number on line {text.Line} has no point, so its format gives it {decimals} decimals.");
            noted = true;
        }

        return parsed;
    }
}
