namespace Ritz.Kernels;

/// <summary>A number of registers, as a type: the JIT drops the branches on it.</summary>
internal interface IUnroll
{
    static abstract int Count { get; }
}

internal readonly struct One : IUnroll
{
    public static int Count => 1;
}

internal readonly struct Two : IUnroll
{
    public static int Count => 2;
}

internal readonly struct Three : IUnroll
{
    public static int Count => 3;
}

internal readonly struct Four : IUnroll
{
    public static int Count => 4;
}
