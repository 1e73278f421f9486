using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;
using System.Runtime.InteropServices;
using Ritz.Formats;
using Ritz.Mpi;
using Ritz.Native;

namespace Ritz.Cli;

/// <summary>The command's entry point, and the one place where an error becomes a message and an exit status.</summary>
internal static class Program
{
    public static int Main(string[] args) => CompiledCommand.TryRun(args) ?? RunHere(args);

    /// <summary>Runs a command on the console of this process.</summary>
    public static int RunHere(string[] args)
    {
        MpiJob.KeepOutputPlain(args);

        // The first signal stops the run at its next step, so that no file is left half written; a second ends the
        // process.
        using var interrupt = new CancellationTokenSource();
        void Stop(PosixSignalContext signal)
        {
            signal.Cancel = !interrupt.IsCancellationRequested;
            interrupt.Cancel();
        }

        using PosixSignalRegistration onInterrupt = PosixSignalRegistration.Create(
            PosixSignal.SIGINT, Stop), onTerminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Stop);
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
            EntriesCommand.Create(terminal),
            ThermalCommand.Create(terminal),
            SampleCommand.Create(terminal),
            DensityCommand.Create(terminal),
            EigenvalueCommand.Create(terminal),
            NetworkCommand.Create(terminal),
            HamiltonianCommand.Create(terminal),
            GpFlags.Commands(terminal),
        };

    public static int Run(string[] args, TextWriter output, TextWriter error, CancellationToken cancellation)
    {
        var terminal = new Terminal(output, error, cancellation);
        try
        {
            ParseResult parsed = Parse(args, terminal);
            return MpiJob.IsRequested(parsed)
                ? MpiJob.Run(terminal, rank => Invoke(Parse(args, rank), rank))
                : Invoke(parsed, terminal);
        }
        catch (OperationCanceledException)
        {
            error.WriteLine("ritz: interrupted.");
            return ExitStatus.Interrupted;
        }
        catch (Exception failure) when (failure is UsageException or FormatException or ArgumentException or ArithmeticException or IOException or UnauthorizedAccessException or OutOfMemoryException or MpiException)
        {
            error.WriteLine($"ritz: {SafeText.ForTerminal(WithoutParameter(failure is MpiException { InnerException: Exception cause } ? cause : failure))}");
            return ExitStatus.BadInput;
        }
    }

    /// <summary>A label may begin with @, which would otherwise name a file of arguments.</summary>
    private static ParseResult Parse(string[] args, Terminal terminal) =>
        Commands(terminal).Parse(
            args.Length == 0 ? ["--help"] : args,
            new() { ResponseFileTokenReplacer = null, EnablePosixBundling = false });

    private static int Invoke(ParseResult parsed, Terminal terminal)
    {
        if (parsed.Errors.Count > 0 && parsed.Action is ParseErrorAction)
        {
            // An unknown word is the likely cause of whatever else is missing.
            string problem = parsed.UnmatchedTokens is [string word, ..]
                ? $"'{word}' is not a command, option or argument here."
                : parsed.Errors[0].Message;
            throw new UsageException($"{problem} Add --help to see the options.");
        }

        Blas.CheckSetting();
        return parsed.Invoke(
            new()
            {
                Output = terminal.Output,
                Error = terminal.Error,
                EnableDefaultExceptionHandler = false,
                ProcessTerminationTimeout = null,
            });
    }

    /// <summary>The name of a C# parameter means nothing on a command line.</summary>
    private static string WithoutParameter(Exception failure) =>
        failure is ArgumentException { ParamName: string name }
            ? failure.Message.Split($" (Parameter '{name}')")[0]
            : failure.Message;
}
