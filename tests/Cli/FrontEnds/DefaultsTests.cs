using System.CommandLine;
using System.Globalization;
using System.Text.RegularExpressions;
using Ritz.Cli;
using Ritz.Models;

namespace Ritz.Tests.FrontEnds;

/// <summary>
/// The library holds the defaults. The command, the C header and Python repeat some of them, mostly to tell the user,
/// and here each copy is compared with the library's.
/// </summary>
public sealed class DefaultsTests
{
    private const string Number = @"(\d[\d_]*(?:\.\d+)?(?:e-\d+)?)";

    private static readonly string[] Folders = ["Core", "Cli", "CApi", "Python"];

    /// <summary>Each default, as places in the sources where # stands for it. The first is the library's own.</summary>
    private static readonly string[][] Places =
    [
        [
            @"Single \? \(\S+ \S+\) : \(#,", @"MostSteps.*\s.*UsualTolerance = #", "`tol` is #, and it",
            "Relative. By default #;",
        ],
        ["double DefaultTolerance = #", "UsualTolerance = #,", @"`tol` is #\.\s+Returns\s+-+\s+Trace", "a trace #;"],
        [
            "DefaultDiagonalTolerance = #", @"`tol` is #\. It applies to the norm", "for a diagonal #",
            @"usualTolerance: (?!0\))#",
        ],
        ["DefaultGradientGoal = #", "UsualGradientGoal = #", "_GRADIENT_AIM = #", "aims? for #"],
        ["DefaultGradientProbes = #", "within # probes"],
        ["DefaultMaxSteps = #", @"max_steps; +/\* By default #"],
        ["internal const int MostSteps = #", "private const int MostSteps = #;\\s+private const double Usual"],
        ["DefaultMaxProbes = #", @"max_probes; +/\* By default #"],
        ["int points = #", @"Get\(points\) \?\? #", "axis. Default: #", "points: int = #"],
        [@"int MaxProbes \{ get; init; \} = #", "max_probes is # by default"],
    ];

    [Fact]
    [Trait("Size", "Large")]
    public void TheSourcesAgreeOnEachDefault()
    {
        string sources = string.Concat(
            from folder in Folders
            from file in Directory.GetFiles(
                Path.Combine(SharedData.Repository, "src", folder), "*", SearchOption.AllDirectories)
            where Path.GetExtension(file) is ".cs" or ".h" or ".py"
            select File.ReadAllText(file));
        Assert.All(Places, places => Assert.All(
            places, place => Assert.Equal([Numbers(sources, places[0]).Single()], Numbers(sources, place))));
    }

    [Fact]
    public void TheHelpGivesTheLibrarysDefaults()
    {
        Command root = Program.Commands(new(TextWriter.Null, TextWriter.Null, default));
        (string Command, string Flag, double Value)[] defaults =
        [
            ("form", "--max-steps", new FormOptions().MaxSteps),
            ("trace", "--max-probes", new TraceOptions().MaxProbes),
            ("trace", "--seed", new TraceOptions().Seed),
            ("hamiltonian simulate", "--samples", new SimulationOptions().Samples),
            ("hamiltonian simulate", "--min-time", new SimulationOptions().MinTime),
            ("hamiltonian simulate", "--max-time", new SimulationOptions().MaxTime),
            ("hamiltonian learn", "--iterations", new LearnOptions().Iterations),
            ("hamiltonian learn", "--learning-rate", new LearnOptions().LearningRate),
        ];
        Assert.All(defaults, usual =>
        {
            Option option = root.Parse(usual.Command).CommandResult.Command.Options.Single(o => o.Name == usual.Flag);
            Assert.Equal([usual.Value], Numbers(option.Description!, "Default: #"));
        });
    }

    private static double[] Numbers(string text, string place) =>
    [
        .. Regex.Matches(text, place.Replace("#", Number, StringComparison.Ordinal))
            .Select(match => match.Groups[1].Value.Replace("_", "", StringComparison.Ordinal))
            .Select(digits => double.Parse(digits, CultureInfo.InvariantCulture)).Distinct(),
    ];
}
