using System.Collections.Concurrent;
using System.Numerics;
using System.Runtime.InteropServices;
using Ritz.Formats;
using Ritz.Kernels;
using Ritz.Native;

namespace Ritz.Tests;

/// <summary>.ci/blas runs these again with each build of BLAS.</summary>
public sealed class BlasTests
{
    [Fact]
    public void ANamedLibraryThatDoesNotLoadIsAnErrorThatNamesIt()
    {
        string message = Assert.Throws<ArgumentException>(() => BlasChoice.For("no-such-blas.so")).Message;
        Assert.Contains("RITZ_BLAS names 'no-such-blas.so'", message, StringComparison.Ordinal);
        Assert.Null(BlasChoice.For("none").Library);
    }

    [Fact]
    public void OnlyAThreadedOpenBlasGetsTiles()
    {
        BlasLibrary? library = BlasChoice.For(Environment.GetEnvironmentVariable("RITZ_BLAS")).Library;
        Assert.Equal(library?.Build == BlasBuild.ThreadedOpenBlas, Blas.Dgemm != 0);
        Assert.True(library?.Build is null or BlasBuild.ThreadedOpenBlas or BlasBuild.Other);
    }

    [Fact]
    [Trait("Size", "Large")]
    public void AWideGradientIsRightOnManyThreads()
    {
        SparseMatrix chain = MatrixMarket.Read(SharedData.PathOf("cases/chain.mtx.gz"));
        using FormResult form = Spectral.FormWithGradient(
            chain, Function.ExpI(3), Problems.Ones(chain.Size), new() { Threads = 4 });
        Assert.True(form.Sensitivity.Rank >= BasisProduct<double>.BlasWidth);
        Near.Relative(new(-494.8075, 22563.28), form.Sensitivity.Along(chain), 1e-6);
    }

    /// <summary>Along A itself, the derivative of u*·exp(−itA)·u is Σ −itλ·exp(−itλ)·u² for a diagonal A.</summary>
    [Fact]
    [Trait("Size", "Large")]
    public void CallsOnSeveralThreadsAtOnceAreRight()
    {
        const int Size = 3000, Callers = 4;
        const double Time = 40;
        double[] eigenvalues = Problems.Wave(Size), u = Problems.Ones(Size);
        SparseMatrix a = Problems.Diagonal(eigenvalues);
        Complex expected = eigenvalues.Select(x => new Complex(0, -Time * x))
            .Aggregate(Complex.Zero, (sum, z) => sum + (z * Complex.Exp(z)));
        Parallel.For(0, Callers, _ =>
        {
            using FormResult form = Spectral.FormWithGradient(a, Function.ExpI(Time), u, new() { Threads = 1 });
            Assert.True(form.Sensitivity.Rank >= BasisProduct<double>.BlasWidth);
            Near.Relative(expected, form.Sensitivity.Along(a), 1e-6);
        });
    }

    [Fact]
    public void TheManagedProductIsRightAndOverwritesNaN() => CheckProduct(dgemm: 0);

    [Fact]
    [Trait("Needs", "OpenBLAS")]
    public void TheProductByOpenBlasIsRightAndOverwritesNaN()
    {
        Assert.SkipWhen(Blas.Dgemm == 0, "Needs a threaded OpenBLAS.");
        CheckProduct(Blas.Dgemm);
    }

    [Theory]
    [InlineData("OpenBLAS 0.3.21 NO_LAPACKE DYNAMIC_ARCH NO_AFFINITY Cooperlake MAX_THREADS=64", 64)]
    [InlineData("OpenBLAS 0.3.30 MAX_THREADS=2 USE_OPENMP", 25)]
    [InlineData(null, 25)]
    public void TheBuildSaysHowManyMayCallAtOnce(string? configuration, int callers) =>
        Assert.Equal(callers, BlasLibrary.CallersFor(configuration));

    [Fact]
    public void NoMoreThreadsEnterTheLibraryThanItHasBuffersFor()
    {
        const int Places = 2, Callers = 6;
        int inside = 0;
        ConcurrentBag<int> seen = [];
        LimitedProduct.Dgemm library = (_, _, _, _, _, _, _, _, _, _, _, _, _, _) =>
        {
            seen.Add(Interlocked.Increment(ref inside));
            Thread.Sleep(10);
            Interlocked.Decrement(ref inside);
        };
        var limited = new LimitedProduct(Marshal.GetFunctionPointerForDelegate(library), Places);
        var call = Marshal.GetDelegateForFunctionPointer<LimitedProduct.Dgemm>(limited.Address);
        void Call() => call(0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0);
        List<Thread> threads = [.. Enumerable.Range(0, Callers).Select(_ => new Thread(Call))];
        threads.ForEach(thread => thread.Start());
        threads.ForEach(thread => thread.Join());
        GC.KeepAlive(library);
        Assert.Equal(Callers, seen.Count);
        Assert.InRange(seen.Max(), 1, Places);
    }

    /// <summary>Whole numbers, which every order of summing gets exactly, in more than one tile each way.</summary>
    private static void CheckProduct(nint dgemm)
    {
        const int Rows = 600, Depth = 67, Width = 70;
        AlignedBuffer<double> basis = new(), output = new(Rows * Width);
        var panel = Panel<double>.In(basis, Rows, Depth);
        for (int k = 0; k < Depth * Rows; k++)
        {
            basis.Span[(int)(k / Rows * panel.Stride) + (k % Rows)] = (k % Rows) + (k / Rows);
        }

        output.Span.Fill(double.NaN);
        double[] coefficients = [.. Enumerable.Range(0, Depth * Width).Select(k => (double)(k / Width) * (k % Width))];
        Combination product = new(0, Depth, 0, Width, output, 0, Accumulate: false);
        BasisProduct<double>.Run(panel, 0, Rows, order: null, [product], coefficients, dgemm, 2);

        // Σ (row + k)·k·column over k.
        (double sum, double squares) = (Depth * (Depth - 1) / 2, Depth * (Depth - 1) * ((2 * Depth) - 1) / 6);
        double[] expected =
            [.. Enumerable.Range(0, Rows * Width).Select(k => ((k / Width * sum) + squares) * (k % Width))];
        Assert.True(output.Span.SequenceEqual(expected));
        basis.Release();
        output.Release();
    }
}
