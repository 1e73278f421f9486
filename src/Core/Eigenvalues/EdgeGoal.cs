using Ritz.Krylov;

namespace Ritz.Eigenvalues;

/// <summary>
/// The goal of one run on what remains beside a level. It either finds another vector for the level, or shows that
/// nothing lies within half the distance to its own lowest Ritz value.
/// </summary>
internal sealed class EdgeGoal(Level level, int sign) : IGoal<Factorizations>
{
    /// <summary>The chance that a random vector holds so little of an eigenvector that a limit is wrong.</summary>
    private const double Chance = 1e-6, ChanceInSingle = 1e-3;

    /// <summary>The depths at which the pair is examined are this many parts of the depth apart.</summary>
    private const int Parts = 16;

    /// <summary>A Ritz value that falls by more than this many roundings has met a lower eigenvalue.</summary>
    private const double DriftRoundings = 32;

    private readonly Growable<double> coefficients = new();
    private double residual = double.PositiveInfinity;
    private int examined;

    public bool ChecksAreCheap => true;

    /// <summary>The lowest Ritz value of sign·T, and the distance to the next.</summary>
    public (double Value, double Gap) Pair { get; private set; }

    /// <summary>Its Ritz vector in the run's basis, of which it may use only the first part.</summary>
    public Coefficients Vector => new(coefficients.Span, coefficients.Length, 1, 1, isComplex: false);

    /// <summary>A lower limit for the spectrum of the run's operator.</summary>
    public double Limit { get; private set; }

    /// <summary>Whether the run has found a vector that the level needs.</summary>
    public bool HasFound { get; private set; }

    public Verdict Check(Factorizations factorization, bool isFinal)
    {
        Factorization run = factorization[0];
        while (examined < run.Steps)
        {
            examined = Math.Min(examined + Math.Max(examined / Parts, 1), run.Steps);
            Examine(run.After(examined));
        }

        double chance = run.Epsilon == Rounding.Single ? ChanceInSingle : Chance;
        Limit = new SpectralEdge(run, sign).Limit(chance / Math.Sqrt(run.Size));
        bool isNeeded = level.Needs(Pair.Value);
        if (!isNeeded && Limit >= (level.Top + Pair.Value) / 2)
        {
            return Verdict.Exact;
        }

        // A run that has exhausted its space cannot sharpen its limit, but the next can once this vector is out.
        double wanted = Math.Max(level.WantedResidual(Pair.Value, Pair.Gap), run.BackwardError);
        HasFound = run.IsInvariant || (isNeeded && residual <= wanted);
        return HasFound ? Verdict.Exact : Verdict.Unknown with { RelativeError = residual / Pair.Gap };
    }

    /// <summary>
    /// Once a residual is down to rounding, the basis loses its orthogonality and T grows a second copy of the Ritz
    /// value, which spoils the vector (Paige). So the vector is kept as it was then.
    /// </summary>
    private void Examine(in Factorization run)
    {
        var edge = new SpectralEdge(run, sign);
        if (residual > run.BackwardError || edge.Lowest < Pair.Value - (DriftRoundings * run.BackwardError))
        {
            residual = edge.Eigenvector(coefficients.Resize(run.Steps));
            Pair = (edge.Lowest, edge.Gap);
        }
    }
}
