namespace Ritz.Traces;

/// <summary>
/// For each β, the partition function Z = tr exp(−β·H) and the ratios R = tr O·exp(−β·H)/Z. Above and below come from
/// the same probes, and most of their errors cancel. What is left is the error of tr (O − R)·exp(−β·H), over Z.
/// </summary>
internal sealed class ThermalFamily(
    HermitianOperator h, double[] betas, IReadOnlyList<HermitianOperator> observables, TraceOptions options)
    : TraceFamily(h, Array.ConvertAll(betas, beta => Function.Exp(-beta)), observables, options)
{
    private readonly double[][] ratios = new double[betas.Length][];

    /// <summary>An absolute tolerance is for the averages, since Z has no natural unit.</summary>
    private readonly TraceOptions relative = options with { AbsoluteTolerance = 0 };

    protected override bool PlainTraceComesFirst => true;

    public override Sampler Describe(int member) => Describe(member, Direction.Identity, relative);

    /// <summary>Z, then each observable's residual, and last the energy's.</summary>
    public override Tally[] Tallies(int member)
    {
        Tally z = TallyOf(Describe(member), member, 0, 0);
        (RuleSamples own, RuleSamples? deflated) = SamplesOf(member);
        ratios[member] = [.. Enumerable.Range(0, Observables.Length + 2).Select(
            rule => (own.Mean(rule, z.LogScale) + (deflated?.Mean(rule, z.LogScale) ?? 0)).Real / z.Magnitude)];

        // Few states lie further than 1/β beyond the mean energy.
        SeenSpectrum seen = z.Quality.Seen!.Value;
        double width = seen.Highest - seen.Lowest, energy = ratios[member][^1];
        double inner = Math.Abs(energy - (betas[member] > 0 ? seen.Lowest : seen.Highest));
        Direction[] all = [.. Observables, new(Math.Min(width, inner + (1 / Math.Abs(betas[member]))), 1, width / 4)];
        return [z, .. all.Select(Residual)];

        Tally Residual(Direction observable, int index)
        {
            double ratio = ratios[member][1 + index], size = Math.Max(Math.Abs(ratio), observable.Typical);
            double allowed = Math.Max(z.Sampler.Tolerance * size, Options.AbsoluteTolerance);
            double logAllowed = Math.Log(allowed * z.Magnitude / Widening(z)) + z.LogScale;
            double added = index < Observables.Length ? Math.Abs(ratio) : 0;
            Direction less = observable with { Norm = observable.Norm + added, Typical = observable.Typical + added };
            return TallyOf(Describe(member, less, relative, logAllowed), member, 1 + index, ratio);
        }
    }

    public ThermalResult Result(int member, Tally[] tallies, int probes)
    {
        Tally z = tallies[0];
        double logZ = Math.Log(z.Magnitude) + z.LogScale, share = z.Error / z.Magnitude;
        double[] errors = [.. tallies[1..].Select(
            residual => Widening(z) * Scaled.Unscale(residual.Error, residual.LogScale - logZ))];

        // Z holds at least the term of the outermost eigenvalue, which lies beyond every Ritz value.
        SeenSpectrum seen = z.Quality.Seen!.Value;
        double least = Math.Max(-betas[member] * seen.Lowest, -betas[member] * seen.Highest);
        logZ = Math.Max(logZ, least);
        double below = Math.Min(share < 1 ? -Math.Log(1 - share) : double.PositiveInfinity, logZ - least);
        double logError = Math.Max(Math.Log(1 + share), below);
        return new(betas[member], (logZ, logError + (Rounding.Double * Math.Abs(logZ))), ratios[member][1..], errors)
        {
            Status = tallies.Max(tally => tally.Status),
            Probes = probes,
            Steps = z.Quality.Steps,
        };
    }

    protected override GaussRule Extend(GaussRule rule) =>
        rule with { Weights = [.. rule.Weights, [.. rule.Weights[0].Zip(rule.Nodes, (weight, x) => weight * x)]] };

    /// <summary>The error of a ratio is linear in its parts only while the one below is well known.</summary>
    private static double Widening(Tally z) => 1 + double.MinNumber(z.Error / z.Magnitude, 1);
}
