using System.Runtime.CompilerServices;

[module: SkipLocalsInit]

namespace Ritz.Kernels;

/// <summary>The two ways a method here asks to be compiled.</summary>
internal static class Jit
{
    public const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    /// <summary>
    /// A hot loop: optimised on its first call, since a short run ends before tiering would reach it, and compiled
    /// alone, so that it has the registers and the inlining budget to itself.
    /// </summary>
    public const MethodImplOptions Loop = MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining;
}
