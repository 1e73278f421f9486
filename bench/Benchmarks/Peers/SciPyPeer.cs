using System.Diagnostics;
using Ritz.Formats;

namespace Ritz.Benchmarks;

/// <summary>A Python process that holds one workload, and times a job on it whenever its turn comes.</summary>
internal sealed class SciPyPeer : IDisposable
{
    public const string Script = "bench/Benchmarks/Peers/scipy_peer.py";

    private readonly string path = Path.Combine(AppContext.BaseDirectory, "matrix.npz");
    private readonly Process process;

    public SciPyPeer(Workload w)
    {
        static NumberArray Widen(ReadOnlySpan<int> indices) => new(Array.ConvertAll(indices.ToArray(), i => (double)i));
        NumPy.WriteArchive(path, new Dictionary<string, NumberArray> { ["starts"] = Widen(w.Matrix.RowStarts), ["columns"] = Widen(w.Matrix.Columns), ["values"] = new(w.Matrix.Values) });
        process = Process.Start(new ProcessStartInfo(Child.Python!, [Script, path, $"{Jobs.Steps}", $"{w.Function}"]) { RedirectStandardInput = true, RedirectStandardOutput = true })!;
    }

    public Timing Time(string job)
    {
        process.StandardInput.WriteLine($"{job} {Race.SecondsPerTurn}");
        string[] words = (process.StandardOutput.ReadLine() ?? throw new InvalidOperationException("SciPy ended early.")).Split(' ');

        // OpenBLAS's threads spin for about a tenth of a second, which must not fall into the next job's turn.
        Thread.Sleep(150);
        return new(double.Parse(words[0], null), double.Parse(words[1], null));
    }

    public void Dispose()
    {
        process.StandardInput.Close();
        process.WaitForExit();
        process.Dispose();
        File.Delete(path);
    }
}
