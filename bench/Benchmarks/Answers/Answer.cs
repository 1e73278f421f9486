using System.Diagnostics;

namespace Ritz.Benchmarks;

/// <summary>What one call returned, and how long it took. <see cref="Gradient"/> may be empty.</summary>
internal sealed record Answer(double Seconds, double Value, double[] Gradient, bool Converged)
{
    /// <summary>The relative error that the call reported for its gradient, or else for its value.</summary>
    public double ReportedError { get; init; } = double.NaN;

    public Solver Solver { get; init; } = Solver.Lanczos;

    /// <summary>Only a solve has one.</summary>
    public double[] Solution { get; init; } = [];

    public bool WasStopped { get; private init; }

    public static Answer Stopped(double seconds) => new(seconds, double.NaN, [], false) { WasStopped = true };

    public static string Milliseconds(double seconds) => seconds < 0.1 ? $"{1e3 * seconds:G3}" : $"{1e3 * seconds:F0}";

    /// <summary>Starts from a fresh copy, so that the order, colouring and layout are timed too.</summary>
    public static Answer Of(SparseMatrix a, string job, TraceOptions options)
    {
        var fresh = SparseMatrix.FromCsr(a.RowStarts, a.Columns, a.Values);
        double[] x = job == "solve" ? Workloads.Wave(a.Size) : [];
        var clock = Stopwatch.StartNew();
        try
        {
            return job == "solve" ? Solve(fresh, x, options, clock) : LogDet(fresh, job == "gradient", options, clock);
        }
        catch (OperationCanceledException)
        {
            return Stopped(clock.Elapsed.TotalSeconds);
        }
    }

    private static Answer LogDet(SparseMatrix a, bool gradient, TraceOptions options, Stopwatch clock)
    {
        TraceResult result = gradient ? Spectral.LogDetWithGradient(a, options) : Spectral.LogDet(a, options);
        return new(clock.Elapsed.TotalSeconds, result.Value, result.Gradient.ToArray(), result.Converged)
        {
            ReportedError = gradient ? result.GradientRelativeError : result.RelativeError,
            Solver = result.Solver,
        };
    }

    private static Answer Solve(SparseMatrix a, double[] x, TraceOptions options, Stopwatch clock)
    {
        ApplyResult result = Spectral.Apply(a, Function.Inverse, x, x, options);
        return new(clock.Elapsed.TotalSeconds, double.NaN, [], result.Converged)
        {
            ReportedError = result.RelativeError,
            Solver = result.Solver,
            Solution = x,
        };
    }
}
