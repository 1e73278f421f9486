namespace Ritz;

/// <summary>A small array that a workspace keeps between calls, so that a warm call allocates nothing.</summary>
internal sealed class Growable<T>
{
    private T[] items = [];

    public int Length { get; private set; }

    public Span<T> Span => items.AsSpan(0, Length);

    public ref T this[int index] => ref Span[index];

    /// <summary>Keeps the elements that were there. Any new ones are undefined.</summary>
    public Span<T> Resize(int length)
    {
        if (length > items.Length)
        {
            Array.Resize(ref items, (int)Math.Clamp(2L * items.Length, Math.Max(length, 16), Array.MaxLength));
        }

        Length = length;
        return Span;
    }

    public Span<T> Cleared(int length)
    {
        Resize(length).Clear();
        return Span;
    }

    /// <summary>Appends zeros and returns them.</summary>
    public Span<T> Append(int count)
    {
        Span<T> added = Resize(checked(Length + count))[^count..];
        added.Clear();
        return added;
    }

    public void Add(T item) => Resize(Length + 1)[^1] = item;
}
