using System.CommandLine;
using System.Text.Json;
using Ritz.Cli;
using static Ritz.Tests.Shell;

namespace Ritz.Tests;

/// <summary>
/// Scripts depend on the command's options and JSON fields. surface.txt lists them: lines may be added, but never
/// removed.
/// </summary>
public sealed class SurfaceTests : IDisposable
{
    private readonly Shell shell = new();

    public void Dispose() => shell.Dispose();

    [Fact]
    public void TheOptionsAndFieldsAreTheRecordedOnes()
    {
        string[] found =
        [
            .. Options(Program.Commands(new(TextWriter.Null, TextWriter.Null, default)), "ritz")
            .Concat(Runs().SelectMany(Fields)).Distinct().Order(StringComparer.Ordinal),
        ];
        string[] recorded = File.ReadAllLines(Path.Combine(SharedData.Repository, "tests", "Cli", "surface.txt"));

        // A choice may gain words at its end.
        bool HasGrown(string line) => found.Any(now => now.StartsWith($"{line}|", StringComparison.Ordinal));
        string[] missing = [.. recorded.Except(found).Where(line => !HasGrown(line))];
        Assert.True(missing.Length == 0, $"Released, and now missing:\n{string.Join('\n', missing)}");
        Assert.True(
            !found.Except(recorded).Any(), $"New; add to surface.txt:\n{string.Join('\n', found.Except(recorded))}");
    }

    [Fact]
    public void EveryWordOfEveryChoiceRuns()
    {
        Command root = Program.Commands(new(TextWriter.Null, TextWriter.Null, default));
        string[][] runs =
        [
            .. from args in Runs()
               from option in root.Parse(args).CommandResult.Command.Options
               where option.HelpName?.Contains('|', StringComparison.Ordinal) == true
               from word in option.HelpName!.Split('|')

               // The table's names and commas rule these two out.
               where (option.Name, word) is not (("--header", "no") or ("--decimal", "comma"))

               // These have runs of their own.
               where option.Name != "--nodes" && !(args[0] == "gp" && args.Contains(option.Name))

               // A graph's matrices are not positive definite without a shift.
               let shift = option.Name == "--matrix" ? ["--shift", "2"] : Array.Empty<string>()
               select (string[])[.. args, option.Name, word, .. shift],
        ];
        Assert.True(runs.Length > 100);
        Assert.All(runs, args => Assert.True(Run(args).Status is 0 or 3, string.Join(' ', args)));
    }

    private static IEnumerable<string> Options(Command command, string path) =>
    [
        string.Join(' ', command.Arguments.Select(argument => argument.Name).Prepend(path)),
        .. command.Options.Select(
            option => $"{path} {option.Name} {option.HelpName}{(option.Required ? " (required)" : "")}".TrimEnd()),
        .. command.Subcommands.SelectMany(inner => Options(inner, $"{path} {inner.Name}")),
    ];

    private static IEnumerable<string> Fields(string[] args) =>
        Paths(Json(args), $"ritz {string.Join(' ', args.Take(args[0] is "gp" or "hamiltonian" ? 2 : 1))} -> ");

    private static IEnumerable<string> Paths(JsonElement value, string path) => value.ValueKind switch
    {
        JsonValueKind.Object => value.EnumerateObject().SelectMany(field => Paths(field.Value, $"{path}.{field.Name}")),
        JsonValueKind.Array =>
            value.EnumerateArray().SelectMany(item => Paths(item, $"{path}[]")).DefaultIfEmpty($"{path}[]"),
        _ => [path],
    };

    /// <summary>Runs that between them print every field.</summary>
    private string[][] Runs()
    {
        string matrix = shell.Write("a.mtx", "%%MatrixMarket matrix coordinate real symmetric\n2 2 3\n1 1 2\n2 1 1\n2 2 2\n"), terms = shell.Write("h.txt", "0.4 X0\n0.7 Z0 Z1\n");
        string table = shell.Write(
            "t.csv", string.Concat(Enumerable.Range(0, 20).Select(i => $"{i},{i * i % 7}\n").Prepend("x,y\n")));
        return
        [
            ["info"],
            ["form", matrix, "--f", "exp:900", "--u", "ones", "--direction", matrix],
            ["form", matrix, "--f", "exp:1..900/2", "--u", "ones"],
            ["form", matrix, "--f", "log,inv", "--u", "ones"],
            ["apply", matrix, "--f", "log,inv", "--u", "ones", "--out", shell.PathOf("ys.txt")],
            ["apply", matrix, "--f", "log", "--u", "ones", "--out", shell.PathOf("y.txt")],
            ["trace", matrix, "--f", "exp:900"],
            ["logdet", matrix, "--direction", matrix],
            ["diag", matrix, "--f", "log"],
            ["diag", matrix, "--f", "log,inv", "--out", shell.PathOf("d.txt")],
            ["trace", matrix, "--f", "exp:1..900/2"],
            ["trace", matrix, "--f", "log,inv"],
            ["entries", matrix, "--f", "log", "--out", shell.PathOf("e.mtx")],
            ["thermal", matrix, "--beta", "1", "--observable", matrix],
            ["sample", matrix, "--out", shell.PathOf("z.txt")],
            ["logdet", matrix, "--explain"],
            ["density", matrix, "--points", "16"],
            ["eigenvalue", matrix],
            ["network", matrix, "--pair", "1", "2"],
            ["network", matrix, "--nodes", "total"],
            ["gp", "score", table, "--target", "y"],
            ["gp", "fit", table, "--target", "y", "--iterations", "1", "--out", shell.PathOf("model.json")],
            ["gp", "score", table, "--target", "y", "--method", "vecchia", "--kernel", "rbf+rbf", "--trend", "linear"],
            ["gp", "fit", table, "--target", "y", "--method", "vecchia", "--kernel", "rbf+rbf", "--trend", "linear"],
            ["gp", "predict", shell.PathOf("model.json"), table],
            ["hamiltonian", "simulate", terms, "--samples", "2", "--out", shell.PathOf("data.npz")],
            ["hamiltonian", "learn", terms, shell.PathOf("data.npz"), "--iterations", "1"],
        ];
    }
}
