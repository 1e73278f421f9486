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
        options ??= new();
        FormResult form = Run(options);
        if (node is int centre && options.Steps is null)
        {
            // A run from one node can settle before it meets a distant dense part, which exp may magnify past all the rest.
            int depth = Math.Min(Horizon.Steps(adjacency, centre, beta), options.MaxSteps);
            for (bool early = form.Steps < depth; early; depth = Math.Min(2 * depth, options.MaxSteps))
            {
                form.Dispose();
                form = Run(options with { Steps = depth });
                early = form.Status == Status.StepLimit && depth < options.MaxSteps;
            }
        }

        return new(adjacency, form);

        FormResult Run(FormOptions chosen) => Spectral.FormWithGradient(adjacency.Shifted(shift), Function.Exp(beta), start, chosen);
    }
}
