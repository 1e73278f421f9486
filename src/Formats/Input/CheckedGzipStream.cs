using System.IO.Compression;

namespace Ritz.Formats;

/// <summary>
/// Decompresses gzip, and throws <see cref="InvalidDataException"/> if it is cut short, which <see cref="GZipStream"/>
/// takes for a normal end. One more member is appended to the input: its content comes out only if all before it was whole.
/// </summary>
internal sealed class CheckedGzipStream(Stream compressed)
    : ForwardStream(new GZipStream(new FramedStream(default, compressed, LastMember), CompressionMode.Decompress))
{
    private static readonly byte[] LastMember = Compress(EndMark);

    private readonly byte[] window = new byte[1 << 16];
    private int start, end;
    private long total;

    // Repetitive, so that its compressed form does not hold it literally.
    private static ReadOnlySpan<byte> EndMark => "\0end\0end\0end\0end\0end\0end\0end\0end"u8;

    public override int Read(Span<byte> buffer)
    {
        if (end - start == EndMark.Length || end == 0)
        {
            Refill();
        }

        int count = Math.Min(buffer.Length, end - start - EndMark.Length);
        window.AsSpan(start, count).CopyTo(buffer);
        start += count;
        return count;
    }

    private static byte[] Compress(ReadOnlySpan<byte> content)
    {
        var member = new MemoryStream();
        using (var gzip = new GZipStream(member, CompressionLevel.Optimal))
        {
            gzip.Write(content);
        }

        return member.ToArray();
    }

    private void Refill()
    {
        int held = end - start;
        window.AsSpan(start, held).CopyTo(window);
        try
        {
            (start, end) = (0, held + Inner.ReadAtLeast(window.AsSpan(held), window.Length - held, throwOnEndOfStream: false));
        }
        catch (InvalidDataException)
        {
            throw Damaged();
        }

        if (end < window.Length && !window.AsSpan(0, end).EndsWith(EndMark))
        {
            throw Damaged();
        }

        if ((total += end - held) > Limits.DecompressedBytes)
        {
            throw new InvalidDataException($"it decompresses to more than the limit of {Limits.DecompressedBytes >> 30} GiB");
        }
    }

    private static InvalidDataException Damaged() => new("the gzip data is cut short or damaged");
}
