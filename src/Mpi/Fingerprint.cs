using System.Globalization;
using Ritz.Kernels;
using Ritz.Traces;

namespace Ritz.Mpi;

/// <summary>
/// A few numbers that tell problems apart, so that a stale file on one machine cannot be averaged into the answer.
/// The last two are measured, and may differ by rounding between processors.
/// </summary>
/// <param name="Settings">A hash of the sizes, the function and the options that change what a probe gives.</param>
/// <param name="Forms">Σ z*·A·z over the operator, its preconditioned form and the directions, for a fixed z.</param>
/// <param name="Scale">Σ ‖z‖·‖A·z‖, which bounds it.</param>
internal readonly record struct Fingerprint(long Settings, double Forms, double Scale)
{
    public static Fingerprint Of(Sampler sampler)
    {
        (TraceProblem problem, TraceOptions o) = (sampler.Problem, sampler.Options);
        double forms = 0, scale = 0;
        foreach (HermitianOperator a in (HermitianOperator[])[problem.Original, problem.Probed, .. o.Directions])
        {
            double[] z = new double[a.Size * a.Parts], product = new double[z.Length];
            ProbeGenerator.Fill(z, z.Length, 1, 0, o with { Distribution = ProbeDistribution.Gaussian });
            a.Multiply(z, product, threads: o.Threads);
            forms += Vectors.Dot<double>(z, product, o.Threads);
            scale += Vectors.Norm<double>(z, o.Threads) * Vectors.Norm<double>(product, o.Threads);
        }

        // A record prints all its options, so a new one counts unless it is set aside here.
        TraceOptions shared = o with
        {
            Threads = 0,
            MemoryBudget = null,
            Basis = default,
            Progress = null,
            CancellationToken = default,
            Directions = [],
            Solver = default,
            Tolerance = sampler.Tolerance,
        };
        string text = Describe(
            problem.Size, problem.Original.ParameterCount, problem.F, sampler.OutputFor(ProbeKind.Random),
            o.Directions.Count, shared);
        return new(Hash(text), forms, scale);
    }

    /// <summary>FNV-1a. The runtime's own hash of a string differs from process to process.</summary>
    public static long Hash(string text) =>
        (long)text.Aggregate(14695981039346656037, (hash, letter) => (hash ^ letter) * 1099511628211);

    /// <summary>An operator that overflows passes, so that the run itself reports it.</summary>
    public bool Differs(Fingerprint other) =>
        Settings != other.Settings || Math.Abs(Forms - other.Forms) > 1e-12 * Scale;

    /// <summary>A record prints its numbers in the current culture, and ranks may differ in that.</summary>
    private static string Describe(params object[] items)
    {
        CultureInfo own = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        string text = string.Join(' ', items);
        CultureInfo.CurrentCulture = own;
        return text;
    }
}
