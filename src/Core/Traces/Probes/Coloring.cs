using System.Runtime.CompilerServices;
using Ritz.Kernels;

namespace Ritz.Traces;

/// <summary>
/// Colours for the rows of a pattern, such that rows of one colour lie far apart in its graph. The entries of f(A) fall
/// with that distance, and only those between rows of one colour add to a probe's variance. Any colouring gives an
/// unbiased estimate (Aune, Simpson and Eidsvik; Frommer, Rinelli and Schweitzer).
/// </summary>
internal sealed class Coloring
{
    public const int MaxColors = 512;

    /// <summary>The distance between rows that no path joins, or none shorter than this.</summary>
    public const int Unconnected = byte.MaxValue;

    /// <summary>
    /// The rows are cut into stripes that are coloured side by side, a wave of rows at a time. A stripe does not see
    /// what the others do in the same wave, so the threads change nothing. The finer a colouring, the more two
    /// neighbours of one colour spoil it, so its waves are shorter. Hubs are few and often neighbours, and get one
    /// stripe.
    /// </summary>
    private const int Stripes = 4, WavesPerColor = 24, FewestRowsPerStripe = 2048;

    private readonly CsrPattern pattern;
    private readonly ushort[] colors;
    private byte[]? spacings;
    private int[]? besideOwnColor, rowsAtSpacing;

    private Coloring(CsrPattern pattern, ushort[] colors, int count) =>
        (this.pattern, this.colors, Count) = (pattern, colors, count);

    public int Count { get; }

    public ReadOnlySpan<ushort> Colors => colors;

    /// <inheritdoc cref="ColorSpacing.BesideOwnColor"/>
    public ReadOnlySpan<int> BesideOwnColor => besideOwnColor ??= ColorSpacing.BesideOwnColor(pattern, colors);

    /// <summary>The colouring of a matrix's pattern, which is kept with that pattern.</summary>
    public static Coloring Of(SparseMatrix a, int count, LanczosOptions options) =>
        a.Analysis.Get(pattern => Make(pattern, count, options), variant: count);

    /// <summary>The distance in the graph from each row to the nearest other one of its colour.</summary>
    public ReadOnlySpan<byte> Spacings(LanczosOptions options) =>
        spacings ??= ColorSpacing.Find(pattern, colors, Count, options);

    /// <summary>How many rows have each such distance.</summary>
    public int[] RowsAtSpacing(LanczosOptions options)
    {
        if (rowsAtSpacing is null)
        {
            var counts = new int[Unconnected + 1];
            foreach (byte spacing in Spacings(options))
            {
                counts[spacing]++;
            }

            rowsAtSpacing = counts;
        }

        return rowsAtSpacing;
    }

    private static Coloring Make(CsrPattern pattern, int count, LanczosOptions options)
    {
        int stripes = pattern.Size >= Stripes * FewestRowsPerStripe ? Stripes : 1;
        ColorSearch[] searches = [.. Enumerable.Range(0, stripes).Select(_ => new ColorSearch(pattern, count))];
        var colors = new ushort[pattern.Size];
        foreach (int[] rows in LongestFirst(pattern))
        {
            Color(rows, searches, Chunking.Count(rows.Length, stripes * WavesPerColor * count), colors, options);
        }

        return new(pattern, colors, count);
    }

    private static void Color(int[] rows, ColorSearch[] searches, int waveRows, ushort[] colors, LanczosOptions options)
    {
        int stripes = rows.Length >= Stripes * FewestRowsPerStripe ? Stripes : 1;
        int stripeRows = Chunking.Count(rows.Length, stripes), wave = 0;
        Action<int> colorWave = stripe => searches[stripe].Color(Rows(stripe), colors);
        for (; wave < Chunking.Count(stripeRows, waveRows); wave++)
        {
            options.CancellationToken.ThrowIfCancellationRequested();
            Workers.Run(colorWave, stripes, Math.Min(stripes, Workers.For(long.MaxValue, options.Threads)));
            for (int pair = 0; pair < searches.Length * stripes; pair++)
            {
                searches[pair / stripes].Learn(Rows(pair % stripes), colors);
            }
        }

        ReadOnlySpan<int> Rows(int stripe)
        {
            int end = Math.Min((stripe + 1) * stripeRows, rows.Length);
            int first = Math.Min((stripe * stripeRows) + (wave * waveRows), end);
            return rows.AsSpan(first..Math.Min(first + waveRows, end));
        }
    }

    /// <summary>
    /// The rows in classes whose lengths are within a factor of two. Hubs are the hardest to keep apart, so they choose
    /// first. Within a class the rows keep their order, and with it their place in the cache.
    /// </summary>
    [MethodImpl(Jit.Loop)]
    private static IEnumerable<int[]> LongestFirst(CsrPattern pattern)
    {
        ReadOnlySpan<int> starts = pattern.RowStarts.Span;
        var classes = new List<int>?[8 * sizeof(int)];
        for (int row = 0; row < pattern.Size; row++)
        {
            (classes[int.LeadingZeroCount((starts[row + 1] - starts[row]) | 1)] ??= []).Add(row);
        }

        return classes.OfType<List<int>>().Select(rows => rows.ToArray());
    }
}
