namespace Ritz.Benchmarks;

/// <summary>A factor that is kept, beside those of CHOLMOD and PARDISO. All three must agree on the log det.</summary>
internal sealed class FactorTable(IEnumerable<string> peerNames)
{
    private readonly DirectPeer[] peers = [.. peerNames.Select(DirectPeer.Find).OfType<DirectPeer>()];

    public void Print(IEnumerable<(string Name, AnswerWorkload Workload)> workloads)
    {
        string names = string.Join(" / ", ["Ritz", .. peers.Select(peer => peer.Name)]);
        Console.WriteLine($"\nMilliseconds of {names}, and Ritz's share of the best peer's.");
        Markdown.Header(
            "Workload", "Rows", "Flops, over METIS's", "Analysis and factor", "Ritz, a second time", "Factor again",
            "1 solve", $"{FactorTimes.BlockColumns} solves", "Value, gradient, their ratio");
        string path = Path.GetTempFileName();
        try
        {
            foreach ((string name, AnswerWorkload workload) in workloads)
            {
                FactorTimes.Write(workload.Matrix, path);
                Markdown.Row([name, $"{workload.Matrix.Size:N0}", .. Cells(path)]);
            }
        }
        finally
        {
            File.Delete(path);
        }
    }

    private string[] Cells(string path)
    {
        var own = FactorTimes.Of(Child.Self("factor-times", path));
        DirectPeer? cholmod = peers.FirstOrDefault(peer => peer.Name == "cholmod");
        (double degreeFlops, double metisFlops) = (cholmod?.Flops(path, "amd") ?? double.NaN, double.NaN);
        List<FactorTimes> others = [];
        foreach (DirectPeer peer in peers)
        {
            others.Add(peer.Best(path, degreeFlops, metisFlops));
            metisFlops = peer == cholmod ? others[^1].Flops : metisFlops;
            if (!(Math.Abs(others[^1].LogDet - own.LogDet) <= 1e-9 * Math.Abs(own.LogDet)))
            {
                throw new InvalidOperationException($"{peer.Name} gives {others[^1].LogDet}, and Ritz {own.LogDet}.");
            }
        }

        string Stage(Func<FactorTimes, double> seconds) =>
            string.Join(" / ", others.Prepend(own).Select(times => Answer.Milliseconds(seconds(times))))
                + (others.Count > 0 ? $": {seconds(own) / others.Min(seconds):F2}" : "");
        return
        [
            cholmod is null ? $"{own.Flops:0.0e0}" : $"{own.Flops:0.0e0}: {own.Flops / metisFlops:F2}",
            Stage(times => times.Fresh), Answer.Milliseconds(own.Second), Stage(times => times.Again),
            Stage(times => times.One), Stage(times => times.Block),
            $"{Answer.Milliseconds(own.Value)}, {Answer.Milliseconds(own.Gradient)}: {own.Gradient / own.Value:F2}",
        ];
    }
}
