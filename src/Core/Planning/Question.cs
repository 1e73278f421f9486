namespace Ritz;

/// <summary>What is asked of a matrix.</summary>
public enum Question
{
    /// <summary>log det A.</summary>
    LogDet,

    /// <summary>tr f(A).</summary>
    Trace,

    /// <summary>The diagonal of f(A).</summary>
    Diagonal,

    /// <summary>u*·f(A)·v.</summary>
    Form,

    /// <summary>f(A)·v.</summary>
    Apply,
}
