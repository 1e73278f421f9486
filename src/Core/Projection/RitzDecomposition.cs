using Ritz.Kernels;

namespace Ritz;

/// <summary>T = Q·Λ·Qᵀ for one column of a run at its current depth.</summary>
internal sealed class RitzDecomposition
{
    /// <summary>An eigenvalue within this many roundings of ‖A‖ from a singularity cannot be told from it.</summary>
    private const double SingularRoundings = 2;

    private const int StepsToSettle = 16;

    private readonly Growable<double> nodes = new(), firstRow = new();
    private Rotations rotations;

    /// <summary>The Ritz values, shift included.</summary>
    public ReadOnlySpan<double> Nodes => nodes.Span;

    /// <summary>c = Qᵀ·e₁, whose squares are the quadrature weights.</summary>
    public ReadOnlySpan<double> FirstRow => firstRow.Span;

    public LanczosColumn Column { get; private set; } = null!;

    public int Steps => nodes.Length;

    public double Lowest { get; private set; }

    public double Highest { get; private set; }

    public bool IsInvariant { get; private set; }

    /// <summary>The spacing at 1 of the numbers in the basis.</summary>
    public double Epsilon { get; private set; }

    /// <summary>The size of the change to A that would explain the rounding in T.</summary>
    public double BackwardError { get; private set; }

    /// <summary>The rows of A, over which rounding errors spread.</summary>
    public int Size { get; private set; }

    /// <summary>Decomposes T. Without <paramref name="vectors"/> only the first row of Q is found.</summary>
    public void Compute(LanczosRun run, int index, bool vectors)
    {
        LanczosColumn column = Column = run[index];
        int m = column.Steps;
        Tridiagonal.Diagonalize(column.Alphas.Span, column.Betas.Span[..Math.Max(m - 1, 0)], nodes.Resize(m), firstRow.Resize(m), ref rotations, vectors);
        (Lowest, Highest) = (double.PositiveInfinity, double.NegativeInfinity);
        foreach (ref double node in nodes.Span)
        {
            node += run.Shift;
            (Lowest, Highest) = (Math.Min(Lowest, node), Math.Max(Highest, node));
        }

        (IsInvariant, Epsilon, Size, BackwardError) = (column.IsInvariant, run.Epsilon, run.Size, run.BackwardError(index));
    }

    /// <summary>
    /// Whether f can be evaluated at every node. A node on a pole is only an error at the <paramref name="final"/> depth,
    /// and one outside the domain as soon as it has had a few steps to settle.
    /// </summary>
    public bool Admits(Function f, bool needsSlope, bool final, bool preconditioned = false)
    {
        foreach (double node in Nodes)
        {
            Place place = f.Locate(node, SingularRoundings * BackwardError, needsSlope);
            if (place == Place.Pole && final && !IsInvariant)
            {
                throw new DomainException($"After {Steps} steps an eigenvalue estimate, {Text.Of(node, "G12")}, lies on a pole of {f}. Either the spectrum reaches it, or another depth will pass it by.", node);
            }

            if (place != Place.Inside && (final || (place == Place.Outside && Steps >= StepsToSettle)))
            {
                string doubt = f.Locate(node, 0, needsSlope) == Place.Inside || Math.Abs(node) <= SingularRoundings * BackwardError
                    ? $" (to within rounding, {Text.Of(SingularRoundings * BackwardError, "G2")})"
                    : "";
                throw new DomainException($"The {(preconditioned ? "preconditioned " : "")}spectrum reaches {Text.Of(node, "G12")}{doubt}, which is outside the domain of {f}{(needsSlope ? " or of its derivative" : "")}.", node);
            }

            if (place != Place.Inside)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>x = Q·x: from Ritz vectors to Lanczos vectors.</summary>
    public void ToLanczos(Span<double> x, int columns) => rotations.Apply(x, columns);

    /// <summary>Gives back the rotations, which are the only large thing here.</summary>
    public void ReleaseVectors() => rotations.Release();
}
