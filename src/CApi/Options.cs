using System.Runtime.InteropServices;

namespace Ritz.CApi;

/// <summary>ritz_options. A new field goes at the end, has zero as its default, and leaves no padding.</summary>
[StructLayout(LayoutKind.Sequential)]
internal unsafe struct Options
{
    /// <summary>A size that no release's struct will reach.</summary>
    public const int Absurd = 4096;

    /// <summary>The size in the first release.</summary>
    private const int Smallest = 96;

    private const int NoDeflation = -1;

    public nuint StructSize;
    public double Tolerance;
    public int Steps, MaxSteps;
    public Reorthogonalization Reorthogonalization;
    public BasisStorage Basis;
    public Precision Precision;
    public int Threads;
    public long MemoryBudget;
    public delegate* unmanaged<void*, int, int, double, int> Progress;
    public void* ProgressContext;
    public long Seed;
    public int Probes, MaxProbes;
    public ProbeDistribution Distribution;
    public int Deflation;
    public Scaling Preconditioner;
    public int VectorGradients;
    public double AbsoluteTolerance;
    public double SpectrumLowest, SpectrumHighest;
    public Details* Details;
    public Solver Solver;
    public Probing Probing;
    public double GradientTolerance;
    public nint Cancellation;
    public Directions* Directions;
    public nint InverseRoot;
    public double PreconditionerLogDet;

    internal enum Scaling
    {
        Jacobi,
        None,
    }

    private readonly SpectrumLimits? Spectrum =>
        SpectrumLowest == 0 && SpectrumHighest == 0 ? null : new(SpectrumLowest, SpectrumHighest);

    public static FormOptions ForForm(Options* given)
    {
        Options options = Read(given);
        return options.ApplyTo(new FormOptions { VectorGradients = options.VectorGradients != 0 });
    }

    public static TraceOptions ForTrace(Options* given)
    {
        Options options = Read(given);
        TraceOptions common = options.ApplyTo(new TraceOptions());
        return common with
        {
            Probing = Arrays.Defined(options.Probing, "probing"),
            GradientTolerance = Set(options.GradientTolerance),
            Seed = options.Seed,
            Probes = Set(options.Probes),
            MaxProbes = Set(options.MaxProbes) ?? common.MaxProbes,
            Distribution = Arrays.Defined(options.Distribution, "distribution"),
            Deflation = options.Deflation == NoDeflation ? 0 : Set(options.Deflation),
            Preconditioner =
                options.InverseRoot != 0 ? new(Handles.Operator(options.InverseRoot), options.PreconditionerLogDet)
                : Arrays.Defined(options.Preconditioner, "preconditioner") == Scaling.None ? Ritz.Preconditioner.None
                : Ritz.Preconditioner.Jacobi,
        };
    }

    public static EigenvalueOptions ForEigenvalue(Options* given)
    {
        Options options = Read(given);
        EigenvalueOptions common = options.ApplyTo(new EigenvalueOptions { Seed = options.Seed });
        return common with { MaxProbes = Set(options.MaxProbes) ?? common.MaxProbes };
    }

    public static Options Read(Options* given) => Arrays.Versioned(given, Smallest, "options'");

    private static T? Set<T>(T value)
        where T : struct, IEquatable<T> => value.Equals(default) ? null : value;

    private readonly T ApplyTo<T>(T options)
        where T : LanczosOptions => options with
        {
            Tolerance = Set(Tolerance),
            AbsoluteTolerance = AbsoluteTolerance,
            Spectrum = Spectrum,
            Solver = Arrays.Defined(Solver, "solver"),
            Steps = Set(Steps),
            MaxSteps = Set(MaxSteps) ?? options.MaxSteps,
            Reorthogonalization = Arrays.Defined(Reorthogonalization, "reorthogonalization"),
            Basis = Arrays.Defined(Basis, "basis"),
            Precision = Arrays.Defined(Precision, "precision"),
            Threads = Threads,
            MemoryBudget = Set(MemoryBudget),
            Progress = Progress is null ? null : new Reporter(this),
            CancellationToken = Cancellation == 0 ? default : Handles.Cancellation(Cancellation).Token,
        };

    private sealed class Reporter(Options options) : IProgress<LanczosProgress>
    {
        public void Report(LanczosProgress value)
        {
            if (options.Progress(options.ProgressContext, value.Steps, value.Probes, value.RelativeError) != 0)
            {
                throw new OperationCanceledException("The progress callback cancelled the call.");
            }
        }
    }
}
