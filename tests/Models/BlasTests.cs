using Ritz.Native;
using static Ritz.Models.Tests.GaussianProcessOracle;

namespace Ritz.Models.Tests;

/// <summary>.ci/blas runs this again with each build of BLAS.</summary>
public sealed class BlasTests
{
    [Fact]
    [Trait("Needs", "LAPACK")]
    public void LikelihoodsOnSeveralThreadsAtOnceAgreeWithTheManagedKernels()
    {
        Assert.SkipUnless(Lapack.IsAvailable, "Needs a BLAS library with LAPACK.");
        const int Rows = 300, Callers = 8;
        var data = new TrainingData(Random(2 * Rows, 1), Random(Rows, 2));
        var exact = new GaussianProcessOptions { Method = GaussianProcessMethod.Exact };
        Likelihood managed = GaussianProcess.Score(data, new(), exact with { Threads = 1 });
        Parallel.For(0, Callers, _ =>
        {
            Likelihood found = GaussianProcess.Score(data, new(), exact);
            Assert.Equal(managed.Loss, found.Loss, 1e-10);
            Assert.Equal(managed.Gradient.LogNoise, found.Gradient.LogNoise, 1e-10);
        });
    }
}
