using System.Diagnostics;
using System.Runtime.InteropServices;
using Ritz.Direct;

namespace Ritz.Benchmarks;

/// <summary>
/// The seconds that one direct solver takes for one matrix, in a process of its own: for analysis with factorisation, a
/// refactorisation, one solve and a block of them.
/// </summary>
internal sealed record FactorTimes(double LogDet, double Flops, double Fresh, double Again, double One, double Block)
{
    public const int BlockColumns = 64, Threads = 2;

    /// <summary>Each stage is repeated until it has taken this long, and its best time counts.</summary>
    public const double Seconds = 0.15;

    /// <summary>Ritz's analysis and factorisation once more, when its pool holds the memory.</summary>
    public double Second { get; init; }

    /// <summary>Ritz's log det on a kept analysis.</summary>
    public double Value { get; init; }

    public double Gradient { get; init; }

    /// <summary>Reads what <see cref="Print"/> or a peer's program has printed.</summary>
    public static FactorTimes Of(double[] numbers)
    {
        double[] all = [.. numbers, double.NaN, double.NaN, double.NaN];
        return new(all[0], all[1], all[2], all[3], all[4], all[5])
        {
            Second = all[6],
            Value = all[7],
            Gradient = all[8],
        };
    }

    /// <summary>Writes the size, the entry count and the CSR arrays, as every solver's program reads them.</summary>
    public static void Write(SparseMatrix a, string path)
    {
        using FileStream file = File.Create(path);
        file.Write(MemoryMarshal.AsBytes<int>([a.Size, a.Columns.Length, .. a.RowStarts, .. a.Columns]));
        file.Write(MemoryMarshal.AsBytes(a.Values));
    }

    /// <summary>Ritz's own program. Two cubes, one for each order, have its code compiled first.</summary>
    public static int Print(string path)
    {
        Measure(ScalingTable.Cube(side: 30), seconds: 0);
        Measure(ScalingTable.Cube(side: 12), Seconds / 3);
        byte[] bytes = File.ReadAllBytes(path);
        Span<int> indices = MemoryMarshal.Cast<byte, int>(bytes.AsSpan());
        (int size, int entries) = (indices[0], indices[1]);
        Span<double> values = MemoryMarshal.Cast<byte, double>(bytes.AsSpan(^(entries * sizeof(double))));
        var a = SparseMatrix.FromCsr(indices.Slice(2, size + 1), indices.Slice(size + 3, entries), values);
        Console.WriteLine(string.Join(' ', Measure(a, Seconds)));
        return 0;
    }

    /// <summary>The best of each stage, as an expert would choose the settings for it.</summary>
    public FactorTimes Best(FactorTimes other) => this with
    {
        Fresh = Math.Min(Fresh, other.Fresh),
        Again = Math.Min(Again, other.Again),
        One = Math.Min(One, other.One),
        Block = Math.Min(Block, other.Block),
    };

    private static double[] Measure(SparseMatrix a, double seconds)
    {
        var options = new TraceOptions { Solver = Solver.Direct, Threads = Threads };
        Cholesky? factor = null;
        double fresh = Time(Factor, Forget), second = Time(Factor, Forget);
        double again = Time(Factor, prepare: () => factor!.Dispose());
        double[] given = Workloads.Wave(a.Size), block = new double[a.Size * BlockColumns], x = new double[a.Size];
        double one = Time(() => factor!.Solve(x, Threads), prepare: () => given.CopyTo(x, 0));
        double many = Time(() => factor!.Solve(block, Threads), prepare: () => Array.Fill(block, 1));
        double logDet = factor!.LogDet;
        factor.Dispose();

        // They take turns, twice at least, since the first gradient also pays for its pages.
        (double value, double gradient) = (double.PositiveInfinity, double.PositiveInfinity);
        for (int round = 0; round < 2; round++)
        {
            gradient = Math.Min(gradient, Time(() => Spectral.LogDetWithGradient(a, options)));
            value = Math.Min(value, Time(() => Spectral.LogDet(a, options)));
        }

        double flops = SymbolicCholesky.For(a, AnalysisBudget.Unlimited)!.Flops;
        return [logDet, flops, fresh, again, one, many, second, value, gradient];

        void Factor() => factor = Cholesky.Of(a, options: options);

        void Forget()
        {
            factor?.Dispose();
            a = SparseMatrix.FromCsr(a.RowStarts, a.Columns, a.Values);

            // The peers free their memory between calls too.
            GC.Collect();
        }

        double Time(Action stage, Action? prepare = null)
        {
            double best = double.PositiveInfinity;
            var all = Stopwatch.StartNew();
            do
            {
                prepare?.Invoke();
                long start = Stopwatch.GetTimestamp();
                stage();
                best = Math.Min(best, Stopwatch.GetElapsedTime(start).TotalSeconds);
            }
            while (all.Elapsed.TotalSeconds < seconds);
            return best;
        }
    }
}
