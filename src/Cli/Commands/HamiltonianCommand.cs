using System.CommandLine;
using System.Numerics;
using Ritz.Formats;
using Ritz.Models;

namespace Ritz.Cli;

/// <summary>The hamiltonian command, and the files that its two subcommands share.</summary>
internal sealed class HamiltonianCommand
{
    private const string Initial = "initial", Final = "final", Times = "times";

    private readonly Argument<string> terms = new("TERMS")
    {
        Description = "A line per term, such as '0.35 X0' or '1.0 Z0 Z1'. Site 0 is the most significant bit.",
    };
    private readonly Option<int?> sites = Flags.Count(
        "--sites", "L", "The number of spins. Default: up to the highest site in TERMS.", most: PauliSum.MaxSites);

    public RunFlags Run { get; } = new();

    public IEnumerable<Symbol> All => [terms, sites, .. Run.All];

    public static Command Create(Terminal terminal) =>
        new("hamiltonian", "Simulate the evolution of spins, and learn their Hamiltonian from it.")
    {
        HamiltonianSimulateCommand.Create(terminal),
        HamiltonianLearnCommand.Create(terminal),
    };

    public static void WriteData(string path, EvolutionData data) =>
        NumPy.WriteArchive(path, new Dictionary<string, NumberArray>
        {
            [Initial] = new(data.Initial.Span, data.Count, 1 << data.Sites),
            [Final] = new(data.Final.Span, data.Count, 1 << data.Sites),
            [Times] = new(data.Times.Span),
        });

    public static EvolutionData ReadData(string path, int sites)
    {
        IReadOnlyDictionary<string, NumberArray> arrays = NumPy.ReadArchive(path, Initial, Final, Times);
        UsageException Shape(string name, string needed) =>
            new($"{path}: '{name}' has shape ({string.Join(", ", arrays[name].Shape)}{(arrays[name].Shape.Count == 1 ? "," : "")}), but {needed}.");

        if (arrays[Initial].Shape is not [int samples, int size])
        {
            throw Shape(Initial, "it must have a row for each sample and a column for each amplitude");
        }

        if (size != 1 << sites)
        {
            string hint = size > 1 << sites && int.IsPow2(size)
                ? $". If the last sites have no terms, add --sites {int.Log2(size)}"
                : "";
            throw Shape(Initial, $"the terms have {sites} sites, so a state needs {1 << sites} amplitudes{hint}");
        }

        Complex[] final = arrays[Final].Shape.SequenceEqual([samples, size]) ? arrays[Final]
            .ToComplex() : throw Shape(Final, $"'{Initial}' has ({samples}, {size})");
        Complex[] times = arrays[Times].Shape.SequenceEqual([samples]) ? arrays[Times]
            .ToComplex() : throw Shape(Times, $"{samples} samples need ({samples},)");
        if (Array.FindIndex(times, time => time.Imaginary != 0) is >= 0 and int j)
        {
            throw new UsageException($"{path}: {Times}[{j}] is not a real number.");
        }

        return FromFile(
            path,
            () => new EvolutionData(
                sites, arrays[Initial].ToComplex(), final, Array.ConvertAll(times, time => time.Real)));
    }

    public PauliSum ReadTerms(Invocation call) => InputFile.Read(call.Get(terms), null, file =>
    {
        var read = new PauliFile(file.Text);
        PauliSum sum = PauliInput.ToSum(read, call.Get(sites) ?? (read.StatesSites ? read.Sites : (long?)null), file);
        call.Note(file.Notes);
        return sum;
    });

    /// <summary>Puts the file's name before the library's complaint about its content.</summary>
    private static T FromFile<T>(string path, Func<T> build)
    {
        try
        {
            return build();
        }
        catch (ArgumentException failure)
        {
            throw new UsageException($"{path}: {failure.Message.Split(" (Parameter '")[0]}");
        }
    }
}
