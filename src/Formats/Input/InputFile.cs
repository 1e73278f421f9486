namespace Ritz.Formats;

/// <summary>
/// An open file, decompressed if need be, whose first bytes can be looked at; and the notes made while reading it.
/// </summary>
internal sealed class InputFile : IDisposable
{
    private const int HeadLength = 512;

    private byte[] head = [];

    public InputFile(Stream source, string name, ReadOptions? options)
    {
        (Content, Name, Options) = (source, name, options ?? ReadOptions.Default);
        try
        {
            Peek();
            if (Head is [0x1f, 0x8b, ..])
            {
                Content = new CheckedGzipStream(Content);
                Peek();
            }
        }
        catch (InvalidDataException damage)
        {
            Dispose();
            throw Error(null, $"{damage.Message}.");
        }
    }

    public string Name { get; }

    public ReadOptions Options { get; }

    /// <summary>
    /// The whole content, head included. It throws <see cref="InvalidDataException"/> at damaged compression.
    /// </summary>
    public Stream Content { get; private set; }

    public ReadOnlySpan<byte> Head => head;

    public List<string> Notes { get; } = [];

    /// <summary>
    /// The size of the content where it is known, else 0: what may be allocated for it without trusting a header.
    /// </summary>
    public long KnownLength => Content.CanSeek ? Content.Length : 0;

    public bool IsNpy => Head is [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y', ..];

    public bool IsZip => Head is [(byte)'P', (byte)'K', 3 or 5, 4 or 6, ..];

    /// <summary>The format, if it is a known one that is not text.</summary>
    public ForeignFormat? ForeignFormat => ForeignFormat.OfBinary(Head);

    /// <summary>The content as lines of text.</summary>
    public TextSource Text => field ??= new(this);

    /// <summary>Opens a file, reads it and closes it.</summary>
    public static T Read<T>(string path, ReadOptions? options, Func<InputFile, T> read)
    {
        using var file = Open(path, options);
        try
        {
            return read(file);
        }
        catch (OutOfMemoryException shortage)
        {
            string name = SafeText.ForTerminal(file.Name);
            double available = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 1e9;
            FormattableString message = $"{name}: the file is too large for the memory available, {available:G3} GB.";
            throw new InsufficientMemoryException(FormattableString.Invariant(message), shortage);
        }
    }

    public static InputFile Open(string path, ReadOptions? options)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        if (path == "-")
        {
            return new InputFile(Console.OpenStandardInput(), "standard input", options);
        }

        string real = RealPath.WithoutParents(path);
        var stream = Directory.Exists(real)
            ? throw new IOException($"{SafeText.ForTerminal(path)} is a folder, not a file.")
            : new FileStream(real, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, 0, FileOptions.SequentialScan);
        return new InputFile(stream, path, options);
    }

    public DataFileException Error(long? line, FormattableString problem) => new(Name, line, problem);

    /// <summary>Makes a note, unless it has been made.</summary>
    public void Note(FormattableString note)
    {
        if (FormattableString.Invariant(note) is var text && !Notes.Contains(text))
        {
            Notes.Add(text);
        }
    }

    public void Dispose() => Content.Dispose();

    private void Peek()
    {
        head = new byte[HeadLength];
        Array.Resize(ref head, Content.ReadAtLeast(head, HeadLength, throwOnEndOfStream: false));
        if (Content.CanSeek)
        {
            Content.Position -= head.Length;
        }
        else
        {
            Content = new FramedStream(head, Content);
        }
    }
}
