using System.IO.Compression;
using System.Runtime.InteropServices;

namespace Ritz.Benchmarks;

/// <summary>
/// Writes about this many entries in the format of a file's extension: a ring with chords, a dense matrix, or a tenth
/// as many Pauli terms of ten factors.
/// </summary>
internal sealed class SampleFiles(int entries)
{
    private const int Sites = 10;

    private static readonly int[] Chords = [1, 7, 61, 509, 4093];

    private readonly int size = entries / Chords.Length;

    public static string[] Extensions =>
    [
        "dense", "triplets", "rb", "mat", "networkx", "adjlist", "gml", "graphml", "gexf", "pajek", "dimacs", "gal",
        "gwt", "metis", "inla", "stata", "sif", "openfermion", "qiskit",
    ];

    private IEnumerable<int> Nodes => Enumerable.Range(1, size);

    private IEnumerable<(int I, int J)> Edges => Nodes.SelectMany(i => Next(i).Select(j => (i, j)));

    private IEnumerable<int> Terms => Enumerable.Range(0, entries / Sites);

    public void Write(string path)
    {
        if (Path.GetExtension(path) == ".mat")
        {
            WriteMatlab(path);
        }
        else
        {
            File.WriteAllLines(path, Lines(Path.GetExtension(path)));
        }
    }

    private static double Value(int i, int j) => 1 + (0.5 * Math.Sin(i + j));

    private static string Letters(int term) =>
        string.Concat(Enumerable.Range(0, Sites).Select(site => "XYZ"[(term >> site) % 3]));

    private static string Factors(int term) => string.Join(' ', Letters(term).Select((axis, site) => $"{axis}{site}"));

    private static IEnumerable<string> Join(params object[] parts) =>
        parts.SelectMany(part => part as IEnumerable<string> ?? [(string)part]);

    private static byte[] Element<T>(int type, ReadOnlySpan<T> items)
        where T : struct
    {
        ReadOnlySpan<byte> data = MemoryMarshal.AsBytes(items);
        return [.. MemoryMarshal.AsBytes<int>([type, data.Length]), .. data, .. new byte[-data.Length & 7]];
    }

    private IEnumerable<int> Next(int i) => Chords.Select(chord => ((i - 1 + chord) % size) + 1);

    private IEnumerable<int> Previous(int i) => Chords.Select(chord => ((i - 1 - chord + size) % size) + 1);

