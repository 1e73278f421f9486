namespace Ritz.Models;

/// <summary>How training data are simulated. The defaults are the paper's.</summary>
public sealed record SimulationOptions
{
    /// <summary>The number of random initial states.</summary>
    public int Samples { get; init; } = 30;

    /// <summary>The same seed gives the same states and times.</summary>
    public long Seed { get; init; }

    /// <summary>Times are uniform from here to <see cref="MaxTime"/>.</summary>
    public double MinTime { get; init; } = 2;

    /// <summary>The longest time.</summary>
    public double MaxTime { get; init; } = 6;

    /// <summary>How each state is evolved. It carries the cancellation token.</summary>
    public FormOptions Solver { get; init; } = new();
}

/// <summary>How coefficients are learnt.</summary>
public sealed record LearnOptions
{
    /// <summary>The optimiser. L-BFGS ends once the coefficients are settled to the solver's tolerance.</summary>
    public Optimizer Optimizer { get; init; }

    /// <summary>The most updates. Adam takes them all.</summary>
    public int Iterations { get; init; } = 400;

    /// <summary>Adam's step.</summary>
    public double LearningRate { get; init; } = 0.01;

    /// <summary>How each loss is computed. It carries the cancellation token.</summary>
    public FormOptions Solver { get; init; } = new();

    /// <summary>Told of the start and of each update, on the caller's thread.</summary>
    public IProgress<LearnStep>? Progress { get; init; }
}
