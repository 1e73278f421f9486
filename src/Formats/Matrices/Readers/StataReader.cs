namespace Ritz.Formats;

/// <summary>Reads Stata's spatial weights: the number of rows, and then each ID with its whole row.</summary>
internal static class StataReader
{
    /// <summary>Rows this short could be a list under a count, unless their diagonal is zero.</summary>
    private const int Short = 3;

    public static bool IsMarked(Opening opening) =>
        Words.TryParseCount(opening[0], out int size) && size > 1 && opening.Lines.Length > 1
        && opening.Lines.Skip(1).Take(Short).Select(Words.Split).Index().All(
            row => row.Item.Length - 1 == size && row.Index < size && row.Item.Skip(1).All(Cell.IsNumber)
                && (size > Short || !row.Item[row.Index + 1].AsSpan().ContainsAnyInRange('1', '9')));

    public static Listing Read(TextSource text)
    {
        int size = Words.ToCount(text.NextContent() ?? "", "rows", Limits.Dimension, text);
        var (entries, nodes) = (new EntryList(size, size, 1) { SizeLine = text.Line }, new NodeTable(text.File));
        while (text.NextContent() is { } line)
        {
            string[] words = Words.Split(line);
            if (words.Length - 1 != size)
            {
                throw text.Error($"expected an ID and {size} weights, but found {words.Length - 1} after the ID.");
            }

            int row = nodes.Declare(words[0], text.Line);
            for (int column = 0; column < size; column++)
            {
                if (Words.ToNumber(words[column + 1], text.File, text.Line) is not 0 and double value)
                {
                    entries.Lines.Mark(entries.Count, text.Line);
                    entries.Add(row, column, entries.Count < Limits.Entries
                        ? value
                        : throw text.Error($"there are more entries than the limit of {Limits.Entries}."));
                }
            }
        }

        return nodes.Count == size
            ? new(entries, new([.. nodes.Ids]), IsGraph: false, "Stata's spatial weights")
            : throw text.Error($"there are {nodes.Count} rows, but line {entries.SizeLine} declares {size}.");
    }
}
