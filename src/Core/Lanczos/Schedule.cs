namespace Ritz;

/// <summary>
/// The depths at which convergence is checked. They grow geometrically, so all checks together cost a few times the
/// last. A fixed depth is checked three times, which is what an error estimate needs.
/// </summary>
internal static class Schedule
{
    /// <summary>Advances the run to its next check.</summary>
    public static void Advance(LanczosRun run) => run.Advance(Next(run.Steps, run.Options));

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
