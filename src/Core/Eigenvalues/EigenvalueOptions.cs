namespace Ritz;

/// <summary>The two ends of a spectrum.</summary>
public enum SpectrumEnd
{
    /// <summary>The least eigenvalue, such as a ground state's energy.</summary>
    Lowest,

    /// <summary>The greatest.</summary>
    Highest,
}

/// <summary>
/// Options for an eigenvalue. The tolerance applies to the value and to its vector, and the depth to each run.
/// </summary>
public sealed record EigenvalueOptions : LanczosOptions
{
    /// <summary>
    /// The most runs, each from a random vector. A level takes one for each of its vectors, and one more to show that
    /// there is no other.
    /// </summary>
    public int MaxProbes { get; init; } = 16;

    /// <summary>It fixes the random vectors.</summary>
    public long Seed { get; init; }

    internal override void Validate()
    {
        base.Validate();
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(MaxProbes);
        if (Solver == Solver.Direct || Spectrum is not null)
        {
            throw new ArgumentException("An eigenvalue has no direct solver, and takes no limits for the spectrum.");
        }
    }
}
