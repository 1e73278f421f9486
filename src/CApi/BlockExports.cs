using System.Numerics;
using System.Runtime.InteropServices;

namespace Ritz.CApi;

/// <summary>Operators whose callbacks take blocks of vectors.</summary>
internal static unsafe class BlockExports
{
    [UnmanagedCallersOnly(EntryPoint = "ritz_operator_from_block_callbacks")]
    public static Code Hermitian(
        int size,
        Scalar scalar,
        nint multiply,
        double* diagonal,
        int parameterCount,
        nint contract,
        nint context,
        nint* made) => Outcome.Guard(() => Handles.Create(made, () =>
        {
            var callbacks = new Callbacks(multiply, contract, context);
            CallbackOperator a = Arrays.IsComplex(scalar) ? Of<Complex>() : Of<double>();
            return diagonal is null ? a : a.WithDiagonal(Arrays.Of(diagonal, size));

            CallbackOperator Of<T>()
                where T : unmanaged => CallbackOperator.FromBlocks(
                    size, callbacks.BlockProduct<T>()!, parameterCount, callbacks.BlockContraction<T>());
        }));

    [UnmanagedCallersOnly(EntryPoint = "ritz_operator_general_from_block_callbacks")]
    public static Code General(
        int size,
        Scalar scalar,
        nint multiply,
        nint multiplyAdjoint,
        int parameterCount,
        nint contract,
        nint context,
        nint* made) => Outcome.Guard(() => Handles.Create(made, () =>
        {
            Callbacks forward = new(multiply, contract, context), adjoint = new(multiplyAdjoint, 0, context);
            return Arrays.IsComplex(scalar) ? Of<Complex>() : Of<double>();

            GeneralOperator Of<T>()
                where T : unmanaged => GeneralOperator.FromBlocks(
                    size,
                    forward.BlockProduct<T>()!,
                    adjoint.BlockProduct<T>(),
                    parameterCount,
                    forward.BlockContraction<T>());
        }));
}
