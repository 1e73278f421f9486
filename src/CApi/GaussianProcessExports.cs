using System.Runtime.InteropServices;
using Ritz.Models;

namespace Ritz.CApi;

/// <summary>ritz_gp_result. Its layout is final.</summary>
[StructLayout(LayoutKind.Sequential)]
internal readonly record struct FitSummary(
    double Loss, double Error, double LossChange, int Iterations, int Stationary);

/// <summary>The methods of <see cref="GaussianProcess"/>.</summary>
internal static unsafe class GaussianProcessExports
{
    [UnmanagedCallersOnly(EntryPoint = "ritz_gp_fit")]
    public static Code Fit(
        int rows,
        int features,
        double* points,
        double* targets,
        byte** names,
        GaussianProcessSettings* settings,
        Options* options,
        FitSummary* result,
        nint* made) => Outcome.Guard(() =>
        {
            Arrays.One(made, "out") = 0;
            _ = Arrays.One(result);
            ArgumentOutOfRangeException.ThrowIfNegativeOrZero(features);
            string[]? labels = names is null ? null : [.. Enumerable.Range(0, features + 1).Select(p =>
                Marshal.PtrToStringUTF8((nint)names[p]) ?? throw new ArgumentException($"Name {p} is NULL."))];
            var data = TrainingData.AllowingConstants(
                Arrays.Of(points, Length(rows, features)),
                Arrays.Of(targets, rows),
                labels?[..^1],
                labels?[^1] ?? "target");
            FitResult fit = GaussianProcess.Fit(data, GaussianProcessSettings.Read(settings).ForFit(data, options));
            Likelihood last = fit.Likelihood;
            int stationary = fit.StopReason == StopReason.Converged ? 1 : 0;
            *result = new(last.Loss, last.Error, last.LossChange ?? double.NaN, fit.History[^1].Iteration, stationary);
            *made = Handles.Add(fit.Model);
            return fit.Status;
        });

    [UnmanagedCallersOnly(EntryPoint = "ritz_gp_predict")]
    public static Code Predict(
        nint gp,
        int rows,
        int features,
        double* points,
        GaussianProcessSettings* settings,
        Options* options,
        double* means,
        double* variances) => Outcome.Guard(() =>
        {
            GaussianProcess model = Model(gp);
            _ = Arrays.One(means);
            Prediction prediction = features == model.FeatureNames.Count
                ? model.Predict(
                    Arrays.Of(points, Length(rows, features)),
                    variances is not null,
                    GaussianProcessSettings.Read(settings).ForSolver(options))
                : throw new ArgumentException($"The model has {model.FeatureNames.Count} features, not {features}.");
            Arrays.Write(means, [.. prediction.Means]);
            Arrays.Write(variances, [.. prediction.Variances]);
            return prediction.Status;
        });

    [UnmanagedCallersOnly(EntryPoint = "ritz_gp_save")]
    public static Code Save(
        nint gp, int withRows, delegate* unmanaged<void*, byte*, nuint, int> write, void* context) =>
        Outcome.Guard(() =>
        {
            ArgumentNullException.ThrowIfNull(write);
            using var text = new MemoryStream();
            ModelFile.Write(Model(gp), text, withRows != 0);
            fixed (byte* bytes = text.GetBuffer())
            {
                if (write(context, bytes, (nuint)text.Length) is not 0 and int code)
                {
                    throw new CallbackException("write", code);
                }
            }
        });

    [UnmanagedCallersOnly(EntryPoint = "ritz_gp_load")]
    public static Code Load(byte* bytes, nuint length, nint* made) => Outcome.Guard(() => Handles.Create(made, () =>
    {
        ArgumentNullException.ThrowIfNull(bytes);
        using var stream = new UnmanagedMemoryStream(bytes, (long)length);
        return GaussianProcess.Load(stream);
    }));

    [UnmanagedCallersOnly(EntryPoint = "ritz_gp_free")]
    public static void Free(nint gp) => Outcome.Guard(() => Handles.Free<GaussianProcess>(gp));

    private static GaussianProcess Model(nint gp) => Handles.Get<GaussianProcess>(gp, "Gaussian process");

    private static int Length(int rows, int features) => rows > 0 && (long)rows * features <= Array.MaxLength
        ? rows * features
        : throw new ArgumentException("There must be at least one row, and fewer than 2³¹ coordinates in all.");
}
