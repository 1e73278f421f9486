using System.Numerics;
using System.Runtime.InteropServices;

namespace Ritz.CApi;

/// <summary>The density of eigenvalues.</summary>
internal static unsafe class DensityExports
{
    [UnmanagedCallersOnly(EntryPoint = "ritz_density")]
    public static Code Density(
        nint a,
        int count,
        Options* options,
        Result* result,
        double* points,
        double* values,
        double* errors,
        double* bandwidth) => Outcome.Guard(() =>
        {
            var report = new Report(result, options);
            DensityResult density = Spectral.Density(Handles.Operator(a), count, Options.ForTrace(options));
            Arrays.Write(points, density.Points);
            Arrays.Write(values, density.Values);
            Arrays.Write(errors, density.Errors);
            Arrays.Write(bandwidth, [density.Bandwidth]);
            double error = Kernels.Vectors.Norm(density.Errors);
            double relative = error / Kernels.Vectors.Norm(density.Values);
            report.Write(new Result(Complex.NaN, double.NaN, error, relative, density.Steps, density.Probes));
        });
}
