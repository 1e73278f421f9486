using System.CommandLine;
using Ritz.Formats;

namespace Ritz.Cli;

/// <summary>The option that puts the IDs of the rows beside a vector that is written.</summary>
internal sealed class LabelFlag
{
    private bool noted;

    public Option<bool> Option { get; } = new("--labels") { Description = "Write each row's ID before its value." };

    /// <summary>A path to write, which must be able to hold labels if they are asked for.</summary>
    public string? OutputPath(Invocation call, Option<string> option) =>
        call.OutputPath(option, call.Get(Option) ? OutputKind.LabelledTable : null);

    public void Write(Invocation call, string path, Operand vector, RowIds ids)
    {
        BlockFile.Write(path, vector.Numbers, call.Get(Option) ? ids : null);
        if (!call.Get(Option) && ids.AreLabels && !noted)
        {
            call.Note("The values are in the matrix's order; --labels writes each row's ID beside its value.");
            noted = true;
        }
    }
}
