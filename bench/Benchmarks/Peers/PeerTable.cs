using System.Diagnostics;
using Ritz.Kernels;

namespace Ritz.Benchmarks;

/// <summary>Ritz beside Eigen, SciPy, Math.NET and CSparse.NET: ratios from one run, with equal threads and checked answers.</summary>
internal static class PeerTable
{
    private static readonly int Threads = Machine.Threads;

    public static int Print(string[] args)
    {
        bool eigenOnly = args.Contains("--eigen-only");
        string[] chosen = [.. args.Except(["--eigen-only"])];
        Console.WriteLine($"{Machine.InstructionSet}, {Threads} threads. A ratio above 1 means that Ritz is faster.");
        Console.WriteLine($"{(EigenPeer.IsAvailable ? "" : "Eigen or an OpenMP compiler is missing. ")}{(eigenOnly || Child.Python is not null ? "" : "SciPy is missing.")}");
        (string Name, Race Race)[] columns = [.. (chosen.Length > 0 ? chosen : Workloads.Names).Select(Workloads.Load).Select(w => (w.Name, Measure(w, eigenOnly)))];

        void Row(string label, Func<Race, double> figure, string format = "F2", bool withMean = true)
        {
            double[] cells = [.. columns.Select(column => figure(column.Race))];
            if (!cells.All(double.IsNaN))
            {
                Markdown.Row([label, .. cells.Select(cell => double.IsNaN(cell) ? "" : cell.ToString(format, null)), withMean ? $"**{Math.Exp(cells.Where(double.IsFinite).Average(Math.Log)).ToString(format, null)}**" : ""]);
            }
        }

        Markdown.Header(["Ratio", .. columns.Select(column => column.Name), "Geometric mean"]);
        Row("SpMV against Eigen", r => r["eigen product"] / r["product"]);
        Row("SpMV on a caller's CSR against Eigen", r => r["eigen product"] / r["csr"]);
        Row("Lanczos step against Eigen", r => r["eigen step"] / r["step"]);
        Row("Step per probe against Eigen", r => Math.Min(r["eigen step"], r["eigen probes"]) / r["probes"]);
        Row("Value and gradient against SciPy", r => r["scipy gradient"] / r["gradient"], "F1");
        Row("SpMV against SciPy, one thread", r => r["scipy product"] / r["one thread"]);
        Row("SpMV against Math.NET, one thread", r => r["mathnet"] / r["one thread"]);
        Row("SpMV against CSparse.NET, one thread", r => r["csparse"] / r["one thread"]);
        Row("Single against double: SpMV", r => r["product"] / r["single product"]);
        Row("Single against double: step", r => r["step"] / r["single step"]);
        Row("Single against double: step per probe", r => r["probes"] / r["single probes"]);
        Row("Time of value and gradient over value alone", r => r["gradient"] / r["value"]);
        Row("Bytes per second of a step over a streaming loop's", r => r["streamed step"] / r["step"], "P0");
        Row("Preparation, in SpMVs on CSR", r => r["preparation"] / r["csr"], "F0");

        Markdown.Header(["Microseconds", .. columns.Select(column => column.Name), ""]);
        foreach ((string label, string job) in ((string, string)[])[("SpMV", "product"), ("Lanczos step", "step"), ("Step per probe", "probes"), ("Value", "value"), ("Value and gradient", "gradient"), ("Preparation", "preparation")])
        {
            Row(label, r => 1e6 * r[job], "N1", withMean: false);
        }

        return 0;
    }

