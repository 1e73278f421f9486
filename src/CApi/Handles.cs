using System.Collections.Concurrent;

namespace Ritz.CApi;

/// <summary>
/// The objects that C holds. A handle is a serial number and not an address, so one that was freed, or is of
/// another type, is refused rather than followed.
/// </summary>
internal static unsafe class Handles
{
    private static readonly ConcurrentDictionary<nint, object> Live = [];
    private static long last;

    /// <summary>Leaves <paramref name="destination"/> null unless the object is made.</summary>
    public static void Create(nint* destination, Func<object> make)
    {
        ArgumentNullException.ThrowIfNull(destination, "out");
        *destination = 0;
        *destination = Add(make());
    }

    public static nint Add(object target)
    {
        // C is entitled to expect an aligned pointer.
        nint handle = (nint)Interlocked.Add(ref last, 16);
        Live[handle] = target;
        return handle;
    }

    public static HermitianOperator Operator(nint handle) => General(handle) is null
        ? Get<HermitianOperator>(handle, "operator")
        : throw new ArgumentException("This call needs a Hermitian operator, and this one is general.");

    /// <summary>The operator if it is a general one, and otherwise null.</summary>
    public static GeneralOperator? General(nint handle) => Live.GetValueOrDefault(handle) as GeneralOperator;

    /// <summary>An operator of either kind.</summary>
    public static object Any(nint handle) => General(handle) ?? (object)Operator(handle);

    public static int Size(nint handle) => General(handle)?.Size ?? Operator(handle).Size;

    public static int ParameterCount(nint handle) => General(handle)?.ParameterCount ?? Operator(handle).ParameterCount;

    public static SparseMatrix Stored(nint handle) => Any(handle) is SparseMatrix or GeneralMatrix
        ? (SparseMatrix)Operator(handle)
        : throw new ArgumentException("This call needs a stored matrix, not callbacks or a shifted operator.");

    public static Function Function(nint handle) => Get<Function>(handle, "function");

    public static KeptForm Sensitivity(nint handle) => Get<KeptForm>(handle, "sensitivity");

    public static CancellationTokenSource Cancellation(nint handle) =>
        Get<CancellationTokenSource>(handle, "cancellation");

    public static void Free<T>(nint handle)
    {
        if (Live.TryGetValue(handle, out object? target) && target is T && Live.TryRemove(handle, out _))
        {
            (target as IDisposable)?.Dispose();
        }
    }

    public static T Get<T>(nint handle, string kind)
        where T : class => Live.GetValueOrDefault(handle) as T
            ?? throw new ArgumentException($"The {kind} is NULL, has been freed, or is a handle of another type.");
}

/// <summary>A form with its gradient, and the length of its vectors.</summary>
internal sealed record KeptForm(FormResult Form, int Size) : IDisposable
{
    public Sensitivity Gradient => Form.Sensitivity;

    public void Dispose() => Form.Dispose();
}
