using System.Numerics;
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

    public EigenTraces(TraceTask task, DenseEigen eigen)
    {
        (this.task, this.eigen) = (task with { F = EntryRounding.Allow(task.A, task.F) }, eigen);
        logScale = task.F.LogScale(eigen.Eigenvalues.Min(), eigen.Eigenvalues.Max());
    }

    public double LogScale => logScale;

    private int Size => eigen.Eigenvalues.Length;

    /// <summary>What an eigenvalue counts for, since a complex operator's each appear twice.</summary>
    private double Weight => 1.0 / task.A.Parts;

    public static ExactAnswer Solve(TraceTask task)
    {
        using var eigen = new DenseEigen(task.A, task.NeedsEntries, task.Run());
        var traces = new EigenTraces(task, eigen);
        return task.IsDiagonal ? traces.Entries(null)
            : task.HasDerivatives ? traces.WithDerivatives(traces.Trace(null))
            : traces.Trace(null);
    }

    /// <summary>f at each eigenvalue, and its error, in units of exp(<see cref="LogScale"/>).</summary>
    public (Complex[] Values, double[] Errors) Values() => Evaluate(x => task.F.Value(x, logScale));

    /// <summary>tr f(A), or tr O·f(A).</summary>
    public ExactAnswer Trace(Expectations? observable)
    {
        (Complex[] values, double[] errors) = Values();
        (Complex sum, double error) = observable?.Sum(values, errors) ?? (values.Aggregate(Complex.Add), errors.Sum());
        return new()
        {
            Value = Weight * sum,
            Error = Weight * error,
            LogScale = logScale,
            IsComplex = task.F.IsComplex,
        };
    }

    /// <summary>f(A) on a pattern, or on the diagonal.</summary>
    public ExactAnswer Entries(SparseMatrix? pattern)
    {
        (Complex[] values, double[] errors) = Values();
        Complex[] entries = EntriesOf([.. values.Select(z => z.Real)], pattern);
        if (task.F.IsComplex)
        {
            Complex[] second = EntriesOf([.. values.Select(z => z.Imaginary)], pattern);
            entries = [.. entries.Zip(second, (x, y) => x + (Complex.ImaginaryOne * y))];
        }

        bool isComplex = task.F.IsComplex || (pattern is not null && task.A.IsComplex);
        double[] real = [.. entries.Select(z => z.Real)];
        double[] imaginary = isComplex ? [.. entries.Select(z => z.Imaginary)] : [];
        double norm = double.Hypot(Vectors.Norm<double>(real, threads: 1), Vectors.Norm<double>(imaginary, threads: 1));
        Scaled.Unscale(real, logScale);
        Scaled.Unscale(imaginary, logScale);
        return new()
        {
            Value = norm,
            Error = Math.Sqrt(task.A.Size) * errors.Max(),
            LogScale = logScale,
            Entries = real,
            ImaginaryEntries = imaginary,
            EntryErrors = [.. Enumerable.Repeat(Unscale(errors.Max()), real.Length)],
        };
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

    /// <summary>Entries of Q·diag(weights)·Q*. The real form of a complex one holds both parts in column 2j.</summary>
    private Complex[] EntriesOf(double[] weights, SparseMatrix? pattern)
    {
        (int parts, var entries) = (task.A.Parts, new Complex[pattern?.Pattern.Entries ?? task.A.Size]);
        using Temporary weighted = new(parts * Size);
        for (int i = 0; i < task.A.Size; i++)
        {
            Blocks.ScaleColumns(eigen.Eigenvectors.Slice(i * parts * Size, parts * Size), weights, weighted.Span, 1);
            for (int k = pattern?.RowStarts[i] ?? i; k < (pattern?.RowStarts[i + 1] ?? i + 1); k++)
            {
                int j = pattern?.Columns[k] ?? i;
                ReadOnlySpan<double> other = eigen.Eigenvectors.Slice(j * parts * Size, Size);
                double imaginary = parts == 2 && i != j ? Vectors.Dot(weighted.Span[Size..], other, threads: 1) : 0;
                entries[k] = new(Vectors.Dot(weighted.Span[..Size], other, threads: 1), imaginary);
            }
        }

        return entries;
    }

    private ExactAnswer WithDerivatives(ExactAnswer answer)
    {
        (Complex[] slopes, double[] errors) = Evaluate(x => Weight * task.F.DividedDifference(x, x, logScale));
        ReadOnlySpan<double> q = eigen.Eigenvectors;
        List<(Complex Value, double Error)> along = [];
        foreach (HermitianOperator direction in task.Options.Directions.Concat(task.Terms))
        {
            (Complex value, double moved) =
                new Expectations(direction, task.A, eigen, task.Options.Threads).Sum(slopes, errors);
            along.Add((Scaled.Unscale(value, logScale), Unscale(moved)));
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
