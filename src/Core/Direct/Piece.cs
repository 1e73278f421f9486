using System.Runtime.CompilerServices;
using Ritz.Kernels;

namespace Ritz.Direct;

/// <summary>Rows that separators have parted from all others, as a range of the order.</summary>
internal readonly record struct Piece(int First, int Count)
{
    /// <summary>A row is on side 0 or 1 of its piece, in its separator, or in an earlier separator.</summary>
    public const byte Separator = 2, Outside = 3;

    /// <summary>A side has at least a twentieth of the rows, or every small island would make the best cut.</summary>
    private const double LeastEvenness = 0.19;

    /// <summary>A guess at the size of its separator. Until more is known, it is that of a solid mesh.</summary>
    public double Width { get; init; } = 2 * Math.Cbrt((double)Count * Count);

    /// <summary>The graph of its groups, which it has from its parent. Null if that had no use for one.</summary>
    public CoarseGraph? Coarse { get; init; }

    /// <summary>Whether a level of a search was a good separator for its parent.</summary>
    public bool TriesLevels { get; init; } = true;

    /// <summary>
    /// The size of a cut, raised where the sides are uneven: by 5% at 40 to 60, and by half at 25 to 75. The half that
    /// is added makes even sides win among empty cuts too.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    public static double Cost(double cut, double left, double right)
    {
        double evenness = 4 * left * right / ((left + right) * (left + right)), skew = 1 - evenness;
        return evenness > LeastEvenness ? (cut + 0.5) * (1 + (2 * skew * skew)) / evenness : double.PositiveInfinity;
    }
}
