namespace Ritz.Models.Tests;

/// <summary>Textbook dense formulas, which share nothing with the product.</summary>
internal static class GaussianProcessOracle
{
    public static double[] Random(int length, int seed)
    {
        var random = new Random(seed);
        return [.. Enumerable.Range(0, length).Select(_ => (4 * random.NextDouble()) - 2)];
    }

    public static double Kernel(Hyperparameters prior, ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        (double sum, double product) =
            (0, Kernel(prior.Kernel, prior.LengthScales, prior.Features, x, y) * prior.OutputScale);
        for (int k = 0; k < prior.Terms.Count; k++)
        {
            KernelTerm term = prior.Terms[k];
            double value = term.OutputScale * Kernel(term.Kernel, term.LengthScales, term.Features, x, y);
            (sum, product) = term.Multiplies ? (sum, product * value) : (sum + product, value);
        }

        return sum + product;
    }

    public static double Mean(Hyperparameters prior, double[] point) =>
        prior.Mean + prior.Slopes.Zip(point, (slope, x) => slope * x).Sum();

    public static double[] Residuals(Hyperparameters prior, double[] points, double[] targets) =>
        [.. targets.Zip(points.Chunk(points.Length / targets.Length), (target, point) => target - Mean(prior, point))];

    public static double Loss(Hyperparameters prior, double[] points, double[] targets)
    {
        double[] residuals = Residuals(prior, points, targets);
        (double logDet, double[][] solutions) = Solve(Matrix(prior, points, points.Length / targets.Length), residuals);
        return ((Dot(residuals, solutions[0]) + logDet) / (2 * targets.Length)) + (Math.Log(2 * Math.PI) / 2);
    }

    public static double[][] Matrix(Hyperparameters prior, double[] points, int features)
    {
        double[][] rows = [.. points.Chunk(features)];
        return
        [
            .. rows.Select((x, i) => rows.Select((y, j) => Kernel(prior, x, y) + (i == j ? prior.Noise : 0)).ToArray()),
        ];
    }

    public static double Dot(double[] x, double[] y)
    {
        double sum = 0;
        for (int i = 0; i < x.Length; i++)
        {
            sum += x[i] * y[i];
        }

        return sum;
    }

    /// <summary>Gauss-Jordan elimination: log det K, and K⁻¹·b for each b.</summary>
    public static (double LogDet, double[][] Solutions) Solve(double[][] k, params double[][] sides)
    {
        double[][] rows = [.. k.Select((row, i) => row.Concat(sides.Select(side => side[i])).ToArray())];
        double logDet = 0;
        for (int pivot = 0; pivot < rows.Length; pivot++)
        {
            double[] top = rows[pivot];
            logDet += Math.Log(top[pivot]);
            foreach (double[] row in rows.Where(row => row != top))
            {
                double factor = row[pivot] / top[pivot];
                for (int j = pivot; j < top.Length; j++)
                {
                    row[j] -= factor * top[j];
                }
            }
        }

        return (logDet, [.. sides.Select((_, s) => rows.Select((row, i) => row[rows.Length + s] / row[i]).ToArray())]);
    }

    /// <summary>Fourth-order central differences by each parameter that <see cref="Moved"/> moves.</summary>
    public static double[] Gradient(Hyperparameters prior, Func<Hyperparameters, double> f)
    {
        const double H = 1e-3;
        int count = prior.Kernels.Sum(term => term.LengthScales.Count + 1) + 2 + prior.Slopes.Count;
        return
        [
            .. Enumerable.Range(0, count)
            .Select(p => ((8 * (At(p, H) - At(p, -H))) - At(p, 2 * H) + At(p, -2 * H)) / (12 * H)),
        ];

        double At(int p, double step) =>
            f(Moved(prior, [.. Enumerable.Range(0, count).Select(q => q == p ? step : 0)]));
    }

    /// <summary>
    /// Adds to each kernel's log length scales and log output scale, the log noise, the mean and its slopes.
    /// </summary>
    public static Hyperparameters Moved(Hyperparameters prior, double[] steps)
    {
        var left = new Queue<double>(steps);
        double Grown(double value) => value * Math.Exp(left.Dequeue());
        KernelTerm Term(KernelTerm term) =>
            term with { LengthScales = [.. term.LengthScales.Select(Grown)], OutputScale = Grown(term.OutputScale) };
        return prior.WithKernels([.. prior.Kernels.Select(Term)]) with
        {
            Noise = Grown(prior.Noise),
            Mean = prior.Mean + left.Dequeue(),
            Slopes = [.. prior.Slopes.Select(slope => slope + left.Dequeue())],
        };
    }

    private static double Kernel(
        KernelFamily family,
        IReadOnlyList<double> lengths,
        IReadOnlyList<int>? features,
        ReadOnlySpan<double> x,
        ReadOnlySpan<double> y)
    {
        double square = 0;
        for (int p = 0; p < (features?.Count ?? x.Length); p++)
        {
            double difference = (x[features?[p] ?? p] - y[features?[p] ?? p]) / lengths[p % lengths.Count];
            square += difference * difference;
        }

        return family switch
        {
            KernelFamily.Rbf => Math.Exp(-square / 2),
            KernelFamily.Matern12 => Math.Exp(-Math.Sqrt(square)),
            KernelFamily.Matern32 => (1 + Math.Sqrt(3 * square)) * Math.Exp(-Math.Sqrt(3 * square)),
            _ => (1 + Math.Sqrt(5 * square) + (5 * square / 3)) * Math.Exp(-Math.Sqrt(5 * square)),
        };
    }
}
