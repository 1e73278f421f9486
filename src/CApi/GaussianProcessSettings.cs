using System.Runtime.InteropServices;
using Ritz.Models;

namespace Ritz.CApi;

/// <summary>ritz_gp_settings. A new field goes at the end, has zero as its default, and leaves no padding.</summary>
[StructLayout(LayoutKind.Sequential)]
internal unsafe struct GaussianProcessSettings
{
    /// <summary>The size in the first release that had it.</summary>
    private const int Smallest = 104;

    private const int NoUpdates = -1;

    public nuint StructSize;
    public GaussianProcessMethod Method;
    public int Neighbors, Iterations, Isotropic;
    public byte* Kernel;
    public int LengthScaleCount, OutputScaleCount;
    public int* LengthScaleSizes;
    public double* LengthScales, OutputScales, Noise, Slopes;
    public double Mean;
    public delegate* unmanaged<void*, int, double, double, int> Progress;
    public void* ProgressContext;

    public static GaussianProcessSettings Read(GaussianProcessSettings* given) =>
        Arrays.Versioned(given, Smallest, "settings'");

    public readonly GaussianProcessOptions ForSolver(Options* options)
    {
        TraceOptions given = Options.ForTrace(options);
        return new(given)
        {
            Method = Arrays.Defined(Method, "method"),
            Neighbors = Neighbors == 0 ? null : Neighbors,
            Probes = given.Probes,
            Seed = given.Seed,
        };
    }

    public readonly FitOptions ForFit(TrainingData data, Options* options)
    {
        int at = 0;
        int[] sizes = [.. Arrays.Of(LengthScaleSizes, LengthScaleCount, "lengthscale_sizes")];
        double[] lengths = [.. Arrays.Of(LengthScales, sizes.Sum(), "lengthscales")];
        Hyperparameters prior = KernelFormula.Parse(
            Marshal.PtrToStringUTF8((nint)Kernel),
            data.Columns.Features,
            Isotropic != 0,
            Array.ConvertAll(sizes, size => lengths[at..(at += size)]),
            [.. Arrays.Of(OutputScales, OutputScaleCount, "outputscales")]);
        return new()
        {
            Start = prior with
            {
                Noise = Noise is null ? prior.Noise : *Noise,
                Mean = Mean,
                Slopes = Slopes is null ? [] : [.. Arrays.Of(Slopes, data.FeatureCount)],
            },
            TryOtherStarts = sizes.Length == 0,
            Iterations = Iterations switch { 0 => new FitOptions().Iterations, NoUpdates => 0, _ => Iterations },
            Solver = ForSolver(options),
            Progress = Progress is null ? null : new Reporter(this),
        };
    }

    private sealed class Reporter(GaussianProcessSettings settings) : IProgress<FitStep>
    {
        public void Report(FitStep value)
        {
            if (settings.Progress(settings.ProgressContext, value.Iteration, value.Loss, value.Error) != 0)
            {
                throw new OperationCanceledException("The progress callback cancelled the fit.");
            }
        }
    }
}
