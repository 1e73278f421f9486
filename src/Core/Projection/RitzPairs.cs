using Ritz.Kernels;
using Ritz.Krylov;

namespace Ritz.Projection;

/// <summary>What a decomposition finds besides the Ritz values and the first row of Q.</summary>
[Flags]
internal enum RitzExtras
{
    None = 0,
    Vectors = 1,
    LastRow = 2,
}

/// <summary>T = Q·Λ·Qᵀ for one column of a run. It is valid until its buffers are used again.</summary>
internal readonly struct RitzPairs
{
    /// <summary>A dense decomposition loses this many roundings, and one more for each so many steps.</summary>
    private const double DenseRoundings = 12, StepsPerRounding = 4;

    /// <summary>The roundings of ‖T‖ that the sweeps for one eigenvalue leave in another.</summary>
    private const double SweepRoundings = 0.6;

    /// <summary>A β below this share of ‖T‖ all but splits T in two.</summary>
    private const double WeakCoupling = 1e-3;

    /// <summary>The roundings by which the solves of a rational run move its basis.</summary>
    private const double BasisRoundings = 64;

    private readonly Buffers buffers;

    private RitzPairs(Buffers buffers, double lowest, double highest) =>
        (this.buffers, Lowest, Highest) = (buffers, lowest, highest);

    /// <summary>The Ritz values, shift included.</summary>
    public ReadOnlySpan<double> Nodes => buffers.Nodes.Span;

    /// <summary>c = Qᵀ·e₁, whose squares are the quadrature weights.</summary>
    public ReadOnlySpan<double> FirstRow => buffers.FirstRow.Span;

    /// <summary>The last row of Q. Times β, it gives the residual of each Ritz pair.</summary>
    public ReadOnlySpan<double> LastRow => buffers.LastRow.Span;

    public int Steps => buffers.Nodes.Length;

    public double Lowest { get; }

    public double Highest { get; }

    /// <inheritdoc cref="Factorization.IsInvariant"/>
    public bool IsInvariant { get; private init; }

    /// <inheritdoc cref="Factorization.Epsilon"/>
    public double Epsilon { get; private init; }

    /// <inheritdoc cref="Factorization.Size"/>
    public int Size { get; private init; }

    /// <summary>
    /// The product of the weak couplings in T, over ‖T‖. Rounding after them reaches the first row reduced by as much.
    /// </summary>
    public double Attenuation { get; private init; }

    /// <summary>What the eigensolver adds to each Ritz value's error. Its sweeps round independently.</summary>
    public double SolverError { get; private init; }

    /// <summary>
    /// The lowest eigenvalue as a factor shows it, and its backward error. A solve rounds into that mode, even where no
    /// Ritz value has come near it.
    /// </summary>
    public (double Node, double Error)? FactoredLowest { get; init; }

    private double CommonError { get; init; }

    private double Origin { get; init; }

    private bool IsDense => buffers.NodeErrors.Length > 0;

    public static RitzPairs Of(in Factorization factorization, RitzExtras extras, Buffers buffers)
    {
        int m = factorization.Steps;
        Tridiagonal.Diagonalize(
            factorization.Alphas,
            factorization.Betas[..Math.Max(m - 1, 0)],
            buffers.Nodes.Resize(m),
            buffers.FirstRow.Resize(m),
            ref buffers.Rotations,
            record: (extras & RitzExtras.Vectors) != 0,
            buffers.LastRow.Resize((extras & RitzExtras.LastRow) != 0 ? m : 0));
        buffers.NodeErrors.Resize(0);
        (double lowest, double highest) = Shift(buffers.Nodes.Span, factorization.Shift);
        double attenuation = 1;
        foreach (double beta in factorization.Betas[..Math.Max(m - 1, 0)])
        {
            attenuation *= beta < WeakCoupling * factorization.NormEstimate ? beta / factorization.NormEstimate : 1;
        }

        return new(buffers, lowest, highest)
        {
            Attenuation = attenuation,
            SolverError = SweepRoundings * Math.Sqrt(Math.Max(m - 1, 0)) * Rounding.Double * factorization.NormEstimate,
            IsInvariant = factorization.IsInvariant,
            Epsilon = factorization.Epsilon,
            CommonError = factorization.BackwardError,
            Size = factorization.Size,
        };
    }

    /// <summary>
    /// From buffers that hold a dense Q, and nodes with their errors, to which <paramref name="shift"/> is added.
    /// </summary>
    public static RitzPairs OfDense(Buffers buffers, double shift, bool isInvariant, int size)
    {
        (double lowest, double highest) = Shift(buffers.Nodes.Span, shift);
        return new(buffers, lowest, highest)
        {
            IsInvariant = isInvariant,
            Epsilon = Rounding.Double * (DenseRoundings + (buffers.Nodes.Length / StepsPerRounding)),
            Size = size,
            Origin = shift,
        };
    }

    /// <summary>The size of the change to A that would explain the rounding in Ritz value k.</summary>
    public double BackwardError(int k) => IsDense ? buffers.NodeErrors[k] : CommonError;

    /// <summary>
    /// What rounding in the basis adds to that for a vector or a gradient. It mixes a little of the largest eigenvalues
    /// into each Ritz vector, which a value feels only when squared.
    /// </summary>
    public double MixingError(int k) => IsDense
        ? BasisRoundings * Rounding.Double * Math.Sqrt(Math.Abs(Nodes[k] - Origin)) * Math.Sqrt(Highest - Origin)
        : 0;

    public bool IsSameAs(in RitzPairs other) => buffers == other.buffers;

    /// <summary>x = Q·x: from Ritz vectors to the run's basis.</summary>
    public void ToBasis(Span<double> x, int columns)
    {
        if (!IsDense)
        {
            buffers.Rotations.Apply(x, columns);
            return;
        }

        using Temporary copy = new(x.Length);
        x.CopyTo(copy.Span);
        x.Clear();
        SmallMatrix.AddProduct(buffers.DenseVectors.Span, copy.Span, columns, x, columns);
    }

    private static (double Lowest, double Highest) Shift(Span<double> nodes, double shift)
    {
        (double lowest, double highest) = (double.PositiveInfinity, double.NegativeInfinity);
        foreach (ref double node in nodes)
        {
            node += shift;
            (lowest, highest) = (Math.Min(lowest, node), Math.Max(highest, node));
        }

        return (lowest, highest);
    }

    /// <summary>The memory of a decomposition, which a workspace keeps.</summary>
    internal sealed class Buffers
    {
        private Rotations rotations;

        public Growable<double> Nodes { get; } = new();

        public Growable<double> FirstRow { get; } = new();

        public Growable<double> LastRow { get; } = new();

        /// <summary>Q, row by row, where T is not tridiagonal.</summary>
        public Growable<double> DenseVectors { get; } = new();

        /// <summary>The backward error of each node, where they differ; otherwise empty.</summary>
        public Growable<double> NodeErrors { get; } = new();

        public ref Rotations Rotations => ref rotations;

        /// <summary>Gives back the rotations, which are the only large thing here.</summary>
        public void ReleaseVectors() => rotations.Release();
    }
}
