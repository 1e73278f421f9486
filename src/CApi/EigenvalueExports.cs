using System.Runtime.InteropServices;

namespace Ritz.CApi;

/// <summary>The eigenvalue at one end of the spectrum, and what can be read from its level.</summary>
internal static unsafe class EigenvalueExports
{
    [UnmanagedCallersOnly(EntryPoint = "ritz_eigenvalue")]
    public static Code Eigenvalue(nint a, SpectrumEnd end, Options* options, Result* result, nint* level) =>
        Outcome.Guard(() =>
        {
            if (level is not null)
            {
                *level = 0;
            }

            var report = new Report(result, options);
            HermitianOperator matrix = Handles.Operator(a);
            EigenvalueResult found = Spectral.Eigenvalue(matrix, end, Options.ForEigenvalue(options));
            double logValue = Math.Log(Math.Abs(found.Value));
            Result numbers = new(found.Value, logValue, found.Error, found.RelativeError, found.Steps, found.Probes);
            report.Write(numbers, found.VectorError);
            if (level is not null)
            {
                *level = Handles.Add(new KeptLevel(found, matrix));
            }

            return found.Status;
        });

    [UnmanagedCallersOnly(EntryPoint = "ritz_level_describe")]
    public static Code Describe(nint level, int* multiplicity, double* residual, double* gapBound) =>
        Outcome.Guard(() =>
        {
            EigenvalueResult found = Find(level).Result;
            Arrays.One(multiplicity) = found.Multiplicity;
            Arrays.Write(residual, [found.Residual]);
            Arrays.Write(gapBound, [found.GapBound]);
        });

    [UnmanagedCallersOnly(EntryPoint = "ritz_level_vector")]
    public static Code Vector(nint level, int index, Scalar scalar, double* vector) => Outcome.Guard(
        () => Find(level).Result.GetVector(Arrays.Output(scalar, vector, Find(level).Operator.Size), index));

    [UnmanagedCallersOnly(EntryPoint = "ritz_level_gradient")]
    public static Code Gradient(nint level, double* gradient) => Outcome.Guard(
        () => Find(level).Result.GetGradient().CopyTo(Arrays.Of(gradient, Find(level).Operator.ParameterCount)));

    [UnmanagedCallersOnly(EntryPoint = "ritz_level_free")]
    public static void Free(nint level) => Outcome.Guard(() => Handles.Free<KeptLevel>(level));

    private static KeptLevel Find(nint level) => Handles.Get<KeptLevel>(level, nameof(level));

    private sealed record KeptLevel(EigenvalueResult Result, HermitianOperator Operator);
}
