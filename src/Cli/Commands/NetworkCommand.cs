using System.CommandLine;
using Ritz.Formats;
using Ritz.Models;

namespace Ritz.Cli;

internal sealed class NetworkCommand
{
    private readonly MatrixFlags graph = new(isGraph: true);
    private readonly RunFlags run = new();
    private readonly Option<string> node = Flags.Text("--node", "ID", "Use this node's subgraph centrality instead of the total communicability.");
    private readonly Option<double?> beta = Flags.Number("--beta", "B", "Use exp(B·A). Default: 1.");
    private readonly Option<int?> top = Flags.Count("--top", "K", "How many edges to list. Default: 10.", least: 0);
    private readonly Option<string> output = Flags.Text("--out", "FILE.csv", "Write every edge.");
    private readonly Option<string[]> pairs = new("--pair")
    {
        HelpName = "ID ID",
        Description = "Add two nodes, joined by an edge or not. Repeats.",
        AllowMultipleArgumentsPerToken = true,
    };

    public static Command Create(Terminal terminal)
    {
        var c = new NetworkCommand();
        return terminal.Command("network", "Rank a graph's edges by their effect on its communicability.", c.Run, [c.node, c.beta, c.top, c.pairs, c.output, .. c.run.All, .. c.graph.All]);
    }

    private static IEnumerable<Report> Rows(IEnumerable<EdgeSensitivity> edges, RowIds ids) => edges.Select(edge =>
        new Report().Add("source", ids[edge.Source]).Add("target", ids[edge.Target]).Add("sensitivity", edge.Sensitivity, digits: 9).Add("relative", edge.Relative, digits: 9));

    private int Run(Invocation call)
    {
        string? path = call.OutputPath(output);
        string[] pairIds = call.Get(pairs) ?? [];
        if (pairIds.Length % 2 != 0)
        {
            throw new UsageException("--pair takes two IDs, and the graph's file goes before it.");
        }

        MatrixInput input = graph.Read(call);
        int[] ends = Array.ConvertAll(pairIds, input.Row);
        int? centre = call.Get(node) is string id ? input.Row(id) : null;
        int listed = call.Get(top) ?? 10;
        using Communicability network = call.Compute(bar => Network.Analyze(input.Matrix, call.Get(beta) ?? 1, centre, input.Shift, run.Apply(call, new FormOptions(), bar)));
        EdgeSensitivity[] edges = call.Compute(_ => network.Edges(path is null ? listed : int.MaxValue));
        if (path is not null)
        {
            Table.Write(
                path,
                new("source", Array.ConvertAll(edges, edge => input.Ids[edge.Source])),
                new("target", Array.ConvertAll(edges, edge => input.Ids[edge.Target])),
                new("sensitivity", Array.ConvertAll(edges, edge => double.IsFinite(edge.Sensitivity) ? edge.Sensitivity : double.NaN)),
                new("relative", Array.ConvertAll(edges, edge => edge.Relative)));
        }

        Report report = new Report()
            .Add("nodes", input.Matrix.Size)
            .Add("edges", input.Matrix.Values.Length / 2)
            .Add("logValue", network.Form.LogValue)
            .Add("value", network.Form.Value)
            .Add("error", network.Form.Error, Report.Rough)
            .Add("top", Rows(edges.Take(listed), input.Ids))
            .Add("pairs", Rows(ends.Chunk(2).Select(pair => network.Pair(pair[0], pair[1])), input.Ids));
        return call.Print(report, network.Form.Steps, network.Form.Status, run.DepthIsFixed(call));
    }
}
