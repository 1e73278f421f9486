namespace Ritz.CApi;

/// <summary>The caller's product and contraction, for vectors or for blocks, with their context.</summary>
internal sealed unsafe class Callbacks(nint multiply, nint contract, nint context)
{
    public static void Check(int code, string callback)
    {
        if (code != 0)
        {
            throw new CallbackException(callback, code);
        }
    }

    public void Multiply<T>(ReadOnlySpan<T> x, Span<T> y)
        where T : unmanaged
    {
        fixed (void* input = x, output = y)
        {
            Check(((delegate* unmanaged<nint, void*, void*, int>)multiply)(context, input, output), nameof(multiply));
        }
    }

    public void Contract<T>(ReadOnlySpan<T> left, ReadOnlySpan<T> right, Span<double> gradient)
        where T : unmanaged
    {
        var callback = (delegate* unmanaged<nint, void*, void*, void*, int>)contract;
        fixed (void* l = left, r = right, sums = gradient)
        {
            Check(callback(context, l, r, sums), nameof(contract));
        }
    }

    /// <summary>Null if the caller gave none.</summary>
    public BlockProduct<T>? BlockProduct<T>()
        where T : unmanaged => multiply == 0 ? null : (x, y, columns) =>
        {
            var callback = (delegate* unmanaged<nint, int, void*, void*, int>)multiply;
            fixed (void* input = x, output = y)
            {
                Check(callback(context, columns, input, output), nameof(multiply));
            }
        };

    /// <inheritdoc cref="BlockProduct"/>
    public BlockContraction<T>? BlockContraction<T>()
        where T : unmanaged => contract == 0 ? null : (left, right, columns, gradient) =>
        {
            var callback = (delegate* unmanaged<nint, int, void*, void*, void*, int>)contract;
            fixed (void* l = left, r = right, sums = gradient)
            {
                Check(callback(context, columns, l, r, sums), nameof(contract));
            }
        };
}
