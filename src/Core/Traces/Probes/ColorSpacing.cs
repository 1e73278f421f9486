using System.Runtime.CompilerServices;
using Ritz.Kernels;

namespace Ritz.Traces;

/// <summary>
/// How far rows lie from others of their colour. A search spreads from all the rows of a colour at once, and a path
/// between two of them shows where their regions meet.
/// </summary>
internal static class ColorSpacing
{
    /// <summary>A search ends after this many rows, or this many for each source. Near pairs show by then.</summary>
    private const int MostRows = 1 << 16, RowsPerSource = 8;

    /// <summary>The distance for each row, or in a large matrix a lower bound on it.</summary>
    public static byte[] Find(CsrPattern pattern, ushort[] colors, int count, LanczosOptions options)
    {
        var spacings = new byte[colors.Length];
        Array.Fill(spacings, (byte)Coloring.Unconnected);
        int threads = Math.Min(count, Workers.For((long)pattern.Entries * count, options.Threads));
        Workers.Run(Share, threads, threads);
        return spacings;

        void Share(int seat)
        {
            (var nodes, var queue) = (new Node[colors.Length], new int[colors.Length]);
            for (int color = seat; color < count; color += threads)
            {
                options.CancellationToken.ThrowIfCancellationRequested();
                int sources = 0;
                for (int row = -1; (row = Array.IndexOf(colors, (ushort)color, row + 1)) >= 0;)
                {
                    (nodes[row], queue[sources++]) = (new(row, (ushort)(color + 1), 0), row);
                }

                Spread(pattern, nodes, queue, sources, spacings);
            }
        }
    }

    /// <summary>The rows that have a neighbour of their own colour.</summary>
    [MethodImpl(Jit.Loop)]
    public static int[] BesideOwnColor(CsrPattern pattern, ushort[] colors)
    {
        ReadOnlySpan<int> starts = pattern.RowStarts.Span, columns = pattern.Columns.Span;
        List<int> rows = [];
        for (int row = 0; row < colors.Length; row++)
        {
            (bool found, int color) = (false, colors[row]);
            foreach (int column in columns[starts[row]..starts[row + 1]])
            {
                found |= (colors[column] == color) & (column != row);
            }

            if (found)
            {
                rows.Add(row);
            }
        }

        return [.. rows];
    }

    [MethodImpl(Jit.Loop)]
    private static void Spread(CsrPattern pattern, Node[] nodes, int[] queue, int seen, byte[] spacings)
    {
        ReadOnlySpan<int> starts = pattern.RowStarts.Span, columns = pattern.Columns.Span;
        (int sources, int next, long most) = (seen, 0, Math.Max(MostRows, (long)RowsPerSource * seen));
        for (; next < seen && next < most && (2 * nodes[queue[next]].Depth) + 1 < Coloring.Unconnected; next++)
        {
            Node own = nodes[queue[next]];
            foreach (int column in columns[starts[queue[next]]..starts[queue[next] + 1]])
            {
                ref Node other = ref nodes[column];
                if (other.Search != own.Search)
                {
                    (other, queue[seen++]) = (own with { Depth = (ushort)(own.Depth + 1) }, column);
                }
                else if (other.Source != own.Source)
                {
                    // The other source takes note when its own region gets here.
                    int distance = own.Depth + other.Depth + 1;
                    if (distance < spacings[own.Source])
                    {
                        spacings[own.Source] = (byte)distance;
                    }
                }
            }
        }

        for (int k = 0; k < sources && next == most && next < seen; k++)
        {
            spacings[queue[k]] = (byte)Math.Min(spacings[queue[k]], 2 * nodes[queue[next]].Depth);
        }
    }

    private record struct Node(int Source, ushort Search, ushort Depth);
}
