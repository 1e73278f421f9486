namespace Ritz;

/// <summary>
/// The depths at which convergence is checked. They grow geometrically, so all checks together cost a few times the
/// last. A fixed depth is checked three times, which is what an error estimate needs.
/// </summary>
internal static class Schedule
{
    /// <summary>Up to this depth a <see cref="Remainder"/> wastes no more steps than the checks would overshoot.</summary>
    private const int LongestWait = 128;

    /// <summary>A remainder is absolute, and the value that it is to be compared with may be this much under 1.</summary>
    private const double Margin = 32;

    /// <summary>Advances the run to its next check.</summary>
    public static void Advance(LanczosRun run) => run.Advance(Next(run.Steps, run.Options));

    /// <summary>The same, but where remainders bound the error the first check waits for them, and is usually the only one.</summary>
    public static void Advance(LanczosRun run, ReadOnlySpan<Function> functions, bool quadrature)
    {
        double frequency = 0, target = Goal.Wanted(run.Options) / Margin;
        foreach (Function f in functions)
        {
            frequency = Math.Max(frequency, f.Frequency);
        }

        // A Krylov space that nears the whole space converges sooner than a remainder shows.
        int patience = Math.Min(LongestWait, Math.Min(run.Size, run.Options.StepLimit) / 2);
        bool waits = run.Steps == 0 && run.Options.Steps is null && double.IsFinite(frequency);
        do
        {
            run.Advance(waits ? Math.Min(run.Steps + 2, run.Options.StepLimit) : Next(run.Steps, run.Options));
        }
        while (waits && run.Steps < patience && !run.IsFinished && LargestRemainder(run, frequency, quadrature) > target);
    }

    private static double LargestRemainder(LanczosRun run, double frequency, bool quadrature)
    {
        double largest = 0;
        for (int c = 0; c < run.Width; c++)
        {
            largest = Math.Max(largest, !run[c].IsActive ? 0 : quadrature ? Remainder.OfQuadrature(run[c], frequency) : Remainder.OfVector(run[c], frequency));
        }

        return largest;
    }

    private static int Next(int steps, LanczosOptions options)
    {
        int last = options.StepLimit, second = last - Gap(last, 6), first = second - Gap(second, 6);
        if (options.Steps is not null)
        {
            return steps < first ? first : steps < second ? second : last;
        }

        // A sliver of an interval at the cap would say little about the error.
        int next = steps + Gap(steps, 5);
        return next + (Gap(next, 5) / 2) >= last ? last : next;
    }

    private static int Gap(int steps, int fraction) => Math.Max(2, steps / fraction);
}
