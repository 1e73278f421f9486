using System.Runtime.InteropServices;
using System.Text;

namespace Ritz.CApi;

/// <summary>ritz_status.</summary>
internal enum Code
{
    Ok = 0,
    RoundingLimit = 1,
    ProbeLimit = 2,
    StepLimit = 3,
    Approximate = 4,
    InvalidArgument = -1,
    NotHermitian = -2,
    Domain = -3,
    NotFinite = -4,
    OutOfMemory = -5,
    CallbackFailed = -6,
    Cancelled = -7,
    InternalError = -9,
    FileError = -10,
}

/// <summary>A product or a contraction returned a code other than 0.</summary>
internal sealed class CallbackException(string callback, int code) : Exception(
    $"The {callback} callback returned {code}.");

/// <summary>The one place where an exception or a status becomes a code and the thread's last message.</summary>
internal static unsafe class Outcome
{
    /// <summary>Pinned, and collected when its thread ends.</summary>
    [ThreadStatic]
    private static byte[]? message;

    [UnmanagedCallersOnly(EntryPoint = "ritz_last_error")]
    public static byte* LastError()
    {
        // A literal lies in the library's image, so it never moves, and a zero follows it.
        fixed (byte* text = message ?? "There is no message."u8)
        {
            return text;
        }
    }

    /// <summary>Runs the body of an export. An exception that reached C would end the process.</summary>
    public static Code Guard(Func<Status> body)
    {
        try
        {
            return body() switch
            {
                Status.Converged => Code.Ok,
                Status.RoundingLimit =>
                    Note(Code.RoundingLimit, "The tolerance was not reached: rounding limits the accuracy."),
                Status.ProbeLimit => Note(Code.ProbeLimit, "The tolerance was not reached: more probes are needed."),
                Status.Approximate => Note(Code.Approximate, "The result is that of an approximate model."),
                _ => Note(Code.StepLimit, "The tolerance was not reached: more steps are needed."),
            };
        }
        catch (Exception failure)
        {
            return Note(CodeOf(failure), failure.Message);
        }
    }

    /// <inheritdoc cref="Guard(Func{Status})"/>
    public static Code Guard(Action body) => Guard(() =>
    {
        body();
        return Status.Converged;
    });

    private static Code CodeOf(Exception failure) => failure switch
    {
        NotHermitianException => Code.NotHermitian,
        ArgumentException or InvalidOperationException or FormatException or InvalidDataException
            or NotSupportedException => Code.InvalidArgument,
        DomainException => Code.Domain,
        NotFiniteNumberException or OverflowException => Code.NotFinite,
        ArithmeticException => Code.Domain,
        OutOfMemoryException => Code.OutOfMemory,
        CallbackException => Code.CallbackFailed,
        OperationCanceledException => Code.Cancelled,
        IOException or UnauthorizedAccessException => Code.FileError,
        _ => Code.InternalError,
    };

    private static Code Note(Code code, string text)
    {
        try
        {
            message = GC.AllocateArray<byte>(Encoding.UTF8.GetByteCount(text) + 1, pinned: true);
            Encoding.UTF8.GetBytes(text, message);
        }
        catch (OutOfMemoryException)
        {
            message = null;
        }

        return code;
    }
}
