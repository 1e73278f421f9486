using System.Text.RegularExpressions;

namespace Ritz.Tests.FrontEnds;

/// <summary>A way into Ritz, as its frozen lists describe it.</summary>
/// <param name="Name">The heading of its column in the manual.</param>
/// <param name="Names">All that the manual may name.</param>
/// <param name="Entries">Those of the names that start a job, and so need a row.</param>
/// <param name="Options">The names of its options.</param>
/// <param name="Spell">Its usual spelling of an option that has these words.</param>
internal sealed record FrontEnd(
    string Name, string[] Names, string[] Entries, string[] Options, Func<IEnumerable<string>, string> Spell)
{
    public static FrontEnd[] All { get; } = [CSharp(), C(), Python(), Command()];

    public static string Read(string path) => File.ReadAllText(Path.Combine(SharedData.Repository, path));

    private static string[] Find(string text, string pattern) =>
        [.. Regex.Matches(text, pattern, RegexOptions.Multiline).Select(match => match.Groups[1].Value).Distinct()];

    private static FrontEnd CSharp()
    {
        string[] libraries = ["Kernels", "Core", "Formats", "Models", "Mpi"];
        string api = string.Concat(libraries.Select(library => Read($"src/{library}/PublicAPI.Shipped.txt")));
        const string Namespace = @"Ritz\.(?:Kernels\.|Formats\.|Models\.|Mpi\.)?";
        return new(
            "C#",
            Find(api, $@"^(?:\w+ )*{Namespace}([\w.]+)"),
            Find(api, $@"^static {Namespace}(\w+\.\w+)[(<]"),
            Find(api, $@"^{Namespace}(?:Lanczos|Form|Trace|Eigenvalue|Read)Options\.(\w+)\.init"),
            string.Concat);
    }

    private static FrontEnd C()
    {
        string[] exports = Find(Read("tests/C/exports.txt"), @"^(\w+)");
        string[] structs = Find(Read("src/CApi/include/ritz.h"), @"struct ritz_(?:options|reading) \{([^}]*)\}");
        return new(
            "C",
            exports,
            [.. exports.Where(name => !Regex.IsMatch(name, "_free$|_last_error$|_version$"))],
            Find(string.Concat(structs), @"^    \w[\w ]* \*?(\w+);"),
            words => string.Join('_', words).ToLowerInvariant());
    }

    private static FrontEnd Python()
    {
        string surface = Read("tests/Python/surface.txt"), readers = Read("src/Python/ritz/_files.py");
        return new(
            "Python",
            Find(surface, @"^ritz\.([\w.]+)"),
            Find(surface, @"^ritz\.((?:[a-z]+\.)?\w+)\("),
            [
                .. Find(surface, @"(?:^option |, )(\w+)(?:=|\r?$)"),
                .. Find(string.Concat(Find(readers, "^_[A-Z]+_OPTIONS = (.*)")), "\"(\\w+)\""),
            ],
            words => string.Join('_', words).ToLowerInvariant());
    }

    private static FrontEnd Command()
    {
        string surface = Read("tests/Cli/surface.txt");
        string[] commands = Find(surface, "^ritz ([a-z]+(?: [a-z]+)?) --json"), flags = Find(surface, " (--[a-z-]+)");
        return new(
            "Command",
            [.. commands, .. flags],
            commands,
            flags,
            words => $"--{string.Join('-', words).ToLowerInvariant()}");
    }
}
