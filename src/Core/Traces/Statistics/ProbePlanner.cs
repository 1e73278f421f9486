namespace Ritz.Traces;

/// <summary>
/// Decides which probes to take next: more of the same, a finer colouring, the unit vectors, or none.
/// </summary>
internal sealed class ProbePlanner(Sampler sampler, int deflationProbes)
{
    /// <summary>Fewer probes say too little about their own spread.</summary>
    private const int Round = ProbeBatch.MaxWidth;

    /// <summary>Up to this many rows, the unit vectors cost no more than a few rounds.</summary>
    private const int TinyRows = 4 * Round;

    /// <summary>So many probes of random signs hide a term at most once in 10,000 runs.</summary>
    private const int FewestForParameters = 2 * Round;

    /// <summary>The pairs of each colour that an entry of a diagonal needs for its error bar.</summary>
    private const int LocalPairs = 4;

    /// <summary>
    /// The fewest colours that give an error bar, and the most that a fixed number of probes is split into.
    /// </summary>
    private const int FewestColors = 4, MostFixedColors = 128;

    /// <summary>
    /// A spread from few probes is uncertain, so a round multiplies the probes or the colours by at most this.
    /// </summary>
    private const int MostGrowth = 4, MostRefinement = 16;

    /// <summary>
    /// The variance of a value, and of a gradient or a diagonal, falls with about these powers of the colours.
    /// </summary>
    private const double ValueDecay = 1.8, EntryDecay = 1.5;

    /// <summary>Plans aim this much lower in variance, so that they seldom fall just short.</summary>
    private const double Margin = 1.15;

    /// <summary>
    /// A gradient that cannot reach its default goal gets no round that lowers its variance by less than this.
    /// </summary>
    private const double WorthwhileGain = 1.3;

    /// <summary>Probes go no deeper for the sake of a sampling error below this share of a gradient's goal.</summary>
    private const double LeastSampling = 0.25;

    /// <summary>Numbers of colours are few, so that a pattern's colourings are used again.</summary>
    private static readonly int[] Ladder =
        [4, 8, 12, 16, 24, 32, 40, 48, 64, 80, 96, 120, 160, 192, 256, 384, Coloring.MaxColors];

    /// <summary>Pairs for each colour that a finer colouring may begin with, where terms could stay hidden.</summary>
    private static readonly int[] RevealingPairs = [8, 12, 16, 24, 32];

    private TraceOptions Options => sampler.Options;

    private int Size => sampler.Problem.Size;

    private int Limit => (Options.Probes ?? Options.MaxProbes) - deflationProbes;

    private int LeastPairs => sampler.ChannelsAreLocal ? LocalPairs : 1;

    private bool Colors => Options.Probing switch
    {
        Probing.Auto => sampler.Problem.IsLocal && Options.Distribution == ProbeDistribution.Rademacher,
        Probing probing => probing == Probing.Coloring,
    };

    public ProbeRange First(double? logDominant)
    {
        if (Size <= Math.Min(TinyRows, Limit))
        {
            return new(0, Size) { Design = new(ProbeKind.Unit, Size, 0) };
        }

        // Even when the unit vectors are sure to follow, one round first finds the size of the answer.
        int usual = Colors ? Math.Max(Round, 2 * LeastPairs * FewestColors) : Round;
        int probes = Math.Min(Options.Probes >= Size ? usual : Options.Probes ?? usual, Limit);
        ProbeDesign design = DesignFor(probes);
        design = design with { IsSingle = Colors && Limit >= MostGrowth * probes && SinglePrecision.Suits(sampler) };
        double? logAllowed = logDominant + Math.Log(sampler.Tolerance);
        return new(0, probes / design.Period * design.Period) { Design = design, LogAllowed = Coarse(logAllowed) };
    }

    public ProbeRange? After(ProbeSums sums, Tally tally)
    {
        ProbeDesign design = sums.Design;
        int used = design.Spent + sums.Count, missing = (design.Period - (sums.Count % design.Period)) % design.Period;
        if (Options.Probes is int fixedProbes && missing == 0 && design.IsSampled)
        {
            missing = fixedProbes >= Size && Size <= Limit ? -1 : (Limit - used) / design.Period * design.Period;
        }

        Plan? plan = missing > 0 ? new(design, missing, 1, 1)
            : missing < 0 ? Units(used)
            : design.IsSingle && SinglePrecision.HasFailed(tally) && sums.Count <= Limit - used
                ? new(design with { Spent = used, IsSingle = false }, sums.Count, 1, 1)
            : Options.Probes is null ? Choose(sums, tally)
            : null;
        if (plan is not Plan chosen)
        {
            return null;
        }

        bool isUnit = chosen.Design.Kind == ProbeKind.Unit;
        double least = double.IsFinite(Options.GradientGoal) ? LeastSampling * Options.GradientGoal : 0;
        double sampling = Math.Max(tally.GradientSampling.Spread / Math.Sqrt(chosen.EntryGain), least);
        return new(isUnit ? Size - chosen.Probes : used, chosen.Probes)
        {
            Design = chosen.Design,
            LogAllowed = Coarse(Math.Log(tally.Allowed) + tally.LogScale),
            GradientSampling = !isUnit && Coarse(Math.Log(sampling)) is double log ? Math.Exp(log) : null,
        };
    }

