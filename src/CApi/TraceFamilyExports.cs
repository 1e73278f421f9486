using System.Numerics;
using System.Runtime.InteropServices;

namespace Ritz.CApi;

/// <summary>Traces, entries and thermal averages for a family, from one set of probes.</summary>
internal static unsafe class TraceFamilyExports
{
    [UnmanagedCallersOnly(EntryPoint = "ritz_family_trace")]
    public static Code Trace(nint a, nint family, nint observable, Options* options, Member* members) =>
        Outcome.Guard(() =>
        {
            Function[] functions = FamilyExports.Get(family);
            Span<Member> results = Arrays.Of(members, functions.Length);
            TraceResult[] traces = Spectral.Traces(
                Handles.Operator(a), functions, observable == 0 ? null : Handles.Operator(observable), Read(options));
            return Member.Write(results, traces, (report, trace) => report.Write(trace, hasGradient: false));
        });

    [UnmanagedCallersOnly(EntryPoint = "ritz_family_diagonal")]
    public static Code Diagonal(
        nint a, nint family, Options* options, Member* members, double* values, double* errors) => Outcome.Guard(() =>
        {
            Function[] functions = FamilyExports.Get(family);
            Span<Member> results = Arrays.Of(members, functions.Length);
            ArgumentNullException.ThrowIfNull(values);
            DiagonalResult[] all = Spectral.Diagonals(Handles.Operator(a), functions, Read(options));
            var rows = new Rows(values, errors, functions.Any(f => f.IsComplex));
            for (int k = 0; k < all.Length; k++)
            {
                rows.Write(k, all[k].Values, all[k].ImaginaryValues, all[k].Errors);
            }

            return Member.Write(results, all, (report, diagonal) => report.Write(diagonal));
        });

    [UnmanagedCallersOnly(EntryPoint = "ritz_family_entries")]
    public static Code Entries(
        nint a, nint family, nint pattern, Options* options, Member* members, double* values, double* errors) =>
        Outcome.Guard(() =>
        {
            (Function[] functions, HermitianOperator matrix) = (FamilyExports.Get(family), Handles.Operator(a));
            Span<Member> results = Arrays.Of(members, functions.Length);
            ArgumentNullException.ThrowIfNull(values);
            EntriesResult[] all = Spectral.Entries(matrix, functions, Handles.Stored(pattern), Read(options));
            var rows = new Rows(values, errors, matrix.IsComplex || functions.Any(f => f.IsComplex));
            for (int k = 0; k < all.Length; k++)
            {
                rows.Write(k, all[k].Values, all[k].ImaginaryValues, all[k].Errors);
            }

            Status worst = Status.Converged;
            foreach ((int k, EntriesResult x) in all.Index())
            {
                Result result = new(Complex.NaN, double.NaN, x.Error, x.RelativeError, x.Steps, x.Probes);
                results[k] = new(result, double.NaN, x.Status, x.Bounded ? 1 : 0, x.Solver, 0);
                worst = x.Status > worst ? x.Status : worst;
            }

            return worst;
        });

    [UnmanagedCallersOnly(EntryPoint = "ritz_thermal")]
    public static Code Thermal(
        nint h, int count, double* betas, int observableCount, nint* observables, Options* options, Member* members,
        double* averages, double* errors) => Outcome.Guard(() =>
        {
            ArgumentOutOfRangeException.ThrowIfNegative(count);
            ArgumentOutOfRangeException.ThrowIfNegative(observableCount);
            Span<Member> results = Arrays.Of(members, count);
            ArgumentNullException.ThrowIfNull(averages);
            ThermalResult[] all = Spectral.Thermal(
                Handles.Operator(h),
                Arrays.Of(betas, count),
                Array.ConvertAll(Arrays.Of(observables, observableCount).ToArray(), Handles.Operator),
                Read(options));
            foreach ((int k, ThermalResult x) in all.Index())
            {
                new Rows(averages, errors, isComplex: false)
                    .Write(k, [x.Energy, .. x.Averages], [], [x.EnergyError, .. x.AverageErrors]);
                (double z, double share) = (Math.Exp(x.LogPartition), x.LogPartitionError);
                Result result = new(z, x.LogPartition, share * z, share, x.Steps, x.Probes);
                results[k] = new(result, double.NaN, x.Status, x.Solver == Solver.Direct ? 1 : 0, x.Solver, 0);
            }

            return all.Max(x => x.Status);
        });

    private static TraceOptions Read(Options* options) => Options.Read(options).Directions is null
        ? Options.ForTrace(options)
        : throw new ArgumentException("Directions need ritz_trace. For a family, use ritz_family_sum.");

    /// <summary>The caller's arrays, with a row for each member. The errors may be NULL.</summary>
    private readonly struct Rows(double* values, double* errors, bool isComplex)
    {
        public void Write(int row, ReadOnlySpan<double> real, ReadOnlySpan<double> imaginary, ReadOnlySpan<double> own)
        {
            long first = (long)row * real.Length;
            imaginary = isComplex && imaginary.IsEmpty ? new double[real.Length] : imaginary;
            Arrays.Write(values + (isComplex ? 2 * first : first), real, imaginary);
            Arrays.Write(errors is null ? null : errors + first, own);
        }
    }
}
