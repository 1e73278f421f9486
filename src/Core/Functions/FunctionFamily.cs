using System.Collections;
using System.Globalization;

namespace Ritz;

/// <summary>Functions that were read from one text, to share a run. Any list of functions can share one.</summary>
public sealed class FunctionFamily : IReadOnlyList<Function>
{
    private const int MostMembers = 1_000_000;

    private readonly Function[] members;

    private FunctionFamily(Function[] members, double[]? parameters) =>
        (this.members, Parameters) = (members, parameters);

    /// <inheritdoc/>
    public int Count => members.Length;

    /// <summary>The value of the range at each member, if the text was one function with a range.</summary>
    public IReadOnlyList<double>? Parameters { get; }

    /// <inheritdoc/>
    public Function this[int index] => members[index];

    /// <summary>
    /// Reads names as <see cref="Function.Parse"/> does, with commas between them. One parameter of each may be a range
    /// FIRST..LAST/COUNT of equally spaced numbers, as in resolvent:-4..4/801:0.05.
    /// </summary>
    /// <exception cref="FormatException">A name or a range is malformed.</exception>
    public static FunctionFamily Parse(string text)
    {
        ArgumentNullException.ThrowIfNull(text);
        List<Function> members = [];
        double[]? range = null;
        foreach (string name in text.Split(','))
        {
            string[] parts = name.Split(':');
            int at = Array.FindIndex(parts, part => part.Contains("..", StringComparison.Ordinal));
            range = at > 0 ? Range(parts[at], MostMembers - members.Count) : null;
            if (range is null)
            {
                members.Add(Function.Parse(name));
            }

            foreach (double parameter in range ?? [])
            {
                parts[at] = Text.Of(parameter);
                members.Add(Function.Parse(string.Join(':', parts)));
            }
        }

        return new([.. members], range?.Length == members.Count ? range : null);
    }

    /// <inheritdoc/>
    public IEnumerator<Function> GetEnumerator() => members.AsEnumerable().GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    private static double[] Range(string text, int most)
    {
        if (text.Split("..") is [string from, string rest] && rest.Split('/') is [string to, string points]
            && IsNumber(from, out double first) && IsNumber(to, out double last)
            && int.TryParse(points, CultureInfo.InvariantCulture, out int count) && count >= 2 && count <= most)
        {
            // With whole ends, each point is then the nearest double to its decimal value.
            double Between(int k) => ((first * (count - 1 - k)) + (last * k)) / (count - 1);
            return [first, .. Enumerable.Range(1, count - 2).Select(Between), last];
        }

        throw new FormatException(
            $"'{text}' is not a range. Write FIRST..LAST/COUNT, such as -4..4/801, with 2 to {MostMembers} points.");

        static bool IsNumber(string part, out double number) =>
            double.TryParse(part, NumberStyles.Float, CultureInfo.InvariantCulture, out number)
                && double.IsFinite(number);
    }
}
