namespace Ritz;

/// <summary>
/// Estimates the error left at the latest depth from the changes between depths. It fits error = C·depth^(−p) to the
/// last two changes: a power law is right for slow convergence, and on the safe side of geometric convergence.
/// </summary>
internal struct ErrorTrend
{
    private const double Safety = 4;

    /// <summary>Changes that do not fall are taken to fall this slowly, which leaves about fifty times the last one.</summary>
    private const double SlowestOrder = 0.1;

    /// <summary>One small change may be a plateau or a lucky sign change, so the order may rise only this fast.</summary>
    private const double Acceleration = 1.5;

    private const double FastestOrder = 200;

    /// <summary>Before this depth a run has seen too little of the spectrum for a steep fall to be believed.</summary>
    private const int StepsToSteepen = 12;

    private int depths, lastSteps;
    private double lastChange, earlierChange, lastSpan, order, remaining;

    public readonly bool IsEmpty => depths == 0;

    public readonly double Remaining => depths < 3 ? double.PositiveInfinity : remaining;

    /// <summary>Whether the last change is under a level, and the one before does not make that look like luck.</summary>
    public readonly bool IsBelow(double level) => depths >= 3 && lastChange <= level && (earlierChange <= 1e3 * level || remaining <= level);

    public void Scale(double factor) => lastChange *= factor;

    /// <summary>A trend <paramref name="steepens"/> if it is the norm of many numbers, which has no lucky zero, and f is entire.</summary>
    public void Add(int steps, double change, bool steepens)
    {
        if (steps == lastSteps)
        {
            return;
        }

        double span = Math.Log((double)steps / lastSteps);
        (earlierChange, lastChange) = (lastChange, change);
        if (++depths >= 3)
        {
            steepens &= steps >= StepsToSteepen;
            double fastest = steepens ? FastestOrder : Math.Min(FastestOrder, (Acceleration * order) + 2);
            change = Math.Max(change, earlierChange * Ratio(fastest, lastSpan, span));
            order = FitOrder(Scaled.Ratio(lastChange, earlierChange), lastSpan, span, fastest);
            double decay = Math.Exp(-order * span);
            remaining = Safety * change * Math.Pow(decay, steepens ? 0.75 : 0.5) / (1 - decay);
        }

        (lastSteps, lastSpan) = (steps, span);
    }

    /// <summary>The later change over the earlier one, for spans of log depth, if the error falls with this order.</summary>
    private static double Ratio(double order, double earlier, double later) => (1 - Math.Exp(-order * later)) / (Math.Exp(order * earlier) - 1);

    private static double FitOrder(double ratio, double earlier, double later, double fastest)
    {
        double low = SlowestOrder, high = fastest;
        for (int i = 0; i < 8; i++)
        {
            double middle = Math.Sqrt(low * high);
            (low, high) = Ratio(middle, earlier, later) > ratio ? (middle, high) : (low, middle);
        }

        return low;
    }
}
