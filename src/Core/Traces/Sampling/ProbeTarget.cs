namespace Ritz.Traces;

/// <summary>What a batch computes for each probe z.</summary>
internal enum ProbeOutput
{
    /// <summary>z*·f(A)·z.</summary>
    Value,

    /// <summary>That, and its gradient.</summary>
    Gradient,

    /// <summary>f(A)·z.</summary>
    Vector,
}

/// <summary>How accurate one probe must be.</summary>
/// <param name="Output">What it computes.</param>
/// <param name="Relative">
/// The error allowed as a share of its own result, while the size of the answer is unknown.
/// </param>
/// <param name="LogAbsolute">The log of an error that is also enough.</param>
internal readonly record struct ProbeTarget(
    ProbeOutput Output, double Relative, double LogAbsolute = double.NegativeInfinity)
{
    /// <summary>This probe's share of a constant in the answer, which counts as part of its own result.</summary>
    public double Offset { get; init; }

    /// <summary>The relative error allowed in its gradient.</summary>
    public double Gradient { get; init; } = Relative;

    /// <summary>
    /// Whether the gradient is only read at a sparse matrix's own entries. Most of a probe's error then averages out,
    /// and is counted with the sampling error. What stays is of the size of the error in z*·f′(A)·z, which is far
    /// smaller.
    /// </summary>
    public bool GradientIsLocal { get; init; }

    /// <summary>The function, where it is not the problem's own.</summary>
    public Function? F { get; init; }

    /// <summary>Whether a value is u*·f(A)·z for some other u of z's length, and errs as the vector does.</summary>
    public bool IsBilinear { get; init; }

    /// <summary>Whether it is one of so many that a fine search of their errors would outweigh the probes.</summary>
    public bool IsOneOfMany { get; init; }

    /// <summary>A depth to reach whatever the error.</summary>
    public int LeastSteps { get; init; }

    /// <summary>The lowest eigenvalue that deflation has met, if there was any.</summary>
    public double? Lowest { get; init; }

    /// <inheritdoc cref="ProbeDesign.IsSingle"/>
    public bool IsSingle { get; init; }

    /// <summary>Whether the run must stop on a bound, since no sampling error will stand beside its own.</summary>
    public bool IsStrict { get; init; }
}
