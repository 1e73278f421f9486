namespace Ritz;

/// <summary>How a list of entries describes a Hermitian matrix.</summary>
public enum EntryLayout
{
    /// <summary>Both triangles are listed, and must agree to rounding.</summary>
    Full,

    /// <summary>Each entry off the diagonal also stands for its conjugate on the other side.</summary>
    Triangle,

    /// <summary>The entries make any square matrix B, and the result is (B + B*)/2.</summary>
    Symmetrize,
}
