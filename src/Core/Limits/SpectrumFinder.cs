using Ritz.Functions;
using Ritz.Projection;

namespace Ritz.Limits;

/// <summary>
/// Finds the limits of the spectrum that some functions' errors need, and spends no more than they need.
/// </summary>
internal sealed class SpectrumFinder
{
    /// <summary>
    /// Tightening a limit is not worth its products unless exp varies by this power of e over the spectrum.
    /// </summary>
    private const double WorthTightening = 8;

    private SpectrumScout? scout;

    /// <summary>
    /// A fixed depth with no tolerance asks for exactly that many products, so it allows no scouting run.
    /// </summary>
    public static bool MayScout(LanczosOptions options) => options.Steps is null || options.Tolerance is not null;

    /// <summary>Proven limits, and likely ones where those leave open an end that matters.</summary>
    public Enclosure Find(HermitianOperator a, ReadOnlySpan<Function> functions, LanczosOptions options)
    {
        SpectrumLimits proven = options.Spectrum ?? SpectrumLimits.Unknown;
        SpectrumLimits? own = null;
        bool isOpen = false;
        foreach (FunctionShape shape in new Shapes(functions))
        {
            proven = shape.Family is Family.Wave or Family.Polynomial ? proven : Narrowed(proven, own ??= a.Limits);
            if (shape.Family == Family.Exponential)
            {
                int sign = Math.Sign(shape.Parameter);
                bool isWide = Math.Abs(shape.Parameter) * (proven.Highest - proven.Lowest) > WorthTightening;
                if (isWide && a.Assembled() is (SparseMatrix matrix, double shift))
                {
                    proven = Narrowed(proven, matrix.Discs.Tightened(sign, options.Threads).Shifted(shift));
                }

                isOpen |= !double.IsFinite(proven.Times(sign).Highest);
            }

            isOpen |= shape.Family == Family.Unknown && !double.IsFinite(proven.Highest - proven.Lowest);
        }

        return isOpen && MayScout(options) ? Scout(a, functions, proven, options) : new(proven);
    }

    /// <summary>Adds likely limits to proven ones.</summary>
    public Enclosure Scout(
        HermitianOperator a, ReadOnlySpan<Function> functions, SpectrumLimits proven, LanczosOptions options)
    {
        double rate = 0;
        foreach (FunctionShape shape in new Shapes(functions))
        {
            rate = Math.Max(rate, shape.Family == Family.Exponential ? Math.Abs(shape.Parameter) : 0);
        }

        return new(proven, Narrowed(proven, (scout ??= new()).Find(a, rate, options)));
    }

    /// <summary>
    /// Limits that contradict each other stay as the caller gave them, so that the run shows what is wrong.
    /// </summary>
    private static SpectrumLimits Narrowed(SpectrumLimits given, SpectrumLimits found) =>
        given.Within(found) is { IsValid: true } both ? both : given;
}
