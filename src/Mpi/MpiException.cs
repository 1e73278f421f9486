namespace Ritz.Mpi;

/// <summary>MPI could not be loaded, the ranks disagree about the problem, or a rank failed or left.</summary>
/// <remarks>On a rank whose own work failed, <see cref="Exception.InnerException"/> is the cause.</remarks>
public sealed class MpiException : Exception
{
    internal MpiException(string message, Exception? cause = null)
        : base(message, cause)
    {
    }
}
