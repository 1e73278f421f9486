namespace Ritz;

/// <summary>Offset + tr f(Probed), where Probed = Outer·Original·Outer.</summary>
internal sealed record TraceProblem(HermitianOperator Original, Function F)
{
    public HermitianOperator Probed { get; init; } = Original;

    public HermitianOperator? Outer { get; init; }

    public double Offset { get; init; }

    public int Size => Original.Size;

    /// <summary>Real numbers in one probe.</summary>
    public int Rows => Size * Probed.Parts;
}
