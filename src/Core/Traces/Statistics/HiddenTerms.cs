namespace Ritz.Traces;

/// <summary>
/// The error that probes may have without showing it. A probe's error is the sum of F_ij·z_i·z_j over the pairs of its
/// rows, with F = f(A). Many such terms show in the spread of the probes. But a few probes often agree on the signs of
/// one or two, so an interval also allows for the largest term. The spectrum and the distance between rows of one
/// colour bound that. Where the bound is too wide for the tolerance, the term is measured.
/// </summary>
/// <param name="sampler">The problem.</param>
/// <param name="sums">The probes so far.</param>
/// <param name="logUnit">The log of the unit of the results.</param>
internal sealed class HiddenTerms(Sampler sampler, ProbeSums sums, double logUnit)
{
    /// <summary>A term this far below the spread is not worth bounding more closely.</summary>
    private const double Negligible = 0.2;

    /// <summary>
    /// A measurement looks at few rows, so it never takes the allowance below this share of the bound. A term that it
    /// overlooks then misses the interval by less than ten widths.
    /// </summary>
    private const double LeastShare = 0.06;

    /// <summary>Gaussian probes never agree, but a few may all give one eigenvector too little weight.</summary>
    private const double GaussianShare = 0.3;

    /// <summary>Where distances grow by less than this, they are not worth finding to predict a gain.</summary>
    private const double LeastStretch = 1.3;

    private PolynomialErrors? ofValue, ofSlope;
    private SeenSpectrum? seen;

    private Function F => sampler.Problem.F;

    private bool IsColored => sums.Design.Kind == ProbeKind.Colored;

    private bool IsGaussian => sampler.Options.Distribution == ProbeDistribution.Gaussian;

    private bool MayHide => sums.Design.IsSampled && sums.Quality.Seen is not null;

    private bool StraddlesPole => F.Shape.IsPole && sums.Quality.Seen!.Value.Lowest < F.Shape.Origin;

    private SeenSpectrum Seen => seen ??= IsColored && sampler.Deflated is null && !StraddlesPole
        ? sums.Quality.Seen!.Value.With(OfNeighbours())
        : sums.Quality.Seen!.Value;

    private double LogScale => F.LogScale(Seen.Lowest, Seen.Highest);

    private PolynomialErrors OfValue => ofValue ??= new(x => F.Value(x, LogScale), Seen.Lowest, Seen.Highest);

    private PolynomialErrors OfSlope =>
        ofSlope ??= new(x => F.DividedDifference(x, x, LogScale), Seen.Lowest, Seen.Highest);

    private Coloring Coloring => sampler.ColoringFor(sums.Design)!;

    private int Spacing => Array.FindIndex(Coloring.RowsAtSpacing(sampler.Options), rows => rows > 0);

    /// <summary>
    /// The multiple of a term to allow for, when this many pairs of probes have had the chance to show it. At worst,
    /// three rows give a probe the same error three times in four. One pair often hides two terms at once.
    /// </summary>
    public static double Allowance(double pairs) => Math.Min(2, 4 * Math.Pow(0.75, pairs));

    /// <summary>The value's error, given the half-width from its spread and the error that is allowed.</summary>
    public SamplingError InValue(double spread, double allowed) => MayHide && sampler.Observable.Norm > 0
        ? Largest(new(OfValue, Seen.LogPeak, sampler.Observable), spread, allowed, share => share)
        : new(spread);

    /// <summary>
    /// The same for a derivative, where the direction times f′(A) takes the place of F. That reaches further than F,
    /// and gains less from a measurement of F.
    /// </summary>
    public SamplingError InDerivative(Direction direction, double spread, double allowed) =>
        MayHide && direction.Norm > 0
            ? Largest(new(OfSlope, Seen.LogPeakSlope, direction), spread, allowed, Math.Sqrt)
            : new(spread);

    /// <summary>For an entry whose largest term is about this size, if the probes are random signs.</summary>
    public double InEntry(double term) => MayHide && !IsColored && !IsGaussian ? Allowance(sums.Pairs) * term : 0;

    /// <summary>
    /// The factor by which the variance would fall with <paramref name="finer"/> times the colours, if the entries of F
    /// fell as their bound does. The graph is taken to be a lattice with as many neighbours as its longest row has.
    /// </summary>
    public double GainFromDistance(double finer)
    {
        if (!MayHide || IsGaussian || sampler.Deflated is not null)
        {
            return 1;
        }

        double stretch = Math.Pow(finer, 2.0 / Math.Max(sampler.Problem.Pattern!.Pattern.LongestRow - 1, 2));
        double gain = stretch < LeastStretch ? 1 : Variance(1) / Variance(stretch);
        return double.IsFinite(gain) ? gain : 1;

        double Variance(double times) => Coloring.RowsAtSpacing(sampler.Options)
            .Select((rows, d) => rows == 0 ? 0 : rows * Math.Pow(OfValue.At((times * d) - 1) / OfValue.At(0), 2))
            .Sum();
    }

    private SamplingError Largest(Bound bound, double spread, double room, Func<double, double> discount)
    {
        // A Gaussian probe also errs on the diagonal. Deflation couples rows at any distance.
        double factor = 2 * bound.Along.Norm * Allowance(sums.Pairs), peak = Math.Exp(bound.LogPeak - logUnit);
        SamplingError error = IsGaussian ? At(0, IsColored ? 1 : GaussianShare) : At(1, 1);
        if (!IsColored || IsGaussian || Serves(error))
        {
            return error;
        }

        error = At(Spacing, 1);
        if (Serves(error) || error.Total <= room / 2 || Spacing <= bound.Along.Reach)
        {
            return error;
        }

        error = At(Spacing, Math.Max(discount(MeasuredShare()), LeastShare));
        return error with { Least = At(Spacing, LeastShare).Hidden };

        // A closer look takes time, so it must decide the status or narrow the interval severalfold.
        bool Serves(SamplingError found) => found.Hidden <= (found.Total <= room ? 2 : Negligible) * spread;

        SamplingError At(int distance, double share)
        {
            double far = Math.Exp(Math.Log(bound.Errors.At(distance - 1 - bound.Along.Reach)) + LogScale - logUnit);
            double deflated = (sampler.Deflated?.Coherence * peak) ?? 0;
            double hidden = factor * Math.Min(peak, (share * Math.Min(far, peak)) + deflated);
            return new(spread, hidden) { Least = hidden };
        }
    }

    /// <summary>The largest entry of F between rows of one colour, over its bound.</summary>
    private double MeasuredShare()
    {
        double logBound = Math.Min(Math.Log(OfValue.At(Spacing - 1)) + LogScale, Seen.LogPeak);
        if (StraddlesPole || !double.IsFinite(logBound) || !sampler.Problem.IsLocal
            || sampler.Problem.Probed.Assembled() is not (SparseMatrix a, double shift))
        {
            return 1;
        }

        double logSmall = logBound + Math.Log(LeastShare / 2);
        return sampler.Evidence.Share(F, Coloring, () => double.MinNumber(
            Math.Exp(new NearPairs(a, shift, Coloring, F, sampler.Options).LogLargest(Seen, logSmall) - logBound), 1));
    }

    private SeenSpectrum OfNeighbours() =>
        sampler.Evidence.OfNeighbours(sampler.Problem.Probed, Coloring) is (double low, double high) && low <= high
            ? SeenSpectrum.Between(F, low, high)
            : SeenSpectrum.None;

    /// <summary>What bounds the entries of f(A), or of its derivative along a direction.</summary>
    private readonly record struct Bound(PolynomialErrors Errors, double LogPeak, Direction Along);
}
