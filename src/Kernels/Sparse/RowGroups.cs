using System.Runtime.CompilerServices;

namespace Ritz.Kernels;

/// <summary>
/// Adjacent rows with the same columns, as a mesh has for the unknowns of one node. Each chunk's groups are sorted by
/// length and go four abreast.
/// </summary>
internal sealed class RowGroups
{
    public const int Abreast = 4;

    private const int Samples = 64;

    /// <summary>The most stored values for an entry, padding included. With more, sliced rows would read fewer bytes.</summary>
    private const double MostPadding = 1.25;

    private readonly CsrPattern pattern;
    private readonly int chunkRows, longRow;
    private readonly Group[] groups;
    private readonly (long FirstStep, int Groups)[] chunks;
    private bool hasLongRow;

    private RowGroups(CsrPattern pattern, int chunkRows, int longRow, int height, int threads)
    {
        (this.pattern, this.chunkRows, this.longRow, Height) = (pattern, chunkRows, longRow, height);
        chunks = new (long, int)[Chunking.Count(pattern.Size, chunkRows)];
        groups = new Group[Chunking.Count(pattern.Size, Abreast) * Abreast];
        Workers.Run(new FindJob(this), chunks.Length, threads);
        foreach (ref (long FirstStep, int) chunk in chunks.AsSpan())
        {
            // Finding left each chunk's count where its start belongs.
            (chunk.FirstStep, Steps) = (Steps, Steps + chunk.FirstStep);
        }
    }

    /// <summary>The most rows in a group: 3 or 4.</summary>
    public int Height { get; }

    /// <summary>A step holds one column for each group abreast.</summary>
    public long Steps { get; }

    /// <summary>Null unless nearly all rows fall into full groups, and none is long.</summary>
    public static RowGroups? TryFind(CsrPattern pattern, int chunkRows, int longRow, int threads)
    {
        // Consecutive samples see every place in a node, which evenly spaced ones might not.
        int repeats = 0;
        for (int k = 0; k < Samples && pattern.Size > Samples; k++)
        {
            int row = (pattern.Size / 8 * (k / 8)) + (k % 8);
            repeats += !pattern.Row(row).IsEmpty && pattern.Row(row).SequenceEqual(pattern.Row(row + 1)) ? 1 : 0;
        }

        if (repeats < Samples / 3)
        {
            return null;
        }

        RowGroups three = new(pattern, chunkRows, longRow, 3, threads), four = new(pattern, chunkRows, longRow, 4, threads);
        RowGroups best = 3 * three.Steps < 4 * four.Steps ? three : four;
        return !best.hasLongRow && best.Steps * Abreast * best.Height <= MostPadding * pattern.Entries ? best : null;
    }

    public long FirstStep(int chunk) => chunks[chunk].FirstStep;

    /// <summary>A chunk's groups, longest first, and then empty ones up to a multiple of <see cref="Abreast"/>.</summary>
    public ReadOnlySpan<Group> Of(int chunk) => groups.AsSpan(chunk * chunkRows, chunks[chunk].Groups);

    /// <summary>Its first row counts from the chunk's.</summary>
    internal readonly record struct Group(ushort Row, byte Rows, byte Length) : IComparable<Group>
    {
        public int CompareTo(Group other) => Length != other.Length ? other.Length - Length : Row - other.Row;
    }

    private readonly struct FindJob(RowGroups owner) : IChunkJob
    {
        [MethodImpl(Jit.Loop)]
        public void Run(int chunk)
        {
            (int first, int count) = Chunking.Range(chunk, owner.chunkRows, owner.pattern.Size);
            Span<Group> groups = owner.groups.AsSpan(first);
            int found = 0;
            for (int row = 0, rows; row < count; row += rows)
            {
                ReadOnlySpan<int> columns = owner.pattern.Row(first + row);
                for (rows = 1; rows < owner.Height && row + rows < count && columns.SequenceEqual(owner.pattern.Row(first + row + rows));)
                {
                    rows++;
                }

                groups[found++] = new((ushort)row, (byte)rows, (byte)columns.Length);
                if (columns.Length >= owner.longRow)
                {
                    owner.hasLongRow = true;
                }
            }

            groups[..found].Sort();
            long steps = 0;
            for (int g = 0; g < found; g += Abreast)
            {
                steps += groups[g].Length;
            }

            owner.chunks[chunk] = (steps, Chunking.Count(found, Abreast) * Abreast);
        }
    }
}