    /// <summary>A logarithm is rounded down, so that sums merged in another order lead to the same depths.</summary>
    private static double? Coarse(double? log) => log is double x && double.IsFinite(x) ? Math.Floor(4 * x) / 4 : null;

    /// <summary>
    /// Splits a number of probes into colours and pairs. Left to choose, it only colours if that uses them all.
    /// </summary>
    private ProbeDesign DesignFor(int probes)
    {
        int least = Math.Max(LeastPairs, Kernels.Chunking.Count(probes, 2 * MostFixedColors));
        for (int pairs = least; pairs <= MostGrowth * least && Colors; pairs++)
        {
            if (probes % (2 * pairs) == 0 && probes / (2 * pairs) >= FewestColors)
            {
                return new(ProbeKind.Colored, probes / (2 * pairs), 0);
            }
        }

        return Options.Probing == Probing.Coloring && probes >= 2
            ? new(ProbeKind.Colored, Math.Max(probes / (2 * least), 1), 0)
            : default;
    }

    private Plan Units(int used) =>
        new(new(ProbeKind.Unit, Size, used), Size, double.PositiveInfinity, double.PositiveInfinity);

    private Plan? Choose(ProbeSums sums, Tally tally)
    {
        if (tally.Status is Status.StepLimit or Status.RoundingLimit)
        {
            return null;
        }

        // The first probes were run before the size of the answer was known, and may have been too shallow for it.
        int used = sums.Design.Spent + sums.Count;
        double truncation = sums.Quality.InUnitsOf(tally.LogScale).Truncation;
        double due = Sampler.TruncationShare(sums.Design.Kind) * tally.Allowed;
        bool isValueMet = tally.ValueStatus == Status.Converged;
        bool restarts = !isValueMet && truncation > 2 * due && truncation > tally.Sampling / 2 && !sums.Quality.WasCut;
        if (!sums.Design.IsSampled)
        {
            return restarts && used + Size <= Limit ? Units(used) : null;
        }

        double room = tally.Allowed - tally.Bias
            + (sums.Quality.WasCut ? 0 : Math.Max(truncation - (restarts ? due : 2 * due), 0));
        double goal = Options.GradientGoal, bias = tally.Quality.GradientBias;
        bool isGradientMet = tally.GradientRelativeError <= goal || bias >= goal;
        Need value = isValueMet ? default : new(tally.ValueSampling, room);
        Need gradient = isGradientMet ? default : new(tally.GradientSampling, Math.Sqrt((goal * goal) - (bias * bias)));
        if (isValueMet && isGradientMet)
        {
            return MayHideInParameters(sums) && Round <= Limit - used ? new(sums.Design, Round, 2, 2) : null;
        }

        bool isRequired = Options.GradientTolerance is not null;
        bool reveals = value.MustReveal || (isRequired && gradient.MustReveal);
        Plan[] plans = [.. Plans(tally, restarts, reveals, !isValueMet).Where(plan => plan.Probes <= Limit - used)];
        Plan? required = !isValueMet || isRequired
            ? Cheapest(plans, sums, value, isRequired ? gradient : default, Limit)
            : null;
        if (isRequired || isGradientMet)
        {
            return required;
        }

        int spare = TraceOptions.DefaultGradientProbes - deflationProbes - used;
        Plan? desired = Cheapest(
            [.. plans.Where(plan => plan.Probes <= spare)], sums, value, gradient, Math.Min(spare, Limit));
        bool isWorthwhile = desired is Plan wish
            && gradient.After(wish.EntryGain, wish.Hidden) <= Math.Max(1, gradient.After(1, 1) / WorthwhileGain);
        return isWorthwhile && !(required?.Probes > desired?.Probes) ? desired : required;
    }

    /// <summary>Nothing bounds the hidden terms of a parameter whose direction is not known.</summary>
    private bool MayHideInParameters(ProbeSums sums) =>
        sums is { Design.Kind: ProbeKind.Random, Count: < FewestForParameters }
        && Options is { Distribution: ProbeDistribution.Rademacher, GradientGoal: < double.PositiveInfinity }
        && sampler.Gradients.Any(channels => channels is { Scales: null, Along: [] });

