using System.Runtime.CompilerServices;

namespace Ritz;

// A family is any list of functions. It takes one run, and each member has its own error and status.
public static partial class Spectral
{
    /// <summary>u*·f(A)·u for each member of a family. For one gradient of them all, see Function.Sum.</summary>
    [OverloadResolutionPriority(-1)]
    public static FormResult[] Forms(
        HermitianOperator a,
        IReadOnlyList<Function> family,
        InputVector u,
        bool gradients = false,
        FormOptions? options = null) =>
        Several(a, Members(family), new(u), gradients, options);

    /// <summary>u*·f(A)·v for each member of a family.</summary>
    [OverloadResolutionPriority(-1)]
    public static FormResult[] Forms(
        HermitianOperator a,
        IReadOnlyList<Function> family,
        InputVector u,
        InputVector v,
        bool gradients = false,
        FormOptions? options = null) =>
        Several(a, Members(family), new(u, v), gradients, options);

    /// <summary>
    /// Writes f(A)·v for each member of a family, one vector after another, and returns how each turned out.
    /// </summary>
    /// <exception cref="OverflowException">A result does not fit a double.</exception>
    public static ApplyResult[] ApplyEach(
        HermitianOperator a,
        IReadOnlyList<Function> family,
        InputVector v,
        OutputVector destination,
        LanczosOptions? options = null)
    {
        using var workspace = new Workspace();
        Function[] members = Members(family);
        var results = new ApplyResult[members.Length];
        workspace.ApplyAll(a, members, v, destination, options, results);
        return results;
    }

    private static Function[] Members(IReadOnlyList<Function> family)
    {
        ArgumentNullException.ThrowIfNull(family);
        return [.. family];
    }
}
