using System.Numerics;
using System.Runtime.CompilerServices;
using Ritz.Direct;
using Ritz.Functions;
using Ritz.Kernels;
using Ritz.Operators;
using Ritz.Traces;

namespace Ritz.Solvers;

/// <summary>
/// Any trace or diagonal from A = Q·Λ·Q*. The gradient of tr f(A) is Q·f′(Λ)·Q*, so the operator contracts it as it
/// would a block of probes.
/// </summary>
internal sealed class EigenTraces
{
    private readonly TraceTask task;
    private readonly DenseEigen eigen;
    private readonly double logScale;

    private EigenTraces(TraceTask task, DenseEigen eigen)
    {
        (this.task, this.eigen) = (task, eigen);
        logScale = task.F.LogScale(eigen.Eigenvalues.Min(), eigen.Eigenvalues.Max());
    }

    private int Size => eigen.Eigenvalues.Length;

    /// <summary>What an eigenvalue counts for, since a complex operator's each appear twice.</summary>
    private double Weight => 1.0 / task.A.Parts;

    public static ExactAnswer Solve(TraceTask task)
    {
        using var eigen = new DenseEigen(task.A, task.NeedsEntries, task.Run());
        task = task with { F = EntryRounding.Allow(task.A, task.F) };
        var traces = new EigenTraces(task, eigen);
        (Complex[] values, double[] errors) = traces.Evaluate(x => task.F.Value(x, traces.logScale));
        if (task.IsDiagonal)
        {
            return traces.Diagonal(values, errors);
        }

        var answer = new ExactAnswer
        {
            Value = traces.Weight * values.Aggregate(Complex.Add),
            Error = traces.Weight * errors.Sum(),
            LogScale = traces.logScale,
            IsComplex = task.F.IsComplex,
        };
        return task.HasDerivatives ? traces.WithDerivatives(answer) : answer;
    }

    /// <summary>A function at each eigenvalue, and how far rounding may have moved that.</summary>
    private (Complex[] Values, double[] Errors) Evaluate(Func<double, Complex> g)
    {
        (var values, var errors) = (new Complex[Size], new double[Size]);
        using IDisposable? batch = Lookahead.Begin(task.F);
        Lookahead.Slopes(task.F, [.. Enumerable.Range(0, 3 * Size).Select(
            k => eigen.Eigenvalues[k / 3] + (((k % 3) - 1) * (eigen.Errors[k / 3] + task.F.ArgumentRounding)))]);
        for (int k = 0; k < Size; k++)
        {
            (double x, double doubt) = (eigen.Eigenvalues[k], eigen.Errors[k] + task.F.ArgumentRounding);
            if (task.F.Locate(x, doubt, task.HasDerivatives) != Place.Inside || !Complex.IsFinite(values[k] = g(x)))
            {
                string slope = task.HasDerivatives ? " or of its derivative" : "";
                string where = $"{Text.Of(x, "G12")} (to within rounding, {Text.Of(doubt, "G2")})";
                throw new DomainException(
                    $"The spectrum reaches {where}, which is outside the domain of {task.F}{slope}.", x);
            }

            double moved = double.MaxNumber((g(x + doubt) - values[k]).Magnitude, (g(x - doubt) - values[k]).Magnitude);
            errors[k] = double.MaxNumber(moved, 0) + ((4 + Math.Sqrt(Size)) * Rounding.Double * values[k].Magnitude);
        }

        return (values, errors);
    }

    private ExactAnswer Diagonal(Complex[] values, double[] errors)
    {
        double[] real = WeightedSquares([.. values.Select(z => z.Real)]);
        double[] imaginary = task.F.IsComplex ? WeightedSquares([.. values.Select(z => z.Imaginary)]) : [];
        double norm = double.Hypot(Vectors.Norm<double>(real, threads: 1), Vectors.Norm<double>(imaginary, threads: 1));
        Scaled.Unscale(real, logScale);
        Scaled.Unscale(imaginary, logScale);
        return new()
        {
            Value = norm,
            Error = Math.Sqrt(real.Length) * errors.Max(),
            LogScale = logScale,
            Entries = real,
            ImaginaryEntries = imaginary,
            EntryErrors = [.. Enumerable.Repeat(Unscale(errors.Max()), real.Length)],
        };
    }

