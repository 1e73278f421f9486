namespace Ritz.Formats;

/// <summary>An open file, decompressed if need be, whose first bytes can be looked at; and the notes made while reading it.</summary>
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

    /// <summary>The whole content, head included. It throws <see cref="InvalidDataException"/> at damaged compression.</summary>
    public Stream Content { get; private set; }

    public ReadOnlySpan<byte> Head => head;

    public List<string> Notes { get; } = [];

    /// <summary>The size of the content where it is known, else 0: what may be allocated for it without trusting a header.</summary>
    public long KnownLength => Content.CanSeek ? Content.Length : 0;

    public bool IsNpy => Head is [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y', ..];

    public bool IsZip => Head is [(byte)'P', (byte)'K', 3 or 5, 4 or 6, ..];

    /// <summary>The name of a binary format that people mistake for one of ours.</summary>
    public string? ForeignFormat => Head switch
    {
        _ when IsNpy => "a NumPy array",
        _ when IsZip => "a zip archive or a workbook",
        [(byte)'B', (byte)'Z', (byte)'h', _, 0x31, 0x41, ..] => "compressed with bzip2",
        [0xfd, (byte)'7', (byte)'z', ..] => "compressed with xz",
        [0x28, 0xb5, 0x2f, 0xfd, ..] => "compressed with zstd",
        [0x1f, 0x8b, ..] => "gzipped twice",
        [0x89, (byte)'H', (byte)'D', (byte)'F', ..] => "an HDF5 file",
        [0xd0, 0xcf, 0x11, 0xe0, ..] => "an Excel workbook",
        [0x80, >= 2 and <= 5, ..] => "a Python pickle",
        { Length: > 262 } when Head[257..].StartsWith("ustar"u8) && Head.Contains((byte)0) => "a tar archive",
        _ => null,
    };

    public static InputFile Open(string path, ReadOptions? options)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        if (path == "-")
        {
            return new InputFile(Console.OpenStandardInput(), "standard input", options);
        }

        return Directory.Exists(path)
            ? throw new IOException($"{SafeText.ForTerminal(path)} is a folder, not a file.")
            : new InputFile(new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, 0, FileOptions.SequentialScan), path, options);
    }

    public DataFileException Error(long? line, FormattableString problem) => new(Name, line, problem);

    public void Note(FormattableString note) => Notes.Add(FormattableString.Invariant(note));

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
