namespace Ritz.Models;

/// <summary>How much each edge of a graph matters to its communicability. One Lanczos run serves every edge, present or missing.</summary>
public static class Network
{
    /// <summary>φ = 1ᵀ·exp(β·A)·1, or the subgraph centrality exp(β·A) at (<paramref name="node"/>, <paramref name="node"/>), with its sensitivities.</summary>
    /// <param name="adjacency">A real symmetric matrix.</param>
    /// <param name="beta">The inverse temperature β.</param>
    /// <param name="node">A row, counted from 0; or null for the total communicability.</param>
    /// <param name="shift">Uses A + shift·I, which scales φ and leaves the relative sensitivities alone.</param>
    /// <param name="options">How the run is carried out.</param>
    /// <exception cref="ArgumentException">The matrix is complex, or the node is not one of its rows.</exception>
    public static Communicability Analyze(SparseMatrix adjacency, double beta = 1, int? node = null, double shift = 0, FormOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(adjacency);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)(node ?? 0), (uint)adjacency.Size, nameof(node));
        if (adjacency.IsComplex)
        {
            throw new ArgumentException("An adjacency matrix must be real.", nameof(adjacency));
        }

        var start = new double[adjacency.Size];
        start.AsSpan(node ?? 0, node is null ? start.Length : 1).Fill(1);
        return new(adjacency, Spectral.FormWithGradient(adjacency.Shifted(shift), Function.Exp(beta), start, options));
    }
}
