using System.Diagnostics;

namespace Ritz.Benchmarks;

/// <summary>
/// A probed log determinant on a cube, and on one with ten times the rows. Each runs in a fresh process, so that its
/// peak memory is its own.
/// </summary>
internal static class ScalingTable
{
    private const double Shift = 0.01;

    /// <summary>A gradient's time is in proportion to its probes, so a few show the scaling.</summary>
    private const int GradientProbes = 16;

    public static int Print(string[] args)
    {
        if (args is [string length, string chosen])
        {
            Run(int.Parse(length, null), chosen == "gradient");
            return 0;
        }

        Markdown.Header("Job", "Rows", "Probes", "Seconds", "MB in the call");
        foreach (string job in (string[])["value", "gradient"])
        {
            foreach (int side in (int[])[64, 138])
            {
                double[] found = Child.Self("scaling", $"{side}", job);
                Markdown.Row(job, $"{side * side * side:N0}", $"{found[0]}", $"{found[1]:F2}", $"{found[2] / 1e6:F0}");
            }
        }

        return 0;
    }

    private static void Run(int side, bool gradient)
    {
        TraceResult Solve(SparseMatrix a) => gradient
            ? Spectral.LogDetWithGradient(a, new() { Probes = GradientProbes })
            : Spectral.LogDet(a, new() { Solver = Solver.Lanczos });

        // A smaller cube has the code compiled first.
        Solve(Cube(33));
        SparseMatrix a = Cube(side);
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        long before = Environment.WorkingSet, start = Stopwatch.GetTimestamp();
        int probes = Solve(a).Probes;
        Console.WriteLine($"{probes} {Stopwatch.GetElapsedTime(start).TotalSeconds} {PeakMemory.Bytes() - before}");
    }

    /// <summary>Written straight into its arrays, so that making it takes less memory than the call.</summary>
    public static SparseMatrix Cube(int side)
    {
        const int MostPerRow = 7;
        int size = side * side * side, count = 0;
        (int[] starts, int[] columns) = (new int[size + 1], new int[MostPerRow * size]);
        var values = new double[columns.Length];
        for (int row = 0; row < size; row++)
        {
            int diagonal = 0;
            foreach (int step in (ReadOnlySpan<int>)[-side * side, -side, -1, 0, 1, side, side * side])
            {
                if (step == 0 || (uint)((row / Math.Abs(step) % side) + Math.Sign(step)) < side)
                {
                    diagonal = step == 0 ? count : diagonal;
                    (columns[count], values[count++]) = (row + step, -1);
                }
            }

            (values[diagonal], starts[row + 1]) = (count - starts[row] - 1 + Shift, count);
        }

        return SparseMatrix.FromCsr(starts, columns.AsSpan(0, count), values.AsSpan(0, count));
    }
}
