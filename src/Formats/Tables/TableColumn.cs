namespace Ritz.Formats;

/// <summary>A named column of numbers or of labels, for <see cref="Table.Write"/>.</summary>
public sealed class TableColumn
{
    /// <summary>A column of numbers. In text, NaN becomes an empty cell.</summary>
    public TableColumn(string name, IReadOnlyList<double> numbers) =>
        (Name, Numbers) = (name ?? throw new ArgumentNullException(nameof(name)), numbers ?? throw new ArgumentNullException(nameof(numbers)));

    /// <summary>A column of labels.</summary>
    public TableColumn(string name, IReadOnlyList<string> labels) =>
        (Name, Labels) = (name ?? throw new ArgumentNullException(nameof(name)), labels ?? throw new ArgumentNullException(nameof(labels)));

    internal string Name { get; }

    internal IReadOnlyList<double>? Numbers { get; }

    internal IReadOnlyList<string>? Labels { get; }

    internal int Count => Numbers?.Count ?? Labels!.Count;
}