    /// <summary>The cheapest plan that meets both needs; failing that, the one that comes nearest.</summary>
    private Plan? Cheapest(Plan[] plans, ProbeSums sums, Need value, Need gradient, int unitLimit)
    {
        bool isColored = sums.Design.Kind == ProbeKind.Colored;
        double valueDecay = !isColored ? 1 : sampler.ChannelsAreLocal ? EntryDecay : ValueDecay;
        double growth = Math.Max(
            Math.Pow(value.After(1, 0), 1 / valueDecay),
            Math.Pow(gradient.After(1, 0), isColored ? 1 / EntryDecay : 1));

        // Colouring costs about as much as a probe for each colour.
        Plan[] enough = Array.FindAll(plans, plan => Excess(plan) <= 1);
        Plan? best = enough.Length > 0 ? enough.MinBy(
            plan => plan.Probes + (plan.Design == sums.Design ? 0 : plan.Design.Terms))
            : plans.Length > 0 ? plans.MinBy(plan => (Excess(plan), -plan.EntryGain))
            : null;
        bool isDearer = best?.Probes >= Size || (enough.Length == 0 && sums.Count * growth >= Size);
        return isDearer && Size <= unitLimit ? Units(sums.Design.Spent + sums.Count) : best;

        double Excess(Plan plan) =>
            Math.Max(value.After(plan.ValueGain, plan.Hidden), gradient.After(plan.EntryGain, plan.Hidden));
    }

    private IEnumerable<Plan> Plans(Tally tally, bool restarts, bool reveals, bool forValue)
    {
        ProbeSums sums = tally.Sums;
        (ProbeDesign design, int count, int used) = (sums.Design, sums.Count, sums.Design.Spent + sums.Count);
        bool isColored = design.Kind == ProbeKind.Colored;
        int step = isColored ? design.Period : Round, kept = restarts ? 0 : count;
        long last = (long)(reveals && isColored ? MostRefinement : MostGrowth) * Math.Max(count, step);
        for (int total = restarts ? count : ((count / step) + 1) * step; total <= last; total += step)
        {
            int probes = isColored ? total - kept : Math.Min(total - kept, Limit - used);
            double gain = (double)(kept + probes) / count;
            if (probes > 0)
            {
                ProbeDesign same = restarts ? design with { Spent = used } : design;
                yield return new(same, probes, gain, gain, HiddenAfter(gain * sums.Pairs));
            }
        }

        int most = isColored ? Math.Min(MostRefinement * design.Terms, Size / 2) : 0;
        foreach (int colors in Ladder.Where(colors => colors > design.Terms && colors <= most))
        {
            double finer = (double)colors / design.Terms, entryGain = Math.Pow(finer, EntryDecay);
            double fromDistance = forValue ? tally.Hidden.GainFromDistance(finer) : 1;
            double valueGain =
                Math.Max(sampler.ChannelsAreLocal ? entryGain : Math.Pow(finer, ValueDecay), fromDistance);

            // Once there are as many colours as a row has entries, no two neighbours need share one.
            int longest = sampler.Problem.Pattern!.Pattern.LongestRow;
            bool separates = finer >= 2 && design.Terms < longest && longest <= colors && sampler.Deflated is null;
            foreach (int pairs in RevealingPairs.Where(p => reveals && 2 * p * colors <= last).Prepend(LeastPairs))
            {
                (double more, double hidden) = (pairs / sums.Pairs, HiddenAfter(pairs));
                hidden = separates ? 0 : hidden / (reveals ? Math.Sqrt(fromDistance) : finer);
                if (more * entryGain > 1)
                {
                    ProbeDesign finerDesign = design with { Terms = colors, Spent = used };
                    yield return new(finerDesign, 2 * pairs * colors, more * valueGain, more * entryGain, hidden);
                }
            }
        }

        double HiddenAfter(double pairs) =>
            Math.Min(Scaled.Ratio(HiddenTerms.Allowance(pairs), HiddenTerms.Allowance(sums.Pairs)), double.MaxValue);
    }

    /// <summary>
    /// Some probes, the factors by which they are expected to lower the variances, and the share of the allowance for
    /// hidden terms that is expected to stay.
    /// </summary>
    private readonly record struct Plan(
        ProbeDesign Design, int Probes, double ValueGain, double EntryGain, double Hidden = 0);

    /// <summary>An error that has to fit into some room.</summary>
    private readonly record struct Need(SamplingError Error, double Room)
    {
        public bool MustReveal => Error.Least > Room / 2;

        /// <summary>The factor by which the variance would still have to fall after a plan.</summary>
        public double After(double gain, double hidden)
        {
            double left = double.Hypot(double.MaxNumber(Error.Spread / Math.Sqrt(gain), 0), Hidden(hidden));
            return left == 0 ? 0 : Room > 0 ? Margin * Math.Pow(left / Room, 2) : double.PositiveInfinity;
        }

        private double Hidden(double share) => share == 0 ? 0 : share * Error.Hidden;
    }
}
