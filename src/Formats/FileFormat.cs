namespace Ritz.Formats;

/// <summary>The formats in which a matrix or a graph is read.</summary>
public enum FileFormat
{
    /// <summary>Matrix Market.</summary>
    MatrixMarket,

    /// <summary>Harwell-Boeing or Rutherford-Boeing.</summary>
    HarwellBoeing,

    /// <summary>A MAT-file of MATLAB 5 to 7.</summary>
    Matlab,

    /// <summary>NumPy's .npy or .npz, or SciPy's sparse .npz.</summary>
    NumPy,

    /// <summary>Delimited text with a line for each row of a matrix.</summary>
    Dense,

    /// <summary>Delimited text with a row, a column and a value on each line.</summary>
    Triplets,

    /// <summary>Delimited text with an edge on each line.</summary>
    Edges,

    /// <summary>Text with a node and all of its neighbours on each line.</summary>
    AdjacencyList,

    /// <summary>The Graph Modelling Language.</summary>
    Gml,

    /// <summary>GraphML.</summary>
    GraphML,

    /// <summary>Gephi's GEXF.</summary>
    Gexf,

    /// <summary>Pajek's .net.</summary>
    Pajek,

    /// <summary>A graph of the DIMACS challenges.</summary>
    Dimacs,

    /// <summary>GeoDa's neighbour lists.</summary>
    Gal,

    /// <summary>GeoDa's weighted pairs.</summary>
    Gwt,

    /// <summary>Cytoscape's Simple Interaction Format.</summary>
    Sif,

    /// <summary>Pauli terms, which <see cref="PauliTerms"/> reads. They are never expanded to a matrix.</summary>
    Pauli,

    /// <summary>A graph of METIS or Chaco, with or without weights.</summary>
    Metis,

    /// <summary>A graph of R-INLA.</summary>
    Inla,

    /// <summary>Spatial weights as Stata's spmatrix export writes them.</summary>
    Stata,
}
