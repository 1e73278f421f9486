using Ritz.Formats;

namespace Ritz.Benchmarks;

/// <summary>Positive definite matrices whose log determinants people want.</summary>
internal static class AnswerWorkloads
{
    private const string Generator = "bench/Benchmarks/Answers/spatial_models.py";
    private const double GridShift = 0.01, GraphShift = 0.1;

    public static readonly string[] Names =
    [
        "1138_bus", "bcsstk16", "bcsstk18", "car2d", "spde2d", "hepth-laplacian", "brightkite-laplacian", "car3d",
        "matern2d", "tet3d", "spacetime", "crossed",
    ];

    /// <summary>Null if it needs the shared data or SciPy, and that is absent.</summary>
    public static AnswerWorkload? Load(string name) => name switch
    {
        "car2d" => OnGrid(side: 300, dimensions: 2, power: 1),
        "spde2d" => OnGrid(side: 300, dimensions: 2, power: 2),
        "car3d" => OnGrid(side: 64, dimensions: 3, power: 1),
        "matern2d" or "tet3d" or "spacetime" or "crossed" => Generated(name),
        _ when !Directory.Exists(Workloads.DataFolder) => null,
        "1138_bus" => new(Read("matrices/1138_bus.mtx"), 4240.821184502356),
        "bcsstk16" => new(Read("matrices/bcsstk16.mtx.gz"), 96826.29284513637),
        "bcsstk18" => new(Read("matrices/bcsstk18.mtx.gz"), 178262.81592785803),
        "hepth-laplacian" => new(Laplacian(Read("graphs/CA-HepTh.txt.gz"), GraphShift), 10163.8524419),
        "brightkite-laplacian" => new(Laplacian(Read("graphs/out.loc-brightkite_edges.gz"), GraphShift), 60417.1021647),
        _ => throw new ArgumentException($"The workloads are {string.Join(", ", Names)}."),
    };

    public static IEnumerable<(int Row, int Column, double Value)> Entries(SparseMatrix a) =>
        Enumerable.Range(0, a.Size).SelectMany(row => Row(a, row));

    /// <summary>The shifted Laplacian of a square or a cube.</summary>
    public static SparseMatrix Grid(int side, int dimensions)
    {
        int size = (int)Math.Pow(side, dimensions);
        var edges =
            from axis in Enumerable.Range(0, dimensions)
            let stride = (int)Math.Pow(side, axis)
            from node in Enumerable.Range(0, size)
            where node / stride % side > 0
            select (node, node - stride, 1.0);
        return Laplacian(Assemble(size, edges, EntryLayout.Triangle), GridShift);
    }

    /// <summary>The file is kept for the next run, in the folder RITZ_WORKLOADS if that is set.</summary>
    private static AnswerWorkload? Generated(string name)
    {
        string folder = Environment.GetEnvironmentVariable("RITZ_WORKLOADS") ?? "artifacts/workloads";
        string path = Path.Combine(Directory.CreateDirectory(folder).FullName, $"{name}.npz");
        bool exists = File.Exists(path)
            || (Child.Python is { } python && Child.Succeeds(python, Generator, name, path));
        return exists ? new(MatrixFile.Read(path).Matrix) : null;
    }

    private static SparseMatrix Read(string file) => MatrixFile.Read(Path.Combine(Workloads.DataFolder, file)).Matrix;

    private static SparseMatrix Laplacian(SparseMatrix adjacency, double shift) => Assemble(
        adjacency.Size,
        Entries(GraphMatrix.Laplacian(adjacency))
            .Concat(Enumerable.Range(0, adjacency.Size).Select(i => (i, i, shift))));

    private static SparseMatrix Square(SparseMatrix a) => Assemble(
        a.Size, from x in Entries(a) from y in Row(a, x.Column) select (x.Row, y.Column, x.Value * y.Value));

    private static AnswerWorkload OnGrid(int side, int dimensions, int power)
    {
        var spectrum = new GridSpectrum(side, dimensions, GridShift, power);
        SparseMatrix a = Grid(side, dimensions);
        return new(power == 1 ? a : Square(a), spectrum.LogDet, spectrum);
    }

    private static IEnumerable<(int Row, int Column, double Value)> Row(SparseMatrix a, int row) =>
        from k in Enumerable.Range(a.RowStarts[row], a.RowStarts[row + 1] - a.RowStarts[row])
        select (row, a.Columns[k], a.Values[k]);

    private static SparseMatrix Assemble(
        int size, IEnumerable<(int Row, int Column, double Value)> entries, EntryLayout layout = EntryLayout.Full)
    {
        var all = entries.ToArray();
        (int[] rows, int[] columns) = (Array.ConvertAll(all, e => e.Row), Array.ConvertAll(all, e => e.Column));
        return SparseMatrix.FromEntries(size, rows, columns, Array.ConvertAll(all, e => e.Value), layout);
    }
}
