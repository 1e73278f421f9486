using System.CommandLine;
using Ritz.Formats;
using Ritz.Models;

namespace Ritz.Cli;

/// <summary>The table, and the way of solving, that every gp command takes.</summary>
internal sealed class GpFlags
{
    private readonly RunFlags run = new();
    private readonly FileFlags file = new();
    private readonly Option<int?> rows = Flags.Count("--rows", "N", "Use only the first N rows.");
    private readonly Option<GaussianProcessMethod?> method =
        Flags.Choice<GaussianProcessMethod>("--method", "Vecchia is approximate, and fast. Default: auto.");
    private readonly Option<int?> neighbors = Flags.Count(
        "--neighbors", "M", "Those of a row in Vecchia's factor. Default: 30, and 100 to predict.", least: 0);
    private readonly Option<int?> probes =
        Flags.Count("--probes", "N", "A fixed number of probes instead of a tolerance.");
    private readonly Option<long?> seed =
        Flags.Seed("The seed of the probes, and of the choice of test rows. Default: 0.");
    private readonly Option<int?> rank = Flags.Count(
        "--rank",
        "R",
        "The rank of the preconditioner. By default Ritz chooses it.",
        least: 0,
        most: 8192);
    private readonly Option<int?> store =
        Flags.Count("--store", "MB", "Store the kernel matrix if it fits in this much. Default: 1024.", least: 0);

    public Argument<string> Table { get; } =
        new("TABLE") { Description = "Delimited text, with or without a header; - is standard input." };

    public GpCellFlags Cells { get; } = new();

    public IEnumerable<Symbol> All =>
        [Table, .. Cells.All, rows, method, neighbors, probes, seed, rank, store, .. run.All, .. file.All];

    /// <summary>Those that still mean something when there is no log determinant.</summary>
    public IEnumerable<Symbol> WithoutProbes => All.Except([probes, seed]);

    public static Command Commands(Terminal terminal) => new("gp", "Gaussian-process regression on a table.")
    {
        GpScoreCommand.Create(terminal),
        GpFitCommand.Create(terminal),
        GpPredictCommand.Create(terminal),
    };

    public long Seed(Invocation call) => call.Get(seed) ?? 0;

    public Table Read(Invocation call) =>
        Formats.Table.Read(call.Get(Table), file.Read(call) with { MaxRows = call.Get(rows) });

    /// <summary>
    /// Says in the report whether a result is approximate. It then meets no tolerance, and has missed none.
    /// </summary>
    public static Outcome Outcome(Report report, int steps, Status status, bool effortIsFixed)
    {
        report.Add("approximate", status == Status.Approximate);
        return new(steps, status, effortIsFixed || status == Status.Approximate);
    }

    public GaussianProcessOptions Options(Invocation call, ProgressBar? bar) =>
        run.Apply(call, new GaussianProcessOptions(), bar) with
        {
            Solver = Solver.Auto,
            Method = call.Get(method) ?? GaussianProcessMethod.Auto,
            Neighbors = call.Get(neighbors),
            Probes = call.Get(probes),
            Seed = Seed(call),
            PreconditionerRank = call.Get(rank),
            StorageBudget = ((long?)call.Get(store) << 20) ?? KernelMatrix.DefaultStorageBudget,
        };

    /// <summary>Prints a report with what a likelihood says of its own effort.</summary>
    public int Print(Invocation call, Report report, Likelihood likelihood, Status status)
    {
        report.Add("method", likelihood.Method.ToString().ToLowerInvariant()).Add("neighbors", likelihood.Neighbors);
        if (likelihood.LossChange is double change)
        {
            report.Add("lossChange", change, Report.Rough);
            call.Note(likelihood.Status == Status.Converged ? [] : [FormattableString.Invariant(
                $"This is Vecchia's approximation. Twice as many neighbours move the loss by {change:0.0e0}.")]);
        }

        if (likelihood.Jitter > 0)
        {
            call.Note(FormattableString.Invariant(
                $"Some points are too alike for this noise, so it was raised by {likelihood.Jitter:0.0e0}."));
        }

        report.Add("probes", likelihood.Probes).Add("solverSteps", likelihood.SolverSteps);
        bool isFixed = (run.DepthIsFixed(call) && likelihood.Method == GaussianProcessMethod.Lanczos)
            || (status == Status.ProbeLimit && call.Get(probes) is not null && call.Get(run.Tolerance) is null);
        return call.Print(report, Outcome(report, likelihood.Steps, status, isFixed));
    }
}
