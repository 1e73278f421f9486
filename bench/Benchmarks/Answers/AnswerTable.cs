namespace Ritz.Benchmarks;

/// <summary>
/// The time to a log determinant, to its gradient and to a solve, with default options and all preparation included.
/// Each figure is the best of several calls.
/// </summary>
internal static class AnswerTable
{
    private const int Threads = FactorTimes.Threads, MostRounds = 2000;

    /// <summary>A column is repeated until it has taken this long.</summary>
    private const double SecondsPerColumn = 0.4;

    /// <summary>A solver is stopped once it has taken this many times as long as auto, and so has lost.</summary>
    private const double Patience = 1.5;

    private static readonly string[] Jobs = ["value", "gradient", "solve", "factor"];
    private static readonly string[] Solvers = ["auto", "lanczos", "direct"], Peers = ["cholmod", "pardiso"];

    private static readonly Ratio[] Ratios =
    [
        new("auto / best solver", row => row["auto"] / double.MinNumber(row["lanczos"], row["direct"])),
        new("earlier / lanczos", row => row["earlier"] / row["lanczos"]),
    ];

    private delegate Answer Entrant(SparseMatrix a, string job, CancellationToken cancellation);

    /// <summary>The words pick workloads, jobs, solvers and peers. Of a kind that none names, all are run.</summary>
    public static int Print(string[] args)
    {
        (string[] words, string? gate) = args is [.. var rest, "--earlier", var path] ? (rest, path) : (args, null);
        string[][] kinds = [AnswerWorkloads.Names, Jobs, Solvers, Peers];
        if (words.Except(kinds.SelectMany(kind => kind)).Any())
        {
            Console.Error.WriteLine("usage: scripts/bench answers [WORD]... [--earlier COMMIT], with words from");
            Array.ForEach(kinds, kind => Console.Error.WriteLine($"  {string.Join(' ', kind)}"));
            return 2;
        }

        string[] Picked(string[] kind) => kind.Any(words.Contains) ? [.. kind.Where(words.Contains)] : kind;
        Console.WriteLine($"{Machine.InstructionSet}, {Threads} threads.");
        if (Picked(Jobs).Except(["factor"]).ToArray() is [_, ..] jobs)
        {
            PrintRaces(Load(Picked(AnswerWorkloads.Names)), jobs, Entrants(Picked(Solvers), gate));
        }

        if (Picked(Jobs).Contains("factor"))
        {
            new FactorTable(Picked(Peers)).Print(Load(Picked(AnswerWorkloads.Names)));
        }

        return 0;
    }

    private static IEnumerable<(string Name, AnswerWorkload Workload)> Load(string[] names)
    {
        foreach (string name in names)
        {
            if (AnswerWorkloads.Load(name) is AnswerWorkload workload)
            {
                yield return (name, workload);
            }
            else
            {
                Markdown.Row(name, "needs the shared data, or SciPy");
            }
        }
    }

    private static void PrintRaces(
        IEnumerable<(string, AnswerWorkload)> workloads, string[] jobs, Dictionary<string, Entrant> entrants)
    {
        Console.WriteLine("Milliseconds (true / reported relative error of the value, scaled gradient or solution).");
        Markdown.Header(["Workload", "Job", .. entrants.Keys]);
        List<Row> rows = [];
        foreach ((string name, AnswerWorkload workload) in workloads)
        {
            foreach (string job in jobs)
            {
                Dictionary<string, Answer> answers = Race(entrants, workload.Matrix, job);
                workload.Learn(answers.Values);
                Markdown.Row([name, job, .. entrants.Keys.Select(column => Cell(column, answers[column], workload))]);
                rows.Add(new(name, job, answers.ToDictionary(each => each.Key, each => each.Value.Seconds)));
            }
        }

        PrintRatios(rows);
    }