    private static Race Measure(Workload w, bool eigenOnly)
    {
        SparseMatrix a = w.Matrix;
        var race = new Race();
        var options = new FormOptions { Steps = Jobs.Steps };
        using EigenPeer? eigen = EigenPeer.IsAvailable ? new(a) : null;
        using SciPyPeer? sciPy = !eigenOnly && Child.Python is not null ? new(w) : null;
        race.Add("product", Jobs.Product<double>(a, Threads));
        race.Add("csr", Jobs.CsrProduct(a, Threads));
        race.Add("step", Jobs.Lanczos(a, 1, Threads), Jobs.Steps);
        race.Add("probes", Probes(a, Precision.Double), Jobs.Steps * Jobs.Probes);
        race.Add("single product", Jobs.Product<float>(a, Threads));
        race.Add("single step", Jobs.Lanczos(a, 1, Threads, Precision.Single), Jobs.Steps);
        race.Add("single probes", Probes(a, Precision.Single), Jobs.Steps * Jobs.Probes);
        race.Add("value", Jobs.Value(w, options));
        race.Add("gradient", Jobs.Gradient(w, options));
        if (sciPy is not null)
        {
            race.Add("scipy gradient", () => sciPy.Time("gradient"));
            race.Add("scipy product", () => sciPy.Time("product"));
        }

        if (eigen is not null)
        {
            race.Add("eigen product", eigen.Product(Threads));
            race.Add("eigen step", eigen.Lanczos(1, Threads), Jobs.Steps);
            race.Add("eigen probes", eigen.Lanczos(Threads, 1), Jobs.Steps * Threads);
        }

        if (!eigenOnly)
        {
            race.Add("one thread", Jobs.Product<double>(a, 1));
            race.Add("mathnet", ManagedPeers.MathNet(a));
            race.Add("csparse", ManagedPeers.CSparse(a));
        }

        if (((SparseProduct<double>)a.RowProduct<double>()).Layout is BandedProduct<double>)
        {
            race.Add("streamed step", Stream(a, out int steps), steps);
        }

        race.Add("preparation", () => Preparation(a));
        race.Run();
        race.RequireAgreement(1e-12, "product", "csr", "one thread", "eigen product", "mathnet", "csparse", "scipy product");
        race.RequireAgreement(1e-9, "step", "probes", "eigen step", "eigen probes");
        race.RequireAgreement(1e-3, "step", "single step", "single probes");
        race.RequireAgreement(1e-3, "product", "single product");
        race.RequireAgreement(1e-4, "gradient", "scipy gradient");
        return race;
    }

    /// <summary>The steps of all the probes, shared among the threads as a trace shares them.</summary>
    private static Func<double> Probes(SparseMatrix a, Precision precision)
    {
        int width = BatchTeam.WidthFor(a) ?? Jobs.Probes, batches = Jobs.Probes / width;
        Func<double>[] runs = [.. Enumerable.Range(0, batches).Select(_ => Jobs.Lanczos(a, width, Threads, precision))];
        double[] answers = new double[batches];
        return () =>
        {
            Workers.Run(batch => answers[batch] = runs[batch](), batches, BatchTeam.ThreadsFor(batches, Threads));
            return answers.Average();
        };
    }

    /// <summary>An axpy far larger than any cache that moves the bytes of several steps: the upper diagonals, and six vectors.</summary>
    private static Func<double> Stream(SparseMatrix a, out int steps)
    {
        long numbersPerStep = ((a.Values.Length + a.Size) / 2) + (6L * a.Size);
        steps = (int)(60_000_000 / numbersPerStep) + 1;
        AlignedBuffer<double> x = new(numbersPerStep * steps / 3), y = new(x.Length);
        x.Span.Fill(1);
        y.Span.Clear();
        return () =>
        {
            Vectors.Axpy<double>(1, x.Span, y.Span, Threads);
            return y.Span[0];
        };
    }

    private static Timing Preparation(SparseMatrix a)
    {
        var product = new SparseProduct<double>(a.Pattern, a.Values.ToArray(), a.Pattern.ChunkRows);
        long start = Stopwatch.GetTimestamp();
        product.Anticipate(int.MaxValue, Threads);
        return new(Stopwatch.GetElapsedTime(start).TotalSeconds, 0);
    }
}
