namespace Ritz.Formats;

/// <summary>Tells the format of a matrix or a graph by its marks. Nothing of the file is consumed.</summary>
internal static class FormatDetector
{
    /// <summary>Null for delimited text without marks, which <see cref="DelimitedShape"/> goes on to judge.</summary>
    /// <exception cref="DataFileException">The format is known, but is not one that can be read.</exception>
    public static FileFormat? Detect(InputFile file)
    {
        if (file.IsNpy || (file.IsZip && ForeignFormat.OfArchive(file.Head) is null))
        {
            return FileFormat.NumPy;
        }

        if (MatlabReader.IsMarked(file.Head))
        {
            return FileFormat.Matlab;
        }

        if (XmlSource.IsMarked(file))
        {
            // The root element, which may come after long comments, tells GraphML from GEXF when it is read.
            return FileFormat.GraphML;
        }

        return MatrixMarketHeader.IsNext(file.Text) ? FileFormat.MatrixMarket
            : AdjacencyListReader.IsMarked(file.Text) ? FileFormat.AdjacencyList
            : MetisReader.IsMarked(file.Text) ? FileFormat.Metis
            : EdgeListReader.IsPlain(file.Text) ? FileFormat.Edges
            : DetectText(new Opening(file.Text), file);
    }

    private static FileFormat? DetectText(Opening opening, InputFile file)
    {
        if (HarwellBoeingReader.IsMarked(opening))
        {
            return FileFormat.HarwellBoeing;
        }

        if (PauliFile.IsMarked(opening))
        {
            return FileFormat.Pauli;
        }

        if (ForeignFormat.OfText(opening) is { } foreign)
        {
            throw foreign.Refusal(file, line: 1);
        }

        return GmlReader.IsMarked(opening) ? FileFormat.Gml
            : PajekReader.IsMarked(opening) ? FileFormat.Pajek
            : DimacsReader.IsMarked(opening) ? FileFormat.Dimacs
            : InlaReader.IsMarked(opening) ? FileFormat.Inla
            : StataReader.IsMarked(opening) ? FileFormat.Stata
            : new ForeignLayouts(opening).Find() is { } layout ? throw layout.Refusal(file, line: 1)
            : GeoDaReader.IsGwt(opening) ? FileFormat.Gwt
            : GeoDaReader.IsGal(opening) ? FileFormat.Gal
            : NetworkXEdgeReader.IsMarked(opening) ? FileFormat.Edges
            : null;
    }
}
