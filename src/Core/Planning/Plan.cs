namespace Ritz.Planning;

/// <summary>What a solver is to do next.</summary>
internal enum Step
{
    /// <summary>Find <see cref="Findings.GuessedFlops"/>.</summary>
    GuessFill,

    /// <summary>Order and analyse the pattern, within the plan's flops and time.</summary>
    Analyse,

    /// <summary>Run one probe to at most the plan's depth.</summary>
    Pilot,

    /// <summary>Look for a preconditioner of at most the plan's rank, and start the probes again with it.</summary>
    Sketch,

    /// <summary>Start Lanczos, or go on with the run or the probes that are under way.</summary>
    Lanczos,

    ConjugateGradients,

    /// <summary>The same, preconditioned by the diagonal.</summary>
    ScaledConjugateGradients,

    SparseCholesky,

    DenseCholesky,

    /// <summary>A dense eigendecomposition, or for a form or a vector a Lanczos run to its very end.</summary>
    Eigendecomposition,
}

/// <summary>A step, with its limits.</summary>
internal readonly record struct Plan(Step Step)
{
    /// <summary>
    /// The most flops of a factorisation that an analysis is to pursue, and the time that it may take.
    /// </summary>
    public (double Flops, double Time) Budget { get; init; }

    /// <summary>The most steps of a pilot.</summary>
    public int Depth { get; init; }

    /// <summary>The highest rank of a sketch.</summary>
    public int Rank { get; init; }

    /// <summary>For a direct solver that was asked for by name and does not fit, the bytes that it needs.</summary>
    public double? Excess { get; init; }

    public bool IsDirect => Step is Step.SparseCholesky or Step.DenseCholesky or Step.Eigendecomposition;
}
