namespace Ritz.Traces;

/// <summary>Where start vectors come from.</summary>
internal enum ProbeKind
{
    /// <summary>Independent random vectors, whose mean is the answer.</summary>
    Random,

    /// <summary>
    /// Random signs on the rows of one colour, and zeros elsewhere. One probe of each colour adds up to the answer.
    /// They come in pairs of one colour, whose difference gives the error bar.
    /// </summary>
    Colored,

    /// <summary>Unit vectors, whose sum is the whole answer.</summary>
    Unit,

    /// <summary>The deflated directions, whose sum is the dominant part.</summary>
    Dominant,
}

/// <summary>A set of probes that make up one estimate. A later design replaces an earlier one.</summary>
/// <param name="Kind">Where the probes come from.</param>
/// <param name="Terms">How many of them add up to the answer: the colours, the rows or the directions.</param>
/// <param name="Spent">The probes that earlier designs used, which is also the index of this one's first.</param>
internal readonly record struct ProbeDesign(ProbeKind Kind, int Terms, int Spent)
{
    /// <summary>Whether the probes run in single precision, whose rounding their sampling error dwarfs.</summary>
    public bool IsSingle { get; init; }

    /// <summary>What a sample is multiplied by, so that a mean can stand for a sum.</summary>
    public int Weight => Kind == ProbeKind.Random ? 1 : Terms;

    /// <summary>Probes that must be computed together.</summary>
    public int Grain => Kind == ProbeKind.Colored ? 2 : 1;

    /// <summary>The estimate is only whole after a multiple of this many probes.</summary>
    public int Period => Grain * Weight;

    public bool IsSampled => Kind is ProbeKind.Random or ProbeKind.Colored;

    public bool Replaces(ProbeDesign other) => Spent != other.Spent ? Spent > other.Spent : Kind > other.Kind;
}
