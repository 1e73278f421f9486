using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;
using System.Runtime.InteropServices;
using Ritz.Formats;

namespace Ritz.Cli;

/// <summary>The command's entry point, and the one place where an error becomes a message and an exit status.</summary>
internal static class Program
{
    public static int Main(string[] args)
    {
        // The first signal stops the run at its next step, so that no file is left half written; a second ends the process.
        using var interrupt = new CancellationTokenSource();
        void Stop(PosixSignalContext signal)
        {
            signal.Cancel = !interrupt.IsCancellationRequested;
            interrupt.Cancel();
        }

        using PosixSignalRegistration onInterrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Stop), onTerminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Stop);
        WarmUp.Start(args);
        return Run(args, Console.Out, Console.Error, interrupt.Token);
    }

    /// <summary>Every command, acting on the given streams.</summary>
    public static Command Commands(Terminal terminal) =>
        new("ritz", "Functions of large Hermitian matrices, and their gradients.")
        {
            new HelpOption(),
            new VersionOption(),
            InfoCommand.Create(terminal),
            FormCommand.Create(terminal),
            ApplyCommand.Create(terminal),
            TraceCommand.CreateTrace(terminal),
            TraceCommand.CreateLogDet(terminal),
            DiagCommand.Create(terminal),
            DensityCommand.Create(terminal),
            NetworkCommand.Create(terminal),
        };

    public static int Run(string[] args, TextWriter output, TextWriter error, CancellationToken cancellation)
    {
        // A label may begin with @, which would otherwise name a file of arguments.
        ParseResult parsed = Commands(new(output, error, cancellation)).Parse(args.Length == 0 ? ["--help"] : args, new() { ResponseFileTokenReplacer = null, EnablePosixBundling = false });
        try
        {
            if (parsed.Errors.Count > 0 && parsed.Action is ParseErrorAction)
            {
                // An unknown word is the likely cause of whatever else is missing.
                string problem = parsed.UnmatchedTokens is [string word, ..] ? $"'{word}' is not a command, option or argument here." : parsed.Errors[0].Message;
                throw new UsageException($"{problem} Add --help to see the options.");
            }

            return parsed.Invoke(new() { Output = output, Error = error, EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null });
        }
        catch (OperationCanceledException)
        {
            error.WriteLine("ritz: interrupted.");
            return ExitStatus.Interrupted;
        }
        catch (Exception failure) when (failure is UsageException or FormatException or ArgumentException or ArithmeticException or IOException or UnauthorizedAccessException or OutOfMemoryException)
        {
            error.WriteLine($"ritz: {SafeText.ForTerminal(WithoutParameter(failure))}");
            return ExitStatus.BadInput;
        }
    }

    /// <summary>The name of a C# parameter means nothing on a command line.</summary>
    private static string WithoutParameter(Exception failure) =>
        failure is ArgumentException { ParamName: string name } ? failure.Message.Split($" (Parameter '{name}')")[0] : failure.Message;
}
