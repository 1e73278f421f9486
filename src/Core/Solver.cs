namespace Ritz;

/// <summary>The method that gives an answer.</summary>
public enum Solver
{
    /// <summary>
    /// Whichever of the other two is predicted to be faster within the memory budget; an exact trace may take twice as
    /// long as an estimate. The choice depends on the problem and the options alone. An option that describes a Lanczos
    /// run, such as its steps or probes, selects Lanczos.
    /// </summary>
    Auto,

    /// <summary>Products with the operator, and nothing else.</summary>
    Lanczos,

    /// <summary>A Cholesky factorisation, or for a small matrix a dense eigendecomposition.</summary>
    Direct,
}
