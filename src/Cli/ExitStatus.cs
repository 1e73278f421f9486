namespace Ritz.Cli;

internal static class ExitStatus
{
    public const int Done = 0, BadInput = 2, NotConverged = 3, Interrupted = 130;
}

/// <summary>The command line asks for something that cannot be done.</summary>
internal sealed class UsageException(string message) : Exception(message);
