namespace Ritz.General;

/// <summary>
/// How much (A + s·I)⁻¹ can magnify a residual, for s ≥ 0. Here A holds the formula's shift. A run cannot tell this
/// itself, since its start vector may hold too little of a slow mode for the mode to show.
/// </summary>
internal interface IResolvent
{
    bool IsProven { get; }

    /// <summary>About the least singular value of A. Well below it, s makes no difference.</summary>
    double Floor { get; }

    /// <summary>‖(A + s·I)⁻¹‖, or more.</summary>
    double NormAt(double s);

    /// <summary>Spends an effort in proportion to runs of so many steps, which hold so many vectors.</summary>
    void Refine(int steps, int vectors)
    {
    }
}
