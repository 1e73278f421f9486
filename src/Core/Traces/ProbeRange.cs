namespace Ritz;

/// <summary>Probes with consecutive indices. Each depends on the seed and its index alone, so any process can compute any of them.</summary>
public readonly record struct ProbeRange
{
    /// <summary>The random probes <paramref name="first"/> to <paramref name="first"/> + <paramref name="count"/> − 1.</summary>
    public ProbeRange(int first, int count)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(first);
        ArgumentOutOfRangeException.ThrowIfNegative(count);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(count, int.MaxValue - first);
        (First, Count) = (first, count);
    }

    /// <summary>The index of the first probe.</summary>
    public int First { get; private init; }

    /// <summary>The number of probes.</summary>
    public int Count { get; private init; }

    /// <summary>Whether the probes are the unit vectors.</summary>
    internal bool IsExhaustive { get; init; }

    /// <summary>The log of the size of the answer as far as it is known, which sets how accurate each probe has to be.</summary>
    internal double? LogMagnitude { get; init; }

    /// <summary>One of <paramref name="parts"/> nearly equal parts. It may be empty.</summary>
    public ProbeRange Part(int index, int parts)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(index);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(index, parts);
        int start = (int)((long)Count * index / parts), end = (int)((long)Count * (index + 1) / parts);
        return this with { First = First + start, Count = end - start };
    }
}
