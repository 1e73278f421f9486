namespace Ritz.Formats;

/// <summary>What every reader returns: entries or edges as the file lists them, before anything is merged.</summary>
/// <param name="Entries">The entries. The edges of a graph that is said to be undirected are symmetric.</param>
/// <param name="Ids">The file's names for the rows.</param>
/// <param name="IsGraph">Whether the entries are edges, whose repeats are merged and whose loops are dropped.</param>
/// <param name="Description">What was read, as a note says it.</param>
internal sealed record Listing(EntryList Entries, RowIds Ids, bool IsGraph, string Description)
{
    /// <summary>Whether the file says that an edge from i to j is not one from j to i.</summary>
    public bool SaysDirected { get; init; }

    /// <summary>False if the rows have only their positions, so that they fit any other file of that size.</summary>
    public bool NamesRows { get; init; } = true;

    /// <summary>Whether the format leaves open if one triangle stands for a Hermitian matrix.</summary>
    public bool MayBeTriangle { get; init; }

    /// <summary>Reads a file of any format.</summary>
    /// <param name="file">The file.</param>
    /// <param name="asGraph">Takes the nonzero entries of a matrix for edges.</param>
    /// <param name="known">The rows that the file must fit, if another file has settled them.</param>
    public static Listing Read(InputFile file, bool asGraph, RowIds? known = null)
    {
        var listing = Readers.Read(file, asGraph, known);
        listing = known is null || listing.Ids == known ? listing : listing.AlignedTo(known, file);
        var entries = listing.Entries;
        file.Notes.Insert(0, listing.Summary(asGraph));
        if (listing.IsGraph)
        {
            return listing;
        }

        HermitianBuilder.RequireSquare(entries, file, known?.Count ?? 0);
        if (!asGraph)
        {
            HermitianBuilder.RequireOneSideOfEachPair(entries, file);
            return listing;
        }

        return listing with
        {
            Entries = GraphBuilder.EdgesOf(entries, file),
            IsGraph = true,
            SaysDirected = entries.Symmetry == Symmetry.General,
        };
    }

    /// <summary>A matrix whose rows have no names.</summary>
    public static Listing Of(EntryList entries, string description) =>
        new(entries, new(entries.RowCount), IsGraph: false, description) { NamesRows = false };

    /// <summary>
    /// Every entry of the square matrix, real or complex, with no symmetry assumed. Entries at one place are to be
    /// added. A graph gives entry (i, j) once for an edge from i to j, and both ways for one without a direction.
    /// </summary>
    public EntryList ToGeneral(InputFile file)
    {
        if (IsGraph)
        {
            return Arcs.Distinct(Entries, Ids, file);
        }

        Entries.Expand();
        return Entries.NumbersPerEntry > 0 ? Entries : Entries.WithValues(HermitianBuilder.Ones(Entries.Count));
    }

    private string Summary(bool asGraph)
    {
        string size = IsGraph
            ? $"{SafeText.Count(Ids.Count, "node")} and {SafeText.Count(Entries.Count, "edge")}"
            : FormattableString.Invariant($"{Entries.RowCount} by {Entries.ColumnCount}");
        return $"Read {Description} of {size}{(IsGraph && !asGraph ? " as its adjacency matrix" : "")}.";
    }

    private Listing AlignedTo(RowIds known, InputFile file)
    {
        if (NamesRows)
        {
            Entries.Renumber([.. Ids.Select(id => known.IndexOf(id) is >= 0 and int row
                ? row
                : throw file.Error(Entries.SizeLine, $"the matrix has no row with the ID {SafeText.Quote(id)}."))]);
            Entries.RowCount = Entries.ColumnCount = known.Count;
        }
        else if (Entries.RowCount != known.Count || Entries.ColumnCount != known.Count)
        {
            var (rows, columns, size) = (Entries.RowCount, Entries.ColumnCount, known.Count);
            throw file.Error(Entries.SizeLine, $"the matrix is {rows} by {columns}, but {size} by {size} is needed.");
        }

        return this with { Ids = known };
    }
}
