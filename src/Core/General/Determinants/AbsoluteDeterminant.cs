using System.Numerics;
using Ritz.Direct;
using Ritz.Kernels;
using Ritz.Solvers;

namespace Ritz.General;

/// <summary>log |det A| = ½·log det A*·A, which hands the work to the solvers for Hermitian matrices.</summary>
internal static class AbsoluteDeterminant
{
    /// <summary>
    /// A direct solver's estimate is for the worst case. Above this share of the gradient, the error is measured too.
    /// </summary>
    private const double WorthMeasuring = 1e-9;

    /// <summary>Each repeat may by chance agree with the first result.</summary>
    private const int Repeats = 3, Safety = 6;

    public static TraceResult Solve(
        GeneralOperator a, bool gradient, TraceOptions? options, IReadOnlyList<GeneralOperator>? directions)
    {
        ArgumentNullException.ThrowIfNull(a);
        (options ??= new()).Validate();
        directions ??= [];
        if (options.Directions.Count > 0 || directions.Any(direction => direction?.Size != a.Size))
        {
            throw new ArgumentException(
                $"Give the directions as general operators of {a.Size} rows, and not in the options.",
                nameof(directions));
        }

        // Limits for the spectrum, and a preconditioner of the caller's own, describe A*·A as it is.
        bool balances = options.Preconditioner == Preconditioner.Jacobi && options.Spectrum is null;
        GramMatrix? gram = a.Unshifted is (GeneralMatrix stored, double shift)
            && directions.All(e => e is GeneralMatrix)
            ? GramMatrix.TryCreate(stored, shift, balances)
            : null;
        TraceResult squared = LogDet(gram is null ? new GramOperator(a) : gram.Matrix, gradient, options with
        {
            AbsoluteTolerance = 2 * options.AbsoluteTolerance,
            Directions = [.. directions.Select(e => gram?.Direction((GeneralMatrix)e) ?? new GramDirection(a, e))],
        });

        (double[] entries, double[] errors) = gram is not null && gradient
            ? gram.PullBack(squared)
            : (Halves(squared.Gradient), Halves(squared.GradientErrors));
        double error = Norm(errors);
        if (gram is not null && squared.Solver == Solver.Direct && error > WorthMeasuring * Norm(entries))
        {
            error = Math.Min(error, MeasuredError(gram, entries, options));
            errors = Array.ConvertAll(errors, ofEntry => Math.Min(ofEntry, error));
        }

        (double offset, double offsetError) = gram?.Offset ?? default;
        var half = new ExactAnswer
        {
            Value = (squared.Value / 2) - offset,
            Error = (squared.Error / 2) + offsetError,
            Derivatives = Array.ConvertAll(squared.Derivatives.ToArray(), derivative => (Complex)(derivative.Real / 2)),
            DerivativeErrors = Halves(squared.DerivativeErrors),
            Entries = entries,
            EntryErrors = errors,
            GradientRelativeError = gram is null ? squared.GradientRelativeError : Scaled.Ratio(error, Norm(entries)),
            Status = squared.Status,
        };
        return new(half)
        {
            Solver = squared.Solver,
            Probes = squared.Probes,
            Steps = squared.Steps,
            Bounded = squared.Bounded,
        };
    }

    /// <summary>The Frobenius norm of a gradient's error, from repeats that round differently.</summary>
    private static double MeasuredError(GramMatrix gram, double[] entries, TraceOptions options)
    {
        var random = new Random(1);
        TraceOptions direct = options with { Solver = Solver.Direct, Spectrum = null, Directions = [] };
        double largest = 0;
        try
        {
            for (int repeat = 0; repeat < Repeats; repeat++)
            {
                GramMatrix other = gram.Rescaled(random);
                double[] change = other.PullBack(TraceSolver.LogDet(other.Matrix, gradient: true, direct)).Gradient;
                Vectors.Axpy<double>(-1, entries, change, threads: 1);
                largest = Math.Max(largest, Norm(change));
            }
        }
        catch (DomainException)
        {
            return double.PositiveInfinity;
        }

        return Safety * (largest + (Rounding.Double * Norm(entries)));
    }

    private static double Norm(double[] x) => Vectors.Norm<double>(x, threads: 1);

    private static double[] Halves(ReadOnlySpan<double> x) => Array.ConvertAll(x.ToArray(), entry => entry / 2);

    private static TraceResult LogDet(HermitianOperator gram, bool gradient, TraceOptions options)
    {
        try
        {
            return TraceSolver.LogDet(gram, gradient, options);
        }
        catch (DomainException fault)
        {
            throw new DomainException(
                "The matrix is singular, or too near it: log |det A| comes from A*·A, which is singular to rounding "
                + "once the condition number of A reaches about 1e7.",
                fault.Value);
        }
    }
}
