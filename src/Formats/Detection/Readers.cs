namespace Ritz.Formats;

/// <summary>Hands a file to the reader of its format.</summary>
internal static class Readers
{
    public static FileFormat? FormatOf(InputFile file) => file.Options.Format ?? FormatDetector.Detect(file);

    public static Listing Read(InputFile file, bool asGraph, RowIds? known)
    {
        var format = known is null ? FormatOf(file) : FormatDetector.Detect(file) ?? IfUnmarked(file.Options.Format);
        return format switch
        {
            FileFormat.MatrixMarket => Listing.Of(MatrixMarketReader.Read(file.Text), "a Matrix Market matrix"),
            FileFormat.HarwellBoeing =>
                Listing.Of(new HarwellBoeingReader(file.Text).Read(), "a Harwell-Boeing matrix"),
            FileFormat.NumPy => Listing.Of(NumPyMatrix.Read(file), "a NumPy matrix"),
            FileFormat.Matlab => ReadMatlab(file),
            FileFormat.GraphML or FileFormat.Gexf => XmlSource.Read(file, ReadXml),
            FileFormat.Gml => new GmlReader(file.Text).Read(),
            FileFormat.Pajek => new PajekReader(file.Text).Read(),
            FileFormat.Dimacs => DimacsReader.Read(file.Text),
            FileFormat.Metis => new MetisReader(file.Text).Read(),
            FileFormat.Inla => new InlaReader(file.Text).Read(),
            FileFormat.Stata => StataReader.Read(file.Text),
            FileFormat.Gal => new GeoDaReader(file.Text).ReadGal(),
            FileFormat.Gwt => new GeoDaReader(file.Text).ReadGwt(asGraph),
            FileFormat.AdjacencyList => AdjacencyListReader.Read(file.Text),
            FileFormat.Pauli => throw file.Error(1, $"{NoMatrixOfPauliTerms}. For an edge list, pass --format edges."),
            _ => ReadDelimited(file.Text, format, asGraph, known),
        };
    }

    private static string NoMatrixOfPauliTerms =>
        "these are Pauli terms, which form, apply, trace and density take as an operator, but never as a stored matrix";

    /// <summary>A second file shares the format that was named for the first only if it has no marks.</summary>
    private static FileFormat? IfUnmarked(FileFormat? format) =>
        format is FileFormat.Dense or FileFormat.Triplets or FileFormat.Edges or FileFormat.Sif
            or FileFormat.AdjacencyList ? format : null;

    private static Listing ReadMatlab(InputFile file)
    {
        var (name, entries) = new MatlabReader(file).Read();
        return Listing.Of(entries, $"the MATLAB matrix {SafeText.Quote(name)}");
    }

    private static Listing ReadXml(XmlSource xml, string root) => root switch
    {
        "graphml" => new GraphMLReader(xml).Read(),
        "gexf" => new GexfReader(xml).Read(),
        _ => throw ForeignFormat.OtherXml.Refusal(xml.File, xml.Line),
    };

    private static Listing ReadDelimited(TextSource text, FileFormat? format, bool asGraph, RowIds? known)
    {
        if (format == FileFormat.Edges && EdgeListReader.IsPlain(text))
        {
            return new EdgeListReader(text, new(text), holdsEntries: false).Read(known);
        }

        var opening = new Opening(text);
        text.HasHashtags = Hashtags.AreLabels(opening);
        if (format == FileFormat.Edges && NetworkXEdgeReader.IsMarked(opening))
        {
            return NetworkXEdgeReader.Read(text, opening);
        }

        var preamble = new Preamble(text);
        var sample = new Sample(text, preamble);

        // The comments of SNAP and KONECT are as good as a mark, and so are columns that the user calls ends.
        bool isMarked = EdgeListReader.DeclaredDirection(preamble) is not null || text.File.Options.Ends is not null;
        switch (format ?? (isMarked ? FileFormat.Edges : new DelimitedShape(sample, text, asGraph).Judge()))
        {
            case FileFormat.Dense:
                return DenseTextReader.Read(text, sample);
            case FileFormat.Sif:
                return SifReader.Read(text, sample.Delimiter);
            default:
                bool? holdsEntries = asGraph ? false : format is null ? null : format == FileFormat.Triplets;
                var reader = new EdgeListReader(text, preamble, holdsEntries);
                if (format is null && !isMarked)
                {
                    var rows = Array.FindAll(sample.Rows, row => row.Line > text.Line);
                    new DoubtfulEnds(rows, reader.Layout, reader.Columns).Check(text.File);
                }

                var listing = reader.Read(known);
                DoubtfulLabels.Check(listing.Entries, listing.Ids, reader.Layout.Names, text.File);
                Hashtags.Check(opening, listing.Entries, listing.Ids, text);
                return listing;
        }
    }
}
