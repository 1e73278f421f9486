using System.Text;

namespace Ritz.Formats;

/// <summary>Helpers for the formats whose lines are words between blanks.</summary>
internal static class Words
{
    /// <summary>The words of a line, up to the first comment mark.</summary>
    public static string[] Of(ReadOnlySpan<byte> line)
    {
        int comment = line.IndexOfAny("%#"u8);
        return Split(Encoding.UTF8.GetString(comment < 0 ? line : line[..comment]));
    }

    public static string[] Split(string text) => text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);

    public static double ToNumber(string word, InputFile file, long line)
    {
        if (Numbers.TryParse(file.Options.DecimalMark == ',' ? word.Replace(',', '.') : word, out double value))
        {
            return value;
        }

        string advice = Numbers.TryParse(word.Replace(',', '.'), out _) ? " If the comma is a decimal mark, pass --decimal ','." : "";
        throw file.Error(line, $"{SafeText.Quote(word)} is not a finite number.{advice}");
    }
}