    private static Dictionary<string, Entrant> Entrants(IEnumerable<string> solvers, string? gate)
    {
        Dictionary<string, Entrant> entrants = [];
        foreach (string name in solvers)
        {
            var options = new TraceOptions { Solver = Enum.Parse<Solver>(name, ignoreCase: true), Threads = Threads };
            entrants[name] = (a, job, stop) => Answer.Of(a, job, options with { CancellationToken = stop });
        }

        if (gate is not null)
        {
            var earlier = new EarlierBuild(gate);
            entrants["earlier"] = (a, job, _) =>
                job == "solve" ? Answer.Stopped(double.NaN) : earlier.LogDet(a, job == "gradient", Threads);
        }

        // A slow job is called only once, and should not pay for compiling.
        SparseMatrix small = ScalingTable.Cube(side: 30);
        foreach (Entrant entrant in entrants.Values)
        {
            Array.ForEach(Jobs[..^1], job => entrant(small, job, CancellationToken.None));
        }

        return entrants;
    }

    /// <summary>The entrants take turns, so that all meet the same noise.</summary>
    private static Dictionary<string, Answer> Race(Dictionary<string, Entrant> entrants, SparseMatrix a, string job)
    {
        Dictionary<string, Answer> best = [];
        Dictionary<string, double> spent = entrants.Keys.ToDictionary(name => name, _ => 0.0);
        for (int round = 0; round < MostRounds; round++)
        {
            // The first to factor pays for the pages that the next reuses, so it is always called again.
            bool IsOwed(string name) => round == 1 && name == "auto" && best[name].Solver == Solver.Direct;
            foreach (string name in entrants.Keys.Where(name => spent[name] < SecondsPerColumn || IsOwed(name)))
            {
                using var patience = new CancellationTokenSource();
                if (name != "auto" && best.TryGetValue("auto", out Answer? auto))
                {
                    patience.CancelAfter(TimeSpan.FromSeconds(Math.Max(SecondsPerColumn, Patience * auto.Seconds)));
                }

                Answer answer = entrants[name](a, job, patience.Token);
                spent[name] += answer.Seconds;
                best[name] = round == 0 || answer.Seconds < best[name].Seconds ? answer : best[name];
            }
        }

        return best;
    }

    private static string Cell(string column, Answer answer, AnswerWorkload workload)
    {
        string time = Answer.Milliseconds(answer.Seconds);
        if (answer.WasStopped)
        {
            return double.IsNaN(answer.Seconds) ? "" : $"over {time}";
        }

        string reported = double.IsNaN(answer.ReportedError) ? "" : $" / {answer.ReportedError:0.0e0}";
        string chosen = column == "auto" ? $", {answer.Solver}" : "";
        string status = answer.Converged ? "" : ", not converged";
        return $"{time} ({workload.TrueError(answer):0.0e0}{reported}{chosen}{status})";
    }

    private static void PrintRatios(List<Row> rows)
    {
        Ratio[] ratios = [.. Ratios.Where(ratio => !rows.Select(ratio.Of).All(double.IsNaN))];
        if (ratios.Length == 0)
        {
            return;
        }

        Markdown.Header(["Workload", "Job", .. ratios.Select(ratio => ratio.Name)]);
        foreach (IGrouping<string, Row> job in rows.GroupBy(row => row.Job))
        {
            foreach (Row row in job)
            {
                Markdown.Row([row.Workload, job.Key, .. ratios.Select(ratio => Text(ratio.Of(row)))]);
            }

            Markdown.Row(["Geometric mean", job.Key, .. ratios.Select(ratio => Text(Mean(job.Select(ratio.Of))))]);
        }

        static string Text(double ratio) => double.IsNaN(ratio) ? "" : $"{ratio:G3}";
        static double Mean(IEnumerable<double> values) =>
            Math.Exp(values.Where(double.IsFinite).DefaultIfEmpty(double.NaN).Average(Math.Log));
    }

    private sealed record Ratio(string Name, Func<Row, double> Of);

    private sealed record Row(string Workload, string Job, Dictionary<string, double> Seconds)
    {
        /// <summary>NaN if the column did not run.</summary>
        public double this[string column] => Seconds.GetValueOrDefault(column, double.NaN);
    }
}
