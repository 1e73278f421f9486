namespace Ritz.Models;

/// <summary>
/// Chooses how a Gaussian process is computed. Each choice is a pure function of the problem's sizes and the options.
/// Times are in nanoseconds on two cores of a current processor.
/// </summary>
internal static class Plan
{
    /// <summary>The rows above which Vecchia's loss is so much the cheaper that it is worth minimising first.</summary>
    private const int GuidedRows = 1000;

    /// <summary>From here on the dense factor outgrows most memories, and variances by solves take hours.</summary>
    private const int HugeRows = 50_000;

    private const double FlopsPerNanosecond = 100;

    /// <summary>An exact answer is worth this many times the time of an estimate.</summary>
    private const double WorthOfExactness = 2;

    /// <summary>The time of a loss by Lanczos for each entry of K, with much noise and the default tolerance.</summary>
    private const double EasyLossPerEntry = 13;

    /// <summary>The time of a solve in a block for each entry of K, with much noise.</summary>
    private const double EasySolvePerEntry = 0.5;

    /// <summary>The same for the preconditioner and one vector, which waits for memory.</summary>
    private const double LoneSolvePerEntry = 8;

    /// <summary>
    /// Once the signal is this many times the noise, the steps grow as a small power of their ratio, until Vecchia's
    /// factor takes over.
    /// </summary>
    private const double EasyRatio = 10, StepsExponent = 0.25, MostStiffness = 2.5;

    /// <summary>Of the noise: a low-rank part that leaves less than this is a good preconditioner alone.</summary>
    private const double LittleLeft = 0.05;

    /// <summary>With this few features, this many neighbours leave only a few steps to take.</summary>
    private const int FewFeatures = 3, SpatialNeighbors = 40;

    /// <summary>A probe's error in the loss falls as the root of the rows, so many rows need few probes.</summary>
    private const int ManyRows = 12_000, FewProbes = 8;

    /// <summary>Whether a likelihood takes the exact method.</summary>
    public static bool IsExact(int rows, double signal, double noise, GaussianProcessOptions options)
    {
        // The probes needed grow as 1/(n·tolerance²), from a least of one batch.
        double tighter = Math.Max(1, GaussianProcessOptions.DefaultTolerance / options.Accuracy);
        double estimate = EasyLossPerEntry * Stiffness(signal, noise, options) * tighter;
        return Forced(noise, options)
            ?? (rows / FlopsPerNanosecond <= WorthOfExactness * estimate && Fits(rows, 3, options));
    }

    /// <summary>Whether some solves, or the half solves of some variances, take the dense factor.</summary>
    public static bool Factors(int rows, int solves, double signal, double noise, GaussianProcessOptions options)
    {
        double estimate = Math.Max(EasySolvePerEntry * Stiffness(signal, noise, options) * solves, LoneSolvePerEntry);
        return Forced(noise, options)
            ?? (((rows / 3.0) + solves) / FlopsPerNanosecond <= WorthOfExactness * estimate && Fits(rows, 1, options));
    }

    /// <summary>Whether some triangles of the dense matrix fit the memory budget. Its inverse takes two.</summary>
    public static bool Fits(int rows, int triangles, GaussianProcessOptions options) =>
        triangles * 0.5 * rows * rows * sizeof(double)
            <= (options.MemoryBudget ?? (0.75 * GC.GetGCMemoryInfo().TotalAvailableMemoryBytes));

    /// <summary>The most columns of the preconditioner's low-rank part.</summary>
    public static int Rank(int rows, GaussianProcessOptions options) =>
        Math.Min(options.PreconditionerRank ?? Math.Clamp(rows / 64, 32, 512), rows);

    /// <summary>
    /// The preconditioner, once the low-rank part is known to leave some mean variance. Noise hides a point from its
    /// neighbours, so Vecchia's factor needs that part only if the noise is more than it leaves.
    /// </summary>
    public static (bool KeepsRank, int Neighbors) Preconditioner(
        int rows, int features, double left, double noise, GaussianProcessOptions options)
    {
        // In many dimensions steps keep falling with more neighbours, and about √n of them cost a few products.
        int usual = left <= noise ? GaussianProcessOptions.UsualNeighbors
            : features <= FewFeatures ? SpatialNeighbors
            : Math.Clamp((int)(0.8 * Math.Sqrt(rows)), SpatialNeighbors, 256);
        bool hasRank = options.PreconditionerRank is not null;
        int neighbors = options.Neighbors ?? (hasRank || left <= LittleLeft * noise ? 0 : usual);
        return (hasRank || neighbors == 0 || left <= noise, neighbors);
    }

    /// <summary>
    /// Whether a low-rank part that has come a quarter of its way should stop, as it will not be kept. One that still
    /// leaves most of the signal, and far more than the noise, does not catch up.
    /// </summary>
    public static bool GivesUpRank(double left, double signal, double noise, GaussianProcessOptions options) =>
        options is { PreconditionerRank: null, Neighbors: not 0 } && left > Math.Max(signal / 2, 4 * noise);

    /// <summary>
    /// The probes to try before the tolerance decides, if any: Vecchia's factor leaves them little to find.
    /// </summary>
    public static int? FirstProbes(int rows, int neighbors, GaussianProcessOptions options) =>
        options.Probes is null && neighbors > 0 && rows >= ManyRows
            && options.Accuracy >= GaussianProcessOptions.DefaultTolerance
            ? FewProbes
            : null;

    /// <summary>Whether Vecchia's loss can lead a fit to the minimum of the exact one.</summary>
    public static bool IsGuided(int rows, GaussianProcessOptions options) =>
        rows > GuidedRows && options.Neighbors is null or (> 0 and <= GaussianProcessOptions.MostNeighbors);

    /// <summary>The options of a fit, which takes Vecchia's approximation as its model if it must.</summary>
    public static GaussianProcessOptions ForFit(int rows, GaussianProcessOptions options) =>
        options is { ChosenMethod: GaussianProcessMethod.Auto, Steps: null, Probes: null } && rows >= HugeRows
            ? options with { Method = GaussianProcessMethod.Vecchia }
            : options;

    /// <summary>True if only the dense factor will do, and false if only Lanczos, as for a depth or probes.</summary>
    private static bool? Forced(double noise, GaussianProcessOptions options) =>
        options.ChosenMethod != GaussianProcessMethod.Auto ? options.ChosenMethod != GaussianProcessMethod.Lanczos
        : options.Floor(noise) == 0 ? true
        : options is { Steps: null, Probes: null } ? null
        : false;

    private static double Stiffness(double signal, double noise, GaussianProcessOptions options) =>
        Math.Clamp(Math.Pow(signal / options.Floor(noise) / EasyRatio, StepsExponent), 1, MostStiffness);
}
