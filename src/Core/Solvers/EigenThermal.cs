using System.Numerics;
using Ritz.Direct;

namespace Ritz.Solvers;

/// <summary>Thermal averages from all the eigenvalues.</summary>
internal static class EigenThermal
{
    public static ThermalResult Solve(double beta, TraceTask task, DenseEigen eigen, Expectations[] observables)
    {
        var traces = new EigenTraces(task, eigen);
        (Complex[] weights, double[] errors) = traces.Values();
        (double z, double share) = (weights.Sum(weight => weight.Real), errors.Sum() / weights.Sum(w => w.Real));
        double energy = weights.Zip(eigen.Eigenvalues, (weight, x) => weight.Real * x).Sum() / z;
        double spread = errors.Zip(eigen.Eigenvalues, (error, x) => error * Math.Abs(x - energy)).Sum() / z;
        (double Mean, double Error, double Size)[] all =
        [
            .. from observable in observables
               let sum = observable.Sum(weights, errors)
               let mean = sum.Value.Real / z
               select (mean, (sum.Error / z) + (share * Math.Abs(mean)), Typical(observable.Lengths)),
            (energy,
                spread + eigen.Errors.Max() + (Math.Sqrt(weights.Length) * Rounding.Double * Math.Abs(energy)),
                (eigen.Eigenvalues.Max() - eigen.Eigenvalues.Min()) / 4),
        ];
        bool converged = share <= task.Tolerance && Array.TrueForAll(all, x =>
            x.Error <= Math.Max(task.Tolerance * Math.Max(Math.Abs(x.Mean), x.Size), task.Options.AbsoluteTolerance));
        double logZ = Math.Log(z / task.A.Parts) + traces.LogScale;
        return new(
            beta,
            (logZ, share + (Rounding.Double * Math.Abs(logZ))),
            Array.ConvertAll(all, x => x.Mean),
            Array.ConvertAll(all, x => x.Error))
        {
            Solver = Solver.Direct,
            Status = converged ? Status.Converged : Status.RoundingLimit,
        };
    }

    private static double Typical(double[] lengths) => Math.Sqrt(lengths.Average(length => length * length));
}