    [MethodImpl(Jit.Loop)]
    private double[] WeightedSquares(double[] weights)
    {
        var sums = new double[task.A.Size];
        for (int i = 0; i < sums.Length; i++)
        {
            ReadOnlySpan<double> row = eigen.Eigenvectors.Slice(i * task.A.Parts * Size, Size);
            double sum = 0;
            for (int k = 0; k < row.Length; k++)
            {
                sum += weights[k] * row[k] * row[k];
            }

            sums[i] = sum;
        }

        return sums;
    }

    private ExactAnswer WithDerivatives(ExactAnswer answer)
    {
        (Complex[] slopes, double[] errors) = Evaluate(x => Weight * task.F.DividedDifference(x, x, logScale));
        ReadOnlySpan<double> q = eigen.Eigenvectors;
        List<(Complex Value, double Error)> along = [];
        foreach (HermitianOperator direction in task.Options.Directions.Concat(task.Terms))
        {
            along.Add(Along(direction, q, slopes, errors));
        }

        double relativeError = Scaled.Ratio(errors.Max(), slopes.Max(slope => slope.Magnitude));
        int directions = task.Options.Directions.Count;
        answer = answer with
        {
            Derivatives = [.. along[..directions].Select(derivative => derivative.Value)],
            DerivativeErrors = [.. along[..directions].Select(derivative => derivative.Error)],
            Entries = [.. along[directions..].Select(term => term.Value.Real)],
            ImaginaryEntries = task.F.IsComplex ? [.. along[directions..].Select(term => term.Value.Imaginary)] : [],
            EntryErrors = [.. along[directions..].Select(term => term.Error)],
            GradientRelativeError = relativeError,
        };
        if (!task.Gradient || task.Terms.Count > 0)
        {
            return answer;
        }

        // Only for a stored matrix is it known how far a parameter moves A. Otherwise the gradient gives the scale.
        double[] real = Contract(q, [.. slopes.Select(z => z.Real)]);
        double[] imaginary = task.F.IsComplex ? Contract(q, [.. slopes.Select(z => z.Imaginary)]) : [];
        double largest = Math.Max(Vectors.MaxMagnitude<double>(real), Vectors.MaxMagnitude<double>(imaginary));
        bool isStored = task.A.Assembled() is not null;
        double error = isStored ? Unscale(errors.Max() / Weight) : Math.Sqrt(Size) * relativeError * largest;
        return answer with { Entries = real, ImaginaryEntries = imaginary, EntryErrors = [.. real.Select(_ => error)] };
    }

    /// <summary>Σ f′(λ)·q*·E·q over the eigenvectors, and its error.</summary>
    private (Complex, double) Along(
        HermitianOperator direction, ReadOnlySpan<double> q, Complex[] slopes, double[] errors)
    {
        // A complex direction needs complex vectors, so real ones get rows of zeros between their own.
        int parts = direction.IsComplex && !task.A.IsComplex ? 2 : 1;
        using Temporary x = new(parts * q.Length), y = new(parts * q.Length);
        x.Span.Clear();
        y.Span.Clear();
        Blocks.CopyColumns(q, Size, x.Span, parts * Size, Size, Size);
        direction.Apply(x.Span, y.Span, task.Options.Threads);
        double[] products = new double[Size], before = new double[Size], after = new double[Size];
        Sweeps<double>.Dot(x.Span, y.Span, products, threads: 1);
        Sweeps<double>.Dot(x.Span, x.Span, before, threads: 1);
        Sweeps<double>.Dot(y.Span, y.Span, after, threads: 1);
        if (Require.IndexOfNonFinite(products) >= 0)
        {
            throw new NotFiniteNumberException("A direction returned a NaN or an infinity.");
        }

        Complex value = slopes.Zip(products, (slope, product) => slope * product).Aggregate(Complex.Add);
        double error = Enumerable.Range(0, Size).Sum(k => errors[k] * Math.Sqrt(before[k]) * Math.Sqrt(after[k]));
        return (Scaled.Unscale(value, logScale), Unscale(error));
    }

    private double[] Contract(ReadOnlySpan<double> q, double[] weights)
    {
        var gradient = new double[task.A.ParameterCount];
        using Temporary weighted = new(q.Length);
        Blocks.ScaleColumns(q, weights, weighted.Span, task.Options.Threads);
        task.A.Contract(weighted.Span, q, gradient, task.Options.Threads);
        return Array.ConvertAll(gradient, Unscale);
    }

    private double Unscale(double value) => Scaled.Unscale(value, logScale);
}
