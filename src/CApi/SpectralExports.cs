using System.Runtime.InteropServices;

namespace Ritz.CApi;

/// <summary>The methods of <see cref="Spectral"/>. Each checks its outputs before it starts on the work.</summary>
internal static unsafe class SpectralExports
{
    private static readonly nint InstructionSetName = Marshal.StringToCoTaskMemUTF8(Machine.InstructionSet);

    [UnmanagedCallersOnly(EntryPoint = "ritz_instruction_set")]
    public static nint InstructionSet() => InstructionSetName;

    [UnmanagedCallersOnly(EntryPoint = "ritz_form")]
    public static Code Form(nint a, nint f, Scalar scalar, double* u, double* v, Options* options, Result* result, nint* sensitivity) => Outcome.Guard(() =>
    {
        bool gradient = sensitivity is not null;
        if (gradient)
        {
            *sensitivity = 0;
        }

        ref Result report = ref Arrays.One(result);
        (HermitianOperator matrix, Function function, FormOptions settings) = (Handles.Operator(a), Handles.Function(f), Options.ForForm(options));
        InputVector left = Arrays.Input(scalar, u, matrix.Size), right = v is null ? default : Arrays.Input(scalar, v, matrix.Size);
        FormResult form = (gradient, v is null) switch
        {
            (false, true) => Spectral.Form(matrix, function, left, settings),
            (false, false) => Spectral.Form(matrix, function, left, right, settings),
            (true, true) => Spectral.FormWithGradient(matrix, function, left, settings),
            (true, false) => Spectral.FormWithGradient(matrix, function, left, right, settings),
        };
        report = new(form.ComplexValue, form.LogValue, form.Error, form.RelativeError, form.Steps, 0);
        if (gradient)
        {
            *sensitivity = Handles.Add(new KeptForm(form, matrix.Size));
        }

        return form.Status;
    });

    [UnmanagedCallersOnly(EntryPoint = "ritz_apply")]
    public static Code Apply(nint a, nint f, Scalar scalar, double* v, double* destination, Options* options, Result* result) => Outcome.Guard(() =>
    {
        ref Result report = ref Arrays.One(result);
        HermitianOperator matrix = Handles.Operator(a);
        ApplyResult applied = Spectral.Apply(matrix, Handles.Function(f), Arrays.Input(scalar, v, matrix.Size), Arrays.Output(scalar, destination, matrix.Size), Options.ForForm(options));
        report = Result.OfVector(applied.Error, applied.RelativeError, applied.Steps, 0);
        return applied.Status;
    });

    [UnmanagedCallersOnly(EntryPoint = "ritz_trace")]
    public static Code Trace(nint a, nint f, Options* options, Result* result, double* gradient, double* errors) =>
        Outcome.Guard(() => Estimate(ProbeEstimator.ForTrace(Handles.Operator(a), Handles.Function(f), gradient is not null, Options.ForTrace(options)), result, gradient, errors));

    [UnmanagedCallersOnly(EntryPoint = "ritz_logdet")]
    public static Code LogDet(nint a, Options* options, Result* result, double* gradient, double* errors) =>
        Outcome.Guard(() => Estimate(ProbeEstimator.ForLogDet(Handles.Operator(a), gradient is not null, Options.ForTrace(options)), result, gradient, errors));

    [UnmanagedCallersOnly(EntryPoint = "ritz_diagonal")]
    public static Code Diagonal(nint a, nint f, Options* options, Result* result, double* values, double* errors) => Outcome.Guard(() =>
    {
        ref Result report = ref Arrays.One(result);
        ArgumentNullException.ThrowIfNull(values);
        DiagonalResult diagonal = Spectral.Diagonal(Handles.Operator(a), Handles.Function(f), Options.ForTrace(options));
        report = Result.OfVector(diagonal.Error, diagonal.RelativeError, diagonal.Steps, diagonal.Probes);
        Arrays.Write(values, diagonal.Values, diagonal.ImaginaryValues);
        Arrays.Write(errors, diagonal.Errors);
        return diagonal.Status;
    });

    private static Status Estimate(ProbeEstimator<TraceResult> estimator, Result* result, double* gradient, double* errors)
    {
        using (estimator)
        {
            ref Result report = ref Arrays.One(result);
            if (gradient is null && errors is not null)
            {
                throw new ArgumentException("gradient_errors is given without gradient.");
            }

            TraceResult trace = estimator.Run();
            report = new(trace.ComplexValue, trace.LogValue, trace.Error, trace.RelativeError, trace.Steps, trace.Probes);
            Arrays.Write(gradient, trace.Gradient, trace.ImaginaryGradient);
            Arrays.Write(errors, trace.GradientErrors);
            return trace.Status;
        }
    }
}
