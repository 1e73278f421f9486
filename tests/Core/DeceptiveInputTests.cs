using System.Numerics;
using static Ritz.Tests.Problems;

namespace Ritz.Tests;

/// <summary>Ordinary problems on which a shortcut looks safe and is not.</summary>
public sealed class DeceptiveInputTests
{
    [Theory]
    [InlineData(300, 1e-3)]
    [InlineData(100, 0.2)]
    public void AProbeThatIsStillGrowingIsNotTakenForSmall(double t, double tolerance)
    {
        TraceResult trace = Spectral.Trace(Path(200), Function.Exp(t), new() { Deflation = 0, Tolerance = tolerance });
        Assert.True(trace.Converged);
        Near.Absolute(Enumerable.Range(1, 200).Sum(k => Math.Exp(2 * t * double.CosPi(k / 201.0))), trace.Value, 2 * trace.Error);
    }
}
