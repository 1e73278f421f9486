using System.CommandLine;
using Ritz.Formats;

namespace Ritz.Cli;

/// <summary>The option that makes one function of a family.</summary>
internal sealed class WeightsFlag
{
    public Option<string> Option { get; } =
        Flags.Text("--weights", "FILE", "A number for each member of a family, to take their weighted sum.");

    /// <summary>The weighted sum or the only member; otherwise null.</summary>
    public Function? Single(Invocation call, FunctionFamily family) =>
        call.Get(Option) is string path ? Sum(call, family, path) : family is [var only] ? only : null;

    private static Function Sum(Invocation call, FunctionFamily family, string path)
    {
        VectorFile file = VectorFile.Read(call.InputPath(path));
        call.Note(file.Notes);
        return file.Values.Length == family.Count
            ? Function.Sum(family, file.Values.ToComplex())
            : throw new UsageException($"--weights has {file.Values.Length} numbers for {family.Count} functions.");
    }
}
