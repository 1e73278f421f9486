using System.Text.RegularExpressions;
using ArchUnitNET.Domain;
using ArchUnitNET.Loader;

namespace Ritz.Tests;

/// <summary>The folders of the library depend one way.</summary>
public sealed partial class LayerTests
{
    private const string Root = "";

    /// <summary>A folder may use those of earlier rows, and no other of its own row.</summary>
    private static readonly string[][] Layers =
    [
        [Root],
        ["Operators", "Functions"],
        ["Krylov", "Direct"],
        ["Projection", "Graphs", "Planning"],
        ["Limits", "Rational", "Factors"],
        ["Forms", "Eigenvalues"],
        ["Traces"],
        ["Solvers"],
        [nameof(Workspace)],
        ["General"],
        [nameof(Spectral)],
    ];

    [Fact]
    [Trait("Size", "Large")]
    public void NoFolderUsesALaterOne()
    {
        string source = Path.Combine(SharedData.Repository, "src", "Core");
        Dictionary<string, string> folders = [];
        foreach (string file in Directory.GetFiles(source, "*.cs", SearchOption.AllDirectories))
        {
            string text = File.ReadAllText(file), space = Namespace().Match(text).Groups[1].Value;
            string[] parts = Path.GetRelativePath(source, file).Split(Path.DirectorySeparatorChar);
            foreach (string name in TopLevelType().Matches(text).Select(match => match.Groups[1].Value))
            {
                folders[$"{space}.{name}"] =
                    name is nameof(Spectral) or nameof(Workspace) ? name : parts.Length > 1 ? parts[0] : Root;
            }
        }

        string? FolderOf(IType type) => folders.GetValueOrDefault(type.FullName.Split('`', '+', '/', '<')[0]);
        static int Depth(string folder) => Array.FindIndex(Layers, layer => layer.Contains(folder));
        var uses =
            from type in new ArchLoader().LoadAssembly(typeof(Spectral).Assembly).Build().Types
            from use in type.Dependencies
            let ends = (User: FolderOf(type), Used: FolderOf(use.Target))
            where ends.User is not null && ends.Used is not null && ends.User != ends.Used
            select (Text: $"{type.Name} uses {use.Target.Name}", IsDownward: Depth(ends.Used) < Depth(ends.User));
        uses = uses.ToList();
        Assert.DoesNotContain(folders.Values, folder => Depth(folder) < 0);
        Assert.Contains(uses, use => use.IsDownward);
        string[] upward = [.. uses.Where(use => !use.IsDownward).Select(use => use.Text).Distinct()];
        Assert.True(upward.Length == 0, string.Join('\n', upward));
    }

    [GeneratedRegex(@"^namespace ([\w.]+);", RegexOptions.Multiline)]
    private static partial Regex Namespace();

    [GeneratedRegex(@"^[a-z][a-z ]*(?:class|struct|interface|enum|record) ([A-Z]\w*)", RegexOptions.Multiline)]
    private static partial Regex TopLevelType();
}
