using System.Runtime.InteropServices;
using Ritz.Formats;

namespace Ritz.CApi;

/// <summary>ritz_reading. A new field goes at the end, has zero as its default, and leaves no padding.</summary>
[StructLayout(LayoutKind.Sequential)]
internal unsafe struct Reading
{
    /// <summary>The size in the first release that had it.</summary>
    private const int Smallest = 80;

    public nuint StructSize;
    public int Graph, General, Symmetrize, Header, Delimiter, DecimalMark;
    public nint Format, Variable, Weight, Source, Target, Encoding;

    public static Reading Read(Reading* given) => Arrays.Versioned(given, Smallest, "reading's");

    public readonly ReadOptions ToOptions() => new()
    {
        Format = Text(Format) is string name ? FormatNamed(name) : null,
        Variable = Text(Variable),
        Symmetrize = Symmetrize != 0,
        Weight = Text(Weight),
        Ends = (Text(Source), Text(Target)) switch
        {
            (null, null) => null,
            (string source, string target) => (source, target),
            _ => throw new ArgumentException("Name both ends of the edges, or neither."),
        },
        Delimiter = Character(Delimiter),
        DecimalMark = Character(DecimalMark),
        Header = Header == 0 ? null : Header > 0,
        Encoding = Text(Encoding),
    };

    private static string? Text(nint text) => Marshal.PtrToStringUTF8(text);

    private static char? Character(int code) => code == 0 ? null : (char)Math.Clamp(code, 0, char.MaxValue);

    private static FileFormat FormatNamed(string name)
    {
        string letters = name.Replace("-", "", StringComparison.Ordinal);
        return letters.All(char.IsAsciiLetter) && Enum.TryParse(letters, ignoreCase: true, out FileFormat format)
            ? format
            : throw new ArgumentException(
                $"{SafeText.Quote(name)} is not a format. The formats are "
                + $"{string.Join(", ", Enum.GetNames<FileFormat>()).ToLowerInvariant()}.");
    }
}
