using Ritz.Benchmarks;
using Ritz.Kernels;
using Ritz.Models;
using Ritz.Native;

namespace Ritz.Paper;

/// <summary>What a loss with its gradient costs on Protein, in time and memory, beside dense linear algebra.</summary>
internal static class GaussianProcessScale
{
    private static readonly Hyperparameters Prior =
        new() { Kernel = KernelFamily.Matern32, LengthScales = [1.5], OutputScale = 0.8, Noise = 0.3 };
    private static readonly GaussianProcessOptions Lanczos = new() { Method = GaussianProcessMethod.Lanczos };
    private static readonly GaussianProcessOptions Exact = new() { Method = GaussianProcessMethod.Exact };

    /// <summary>
    /// The peak belongs to the process, so it is only checked when this experiment was the first to need much.
    /// </summary>
    public static void Memory(Lab lab)
    {
        long before = PeakMemory.Bytes();
        TrainingData data = Data(lab.Full ? 45_730 : 2000);
        Likelihood result = GaussianProcess.Score(data, Prior, lab.Full ? new() : Lanczos with { StorageBudget = 0 });
        long peak = PeakMemory.Bytes();
        Lab.Table(
            ["Rows", "Loss", "Probes", "Lanczos steps", "CG steps", "Peak memory of the process"],
            [
                [
                    $"{data.Rows}",
                    $"{result.Loss:F4} ± {result.Error:F4}",
                    $"{result.Probes}",
                    $"{result.Steps}",
                    $"{result.SolverSteps}",
                    $"{peak / 1e6:F0} MB",
                ],
            ]);
        lab.Check(
            result.Converged && (peak < 2e9 || peak == before), "the loss and its gradient converge in under 2 GB");
    }

    public static void Speed(Lab lab)
    {
        TrainingData data = Data(lab.Full ? 15_000 : 1500);
        (Likelihood estimate, double fast) = Timed(data, Lanczos, runs: 1);
        (Likelihood exact, double slow) = Timed(data, Exact, runs: 1);
        double[] truth = exact.Gradient.ToArray();
        double error = Vectors.Norm<double>(
            [.. estimate.Gradient.ToArray().Zip(truth, (a, b) => a - b)]) / Vectors.Norm<double>(truth);
        Lab.Table(
            [$"n = {data.Rows}", "Seconds", "Speed-up", "Loss", "Relative gradient error"],
            ["Cholesky", $"{slow:F2}", "1", $"{exact.Loss:F5}", ""],
            [
                $"Lanczos, {estimate.Probes} probes of {estimate.Steps} steps",
                $"{fast:F2}",
                $"{slow / fast:F1}",
                $"{estimate.Loss:F5} ± {estimate.Error:F5}",
                $"{error:0.0e0}",
            ]);
        lab.Check(
            Math.Abs(estimate.Loss - exact.Loss) <= estimate.Error,
            "the estimate is within its error of the exact loss");
    }

    public static void Crossover(Lab lab)
    {
        int[] sizes = lab.Full ? [1000, 1500, 2000, 2500, 3000] : [300, 600];
        Lab.Table(["Rows", "Lanczos, ms", "Cholesky, ms"], sizes.Select(Data).Select(data =>
            new[] { Lanczos, Exact }.Select(
                options => $"{1000 * Timed(data, options, runs: 3).Seconds:F0}").Prepend($"{data.Rows}").ToArray()));
    }

    public static unsafe void Product(Lab lab)
    {
        const int Width = 24, RowMajor = 101, ColumnMajor = 102, AsIs = 111;
        Lab.RequireBlas();
        TrainingData data = Data(lab.Full ? 4096 : 512);
        int n = data.Rows;
        using var matrix = new KernelMatrix(data.Points, data.FeatureCount, Prior);
        double[] dense = new double[n * n], x = [.. Enumerable.Range(0, n * Width).Select(i => Math.Sin(i))];
        double[] y = new double[x.Length], expected = new double[x.Length];
        matrix.Multiply([.. Enumerable.Range(0, n * n).Select(i => i % (n + 1) == 0 ? 1.0 : 0)], dense, n);

        // OpenBLAS gets the faster of its two layouts. The row-major one runs last, and is the one to compare with.
        Action[] rivals =
            [() => matrix.Multiply(x, y, Width), () => Dgemm(ColumnMajor, n), () => Dgemm(RowMajor, Width)];
        double[][] rounds =
        [
            .. Enumerable.Range(0, lab.Full ? 4 : 1)
            .Select(_ => rivals.Select(work => Settled(work, runs: 8)).ToArray()),
        ];
        double ours = rounds.Min(round => round[0]), blas = rounds.Min(round => Math.Min(round[1], round[2]));
        Lab.Table(
            [$"n = {n}, {Width} vectors", "ms", "GFLOP/s", "Ratio"],
            Row("dgemm", blas),
            Row("Stored kernel matrix", ours));
        lab.Check(
            y.Zip(expected).All(pair => Math.Abs(pair.First - pair.Second) < 1e-10), "the product agrees with dgemm");

        string[] Row(string name, double seconds) =>
            [name, $"{1000 * seconds:F1}", $"{2e-9 * n * n * Width / seconds:F0}", $"{blas / seconds:F2}"];

        void Dgemm(int layout, int stride)
        {
            var dgemm = (delegate* unmanaged<
                int, int, int, int, int, int, double, double*, int, double*, int, double, double*, int, void>)
                Blas.ForWholeMatrices("cblas_dgemm");
            fixed (double* a = dense, b = x, c = expected)
            {
                dgemm(layout, AsIs, AsIs, n, Width, n, 1, a, n, b, stride, 0, c, stride);
            }
        }
    }

    private static TrainingData Data(int rows)
    {
        (double[] points, double[] targets) = GaussianProcessTraining.Protein(rows);
        return new(points, targets);
    }

    private static (Likelihood Result, double Seconds) Timed(
        TrainingData data, GaussianProcessOptions options, int runs)
    {
        Likelihood? result = null;
        double seconds = Settled(() => result = GaussianProcess.Score(data, Prior, options), runs);
        return (result!, seconds);
    }

    /// <summary>Waits first for the other side's threads, which spin for a while after their work.</summary>
    private static double Settled(Action work, int runs)
    {
        Thread.Sleep(150);
        return Lab.Time(work, runs);
    }
}