    private IEnumerable<string> Lines(string extension) => extension switch
    {
        ".dense" => Dense(Enumerable.Range(0, (int)Math.Sqrt(entries))),
        ".triplets" => Join(
            Nodes.Select(i => $"{i} {i} 9"),
            Edges.Select(e => $"{Math.Max(e.I, e.J)} {Math.Min(e.I, e.J)} {Value(e.I, e.J)}")),
        ".rb" => Join(
            $"Ring\n0 0 0 0\nrsa {size} {size} {entries} 0\n(8I10) (8I10) (3E25.16)",
            Columns(Nodes.Append(size + 1).Select(i => $"{((i - 1) * Chords.Length) + 1,10}"), 8),
            Columns(Edges.Select(e => $"{e.J,10}"), 8),
            Columns(Edges.Select(e => $"{Value(e.I, e.J),25:E16}"), 3)),
        ".networkx" => Edges.Select(e => $"{e.I} {e.J} {{'weight': {Value(e.I, e.J)}}}"),
        ".adjlist" => Join("#\n# GMT now", Nodes.Select(i => $"{i} {string.Join(' ', Next(i))}")),
        ".gml" => Join(
            "graph [",
            Nodes.Select(i => $"node [\n id {i}\n label \"v{i}\"\n]"),
            Edges.Select(e => $"edge [\n source {e.I}\n target {e.J}\n]"),
            "]"),
        ".graphml" => Join("<graphml><graph edgedefault='undirected'>", XmlNodes(), XmlEdges(), "</graph></graphml>"),
        ".gexf" => Join("<gexf><graph><nodes>", XmlNodes(), "</nodes><edges>", XmlEdges(), "</edges></graph></gexf>"),
        ".pajek" => Join(
            $"*Vertices {size}", Nodes.Select(i => $"{i} \"v{i}\""), "*Edges", Edges.Select(e => $"{e.I} {e.J} 1")),
        ".dimacs" => Join($"p edge {size} {entries}", Edges.Select(e => $"e {e.I} {e.J}")),
        ".gal" => Join($"0 {size} ring ID", Nodes.Select(i => $"{i} {Chords.Length}\n{string.Join(' ', Next(i))}")),
        ".gwt" => Join($"0 {size} ring ID", Edges.Select(e => $"{e.I} {e.J} {Value(e.I, e.J)}")),
        ".metis" => Join($"{size} {entries}", Nodes.Select(i => string.Join(' ', Next(i).Concat(Previous(i))))),
        ".inla" => Join($"{size}", Nodes.Select(i => $"{i} {Chords.Length} {string.Join(' ', Next(i))}")),
        ".stata" => Stata((int)Math.Sqrt(entries)),
        ".sif" => Edges.Select(e => $"v{e.I}\tpp\tv{e.J}"),
        ".openfermion" => Join(Terms.Select(k => $"({Value(k, 0)}+0j) [{Factors(k)}] +"), "1 []"),
        ".qiskit" => Join(
            "SparsePauliOp([", Terms.Select(k => $"'{Letters(k)}',"), "], coeffs=[", Terms.Select(_ => "0.5,"), "])"),
        _ => throw new ArgumentException($"The formats are {string.Join(", ", Extensions)}."),
    };

    private static IEnumerable<string> Dense(IEnumerable<int> rows) =>
        rows.Select(i => string.Join(',', rows.Select(j => Value(i, j))));

    private static IEnumerable<string> Stata(int rows) =>
        Join($"{rows}", Dense(Enumerable.Range(0, rows)).Select((line, i) => $"{i + 1} {line.Replace(',', ' ')}"));

    private static IEnumerable<string> Columns(IEnumerable<string> fields, int perLine) =>
        fields.Chunk(perLine).Select(line => string.Concat(line));

    private IEnumerable<string> XmlNodes() => Nodes.Select(i => $"<node id='v{i}'/>");

    private IEnumerable<string> XmlEdges() => Edges.Select(e => $"<edge source='v{e.I}' target='v{e.J}'/>");

    /// <summary>A compressed sparse matrix with both triangles, so of a ring that has half as many edges.</summary>
    private void WriteMatlab(string path)
    {
        const int Text = 1, Integers = 5, Doubles = 9, Matrix = 14, Compressed = 15, SparseClass = 5;
        (int I, int J)[] edges = [.. new SampleFiles(entries / 2).Edges];
        SparseMatrix a = SparseMatrix.FromEntries(
            size / 2,
            Array.ConvertAll(edges, e => e.I - 1),
            Array.ConvertAll(edges, e => e.J - 1),
            Array.ConvertAll(edges, e => Value(e.I, e.J)),
            EntryLayout.Triangle);
        using var packed = new MemoryStream();
        using (var zlib = new ZLibStream(packed, CompressionLevel.Fastest, leaveOpen: true))
        {
            zlib.Write(Element<byte>(Matrix,
            [
                .. Element<int>(Integers, [SparseClass, 0]), .. Element<int>(Integers, [a.Size, a.Size]),
                .. Element(Text, "A"u8), .. Element(Integers, a.Columns), .. Element(Integers, a.RowStarts),
                .. Element(Doubles, a.Values),
            ]));
        }

        ReadOnlySpan<byte> tag = MemoryMarshal.AsBytes<int>([Compressed, (int)packed.Length]);
        File.WriteAllBytes(path, [.. "MATLAB 5.0"u8, .. new byte[114], .. "\0\u0001IM"u8, .. tag, .. packed.ToArray()]);
    }
}
